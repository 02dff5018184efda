// Another program's parameters, which remember what has been read, so that no key is lost without a word.
import { InputError } from "@ao/core";
import * as z from "zod";
import { checkKeys, within } from "../document/index.js";

/** A key as its file has it. */
export interface Entry {
  readonly key: string;
  /** A {@link Section}, or plain data. Python's None is undefined. */
  readonly value: unknown;
  readonly line: number;
}

export class Section {
  private readonly unread: Set<Entry>;

  /** `name` is the path that leads here, and empty at the top. Of two entries with one key, the later counts. */
  constructor(
    readonly name: string,
    private readonly entries: readonly Entry[] = [],
    private readonly line?: number,
  ) {
    this.unread = new Set(entries);
  }

  get keys(): string[] {
    return [...new Set(this.entries.map(({ key }) => key))];
  }

  /** What messages call one of its keys. */
  nameOf(key: string): string {
    return this.name === "" ? key : `${this.name}.${key}`;
  }

  /** A key's value, unchecked. Looking does not count as reading. */
  peek(key: string): unknown {
    return this.entryOf(key)?.value;
  }

  has(key: string): boolean {
    return this.peek(key) !== undefined;
  }

  /** A key's checked value. From now on it counts as carried over. */
  read<T>(key: string, rule: z.ZodType<T>): T {
    const name = this.nameOf(key);
    const value = this.take(key);
    try {
      const given = value instanceof Section ? {} : value;
      return checkKeys(z.object({ [name]: rule }), { [name]: given }, name)[name];
    } catch (error) {
      throw this.located(key, error);
    }
  }

  /** A key's value, unchecked, for a caller that answers for it. */
  take(key: string): unknown {
    const entry = this.entryOf(key);
    if (entry) this.unread.delete(entry);
    return entry?.value;
  }

  section(key: string): Section {
    const value = this.peek(key);
    if (value instanceof Section) return value;
    return this.read(key, z.never("a section"));
  }

  /** A section that is empty if the file lacks it. */
  optionalSection(key: string): Section {
    if (this.has(key)) return this.section(key);
    return new Section(this.nameOf(key));
  }

  /** The error "line N: KEY CLAUSE." */
  fault(key: string, clause: string): unknown {
    return this.located(key, new InputError(`${this.nameOf(key)} ${clause}.`));
  }

  /** The keys that nothing has read, here and below, in the file's order. */
  leftovers(): { section: Section; entry: Entry; isOverridden: boolean }[] {
    return this.entries.flatMap((entry) => {
      const isOverridden = entry !== this.entryOf(entry.key);
      if (entry.value instanceof Section && !isOverridden) return entry.value.leftovers();
      return this.unread.has(entry) ? [{ section: this, entry, isOverridden }] : [];
    });
  }

  private entryOf(key: string): Entry | undefined {
    return this.entries.filter((entry) => entry.key === key).at(-1);
  }

  private located(key: string, error: unknown): unknown {
    const line = this.entryOf(key)?.line ?? this.line;
    return within(line === undefined ? undefined : `line ${line}`, error);
  }
}
