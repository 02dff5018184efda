// Header cards, after the FITS Standard 4.0, section 4, with the HIERARCH convention for long keywords.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Header } from "../types.js";

export const FITS_SIGNATURE = "SIMPLE  =";
export const CARD_BYTES = 80;
export const BLOCK_BYTES = 2880;

type Value = Header[string];

/** A byte count, rounded up to whole blocks. */
export const padded = (bytes: number): number => Math.ceil(bytes / BLOCK_BYTES) * BLOCK_BYTES;

const isCommentary = (key: string): boolean => key === "COMMENT" || key === "HISTORY";

/** A header holds only printable ASCII, and drops trailing spaces: those characters become \uXXXX. */
function escapeText(text: string): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return text.replace(/[^ -~]| $|\\(?=u[\da-f]{4})/g, escape);
}

function unescapeText(text: string): string {
  return text.replace(/\\u([\da-f]{4})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

function parseValue(field: string): Value | undefined {
  const quoted = /^ *'((?:[^']|'')*)'/.exec(field);
  if (quoted) return quoted[1].replaceAll("''", "'").trimEnd();
  const text = field.split("/")[0].trim();
  // True and False are not legal, but simulators written in Python produce them.
  if (/^(T|True|F|False)$/.test(text)) return text.startsWith("T");
  if (/^[+-]?(\d+\.?\d*|\.\d+)([ED][+-]?\d+)?$/i.test(text)) return Number(text.replace(/D/i, "E"));
  return text === "" ? undefined : text;
}

/** The keywords of a header. The first of a repeated keyword counts, except that commentary lines are joined. */
export function parseCards(cards: readonly string[]): Header {
  const values = new Map<string, Value>();
  for (let i = 0; i < cards.length; i++) {
    const keyword = cards[i].slice(0, 8).trimEnd();
    if (isCommentary(keyword)) {
      const line = cards[i].slice(8).trimEnd();
      values.set(keyword, values.has(keyword) ? `${values.get(keyword)}\n${line}` : line);
      continue;
    }
    const match = (keyword === "HIERARCH" ? /^HIERARCH([^=]+)=(.*)/s : /^(.{8})=(.*)/s).exec(cards[i]);
    let value = match ? parseValue(match[2]) : undefined;
    if (!match || value === undefined) continue;
    while (typeof value === "string" && value.endsWith("&") && cards[i + 1]?.startsWith("CONTINUE")) {
      value = value.slice(0, -1) + String(parseValue(cards[++i].slice(8)) ?? "");
    }
    const key = keyword === "HIERARCH" ? match[1].trim() : keyword.toUpperCase();
    if (key !== "" && !values.has(key)) values.set(key, value);
  }
  return Object.fromEntries(
    Array.from(values, ([key, value]) => [key, typeof value === "string" ? unescapeText(value) : value]),
  );
}

function stringCards(start: string, value: string): string[] {
  const text = escapeText(value).replaceAll("'", "''");
  if (start.length + text.length + 2 <= CARD_BYTES) return [`${start}'${text.padEnd(text === "" ? 0 : 8)}'`];
  const cards = [`${start}'`];
  for (const character of text.match(/''|./g) ?? []) {
    if (cards[cards.length - 1].length + character.length + 2 > CARD_BYTES) cards.push("CONTINUE  '");
    cards[cards.length - 1] += character;
  }
  // Readers take a final & for a continuation mark, so an empty piece follows one.
  if (text.endsWith("&")) cards.push("CONTINUE  '");
  return cards.map((card, i) => (i < cards.length - 1 ? `${card}&'` : `${card}'`));
}

function commentaryCards(key: string, text: string): string[] {
  const pieces = text
    .split("\n")
    .flatMap((line) => escapeText(line).match(/(?:.{1,72}$|.{1,72}(?<!\\(u.{0,3})?))/g) ?? [""]);
  return pieces.map((piece) => key.padEnd(8) + piece);
}

/** A keyword as it is written: in upper case if it fits the standard's eight characters. */
export function normalKey(key: string): string {
  if (/^[\w-]{1,8}$/.test(key)) return key.toUpperCase();
  if (/^[\w.-][\w. -]{0,40}$/.test(key) && !key.endsWith(" ")) return key;
  throw new InputError(
    `The FITS keyword ${describe(key)} is not valid, expected up to 41 of A-Z a-z 0-9 _ - . and space.`,
  );
}

/** The cards for one keyword, not yet padded. */
export function formatCards(key: string, value: Value): string[] {
  if (typeof value !== "string" && typeof value !== "boolean" && !Number.isFinite(value)) {
    throw new InputError(`The FITS keyword ${key} is ${describe(value)}, expected text, a finite number or a boolean.`);
  }
  if (isCommentary(key)) return commentaryCards(key, String(value));
  const start = /^[\w-]{1,8}$/.test(key) ? `${key.padEnd(8)}= ` : `HIERARCH ${key} = `;
  if (typeof value === "string") return stringCards(start, value);
  if (typeof value === "boolean") return [start + (value ? "T" : "F").padStart(20)];
  const digits = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return [
    start +
      digits
        .replace(/^(-?\d)e/, "$1.0e")
        .toUpperCase()
        .padStart(20),
  ];
}
