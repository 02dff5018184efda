// Another program's parameters, which remember what has been read, so that no key is lost without a word.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import * as z from "zod";
import { checkKeys, within } from "../document/index.js";

/** A value that only Python could work out. */
export class Expression {
  constructor(readonly source: string) {}
}

/** A key as its file has it. */
export interface Entry {
  readonly key: string;
  /** A {@link Section}, an {@link Expression} or plain data. Python's None is undefined. */
  readonly value: unknown;
  readonly line: number;
}

/** A key that was not carried over, with the reason if one is known yet. */
export interface Leftover extends Entry {
  readonly reason?: string;
}

const inOtherCase = (key: string, others: readonly string[]): string | undefined =>
  others.find((other) => other.toLowerCase() === key.toLowerCase());

export class Section {
  /** Of two entries with one key, the later counts. */
  private readonly latest: ReadonlyMap<string, Entry>;
  private readonly asked = new Set<string>();
  private readonly reasons = new Map<string, string>();
  private readonly fallbacks = new Map<string, unknown>();
  private readonly absentSections: Section[] = [];

  /** `name` is the path that leads here, and empty at the top. */
  constructor(
    readonly name: string,
    private readonly entries: readonly Entry[] = [],
    private readonly line?: number,
  ) {
    this.latest = new Map(entries.map((entry) => [entry.key, entry]));
  }

  get keys(): string[] {
    return [...this.latest.keys()];
  }

  /** What messages call one of its keys. */
  nameOf(key: string): string {
    return this.name === "" ? key : `${this.name}.${key}`;
  }

  /** A key's value, unchecked. Looking does not count as reading. */
  peek(key: string): unknown {
    return this.latest.get(key)?.value;
  }

  has(key: string): boolean {
    return this.peek(key) !== undefined;
  }

  /** A key's checked value. From now on it counts as carried over. */
  read<T>(key: string, rule: z.ZodType<T>): T {
    const [name, value] = [this.nameOf(key), this.peek(key)];
    this.asked.add(key);
    if (value instanceof Expression) {
      const expected = "a number, a quoted name or a list in brackets; Python is not evaluated";
      throw this.fault(key, `is ${describe(value.source)}, expected ${expected}`);
    }
    const { success, data } = rule.safeParse(value);
    if (success) return data;
    const miswritten = this.latest.has(key) ? undefined : inOtherCase(key, this.keys);
    if (miswritten) throw this.fault(miswritten, `has the wrong capitals, expected ${key}`);
    try {
      // It fails again, in the words of our other files.
      return checkKeys(z.object({ [name]: rule }), { [name]: value }, name)[name];
    } catch (error) {
      throw this.located(key, error);
    }
  }

  /** The same, with the other program's default, whose use is remembered. */
  readOr<T>(key: string, rule: z.ZodType<T>, fallback: unknown): T {
    if (this.has(key)) return this.read(key, rule);
    this.asked.add(key);
    this.fallbacks.set(key, fallback);
    return rule.parse(fallback);
  }

  /** Marks a key, or all that lies under it, as not carried over, even if it has been read. */
  skip(key: string, reason: string): void {
    this.reasons.set(key, reason);
  }

  section(key: string): Section {
    const value = this.peek(key);
    return value instanceof Section ? value : this.read(key, z.never("a section"));
  }

  /** A section that is empty if the file lacks it. */
  optionalSection(key: string): Section {
    if (this.has(key)) return this.section(key);
    const empty = new Section(this.nameOf(key));
    this.absentSections.push(empty);
    return empty;
  }

  /** The error "line N: KEY CLAUSE." */
  fault(key: string, clause: string): unknown {
    return this.located(key, new InputError(`${this.nameOf(key)} ${clause}.`));
  }

  /** The keys that were not carried over, here and below, by their full names and in the file's order. */
  leftovers(inherited?: string): Leftover[] {
    return this.entries.flatMap((entry) => {
      const { key, value } = entry;
      const last = this.latest.get(key);
      const reason = inherited ?? (last === entry ? this.reasons.get(key) : `Line ${last?.line} gives it again.`);
      if (value instanceof Section) return value.leftovers(reason);
      if (reason === undefined && this.asked.has(key)) return [];
      return [{ ...entry, key: this.nameOf(key), reason: reason ?? this.adviceOnCase(key) }];
    });
  }

  /** The defaults that stood in for missing keys, here and below. */
  defaults(): { key: string; value: unknown }[] {
    const below = [...this.entries.map(({ value }) => value), ...this.absentSections];
    return [
      ...[...this.fallbacks].map(([key, value]) => ({ key: this.nameOf(key), value })),
      ...below.flatMap((value) => (value instanceof Section ? value.defaults() : [])),
    ];
  }

  private adviceOnCase(key: string): string | undefined {
    const meant = inOtherCase(key, [...this.asked]);
    return meant && `Capitals matter: the key that is read is ${meant}.`;
  }

  private located(key: string, error: unknown): unknown {
    const line = this.latest.get(key)?.line ?? this.line;
    return within(line === undefined ? undefined : `line ${line}`, error);
  }
}
