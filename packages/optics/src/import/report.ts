// What an import left out and what it assumed, in words for a terminal or a comment.
import { printable } from "@ao/core/internal";
import type { DroppedKey, ImportedSystem } from "./api.js";
import { spell } from "./python-literal.js";
import type { Reader } from "./reader.js";
import type { Section } from "./section.js";

const EMPTY = "Empty in the file.";
const UNKNOWN = "Not a key that the importer knows.";
const LONGEST_VALUE = 80;
const WIDTH = 100;

export function droppedKeys(file: Section, { reasons }: Reader): DroppedKey[] {
  const dropped = file.leftovers().map(({ key, value, line, reason }) => {
    const general = value === undefined || value === "" ? EMPTY : reasons.find(([keys]) => keys.test(key))?.[1];
    return { key, value: spell(value), line, reason: reason ?? general ?? UNKNOWN };
  });
  // Reasons that are particular to this file come first.
  const order = [UNKNOWN, ...reasons.map(([, reason]) => reason), EMPTY];
  return dropped.sort((a, b) => order.indexOf(a.reason) - order.indexOf(b.reason));
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** The ends of a long value, cut between a list's items or a path's folders where it has them. */
function shortened(value: string): string {
  if (value.length <= LONGEST_VALUE) return value;
  const [start, end] = [value.slice(0, 25), value.slice(-40)];
  return `${start.replace(/(?<=[ /])[^ /]*$/, "")}…${end.replace(/^[^,/]*(?=[,/])/, "")}`;
}

/** "KEY = VALUE" for each, with those that differ only in an index as one: `WFS.0,1,2.type = "Pyramid"`. */
function settings(keys: readonly { key: string; value: string }[]): string[] {
  const INDEX = /(?<=\.)\d+(?=\.)/;
  return groupBy(keys, ({ key, value }) => `${key.replace(INDEX, "0")} = ${value}`).map((group) => {
    const [{ key, value }] = group;
    const indices = group.map((member) => INDEX.exec(member.key)?.[0]).join();
    return `${key.replace(INDEX, indices)} = ${shortened(value)}`;
  });
}

/** A sentence on the other program's defaults, if any were needed. */
export function defaultsUsed(file: Section, { title }: Reader): string[] {
  const used = settings(file.defaults().map(({ key, value }) => ({ key, value: spell(value) })));
  return used.length === 0 ? [] : [`${title}'s defaults stand in for missing keys: ${used.join("; ")}.`];
}

function wrap(pieces: readonly string[], first: string, later = " ".repeat(first.length)): string[] {
  const lines = [first + pieces[0]];
  for (const piece of pieces.slice(1)) {
    if (lines[lines.length - 1].length + piece.length < WIDTH) lines[lines.length - 1] += ` ${piece}`;
    else lines.push(later + piece);
  }
  return lines;
}

const bullet = (sentence: string): string[] => wrap(sentence.split(/(?<! =) (?!= )/), "  - ");

/** Both lists as lines, in which the file's own text can only be text. */
export function reportLines({ assumed, notCarried }: Pick<ImportedSystem, "assumed" | "notCarried">): string[] {
  const dropped = groupBy(notCarried, ({ reason }) => reason).flatMap((group) => {
    const pieces = settings(group).map((setting, index, all) => (index < all.length - 1 ? `${setting};` : setting));
    return [...bullet(group[0].reason), ...wrap(pieces, "      ")];
  });
  return [
    ...(assumed.length > 0 ? ["", "Assumed:", ...assumed.flatMap(bullet)] : []),
    ...(dropped.length > 0 ? ["", "Not carried over:", ...dropped] : ["", "Every key was carried over."]),
  ].map(printable);
}
