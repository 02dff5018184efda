// A file's rows as text, quoted as in RFC 4180.
import { InputError } from "@ao/core";
import { Lines } from "../lines.js";
import type { ByteSource } from "../types.js";
import type { Delimiter } from "./cells.js";

export interface TextRecord {
  /** The number of its first line. */
  readonly line: number;
  readonly cells: string[];
  /** Whether it starts with # or %. That is a comment, or a row with a cell like "#3". */
  readonly isMarked: boolean;
}

/** A cursor on the lines of a text. */
export type TextLines = Pick<Lines, "advance" | "number" | "text">;

/** Blank lines, sure comments, and Excel's "sep=;". */
const SKIPPED = /^\s*($|[#%]+(\s|$))|^"?sep=."?$/;
const END_OF_FILE_MARK = "\x1a";

/** Matches one cell and its end: quoted, with its text in group 1, or plain, in group 2. */
export function cellPattern(delimiter: Delimiter): RegExp {
  if (delimiter === " ") return /\s*(?:"([^"]*(?:""[^"]*)*)"|([^\s"]\S*))(?:\s*$|(\s))/y;
  return new RegExp(` *(?:"([^"]*(?:""[^"]*)*)" *|(?![ "])([^${delimiter}]*))(?:$|([${delimiter}]))`, "y");
}

/** The cells, or undefined if a quote is open or has text after it. */
export function splitCells(text: string, pattern: RegExp): string[] | undefined {
  const cells: string[] = [];
  pattern.lastIndex = 0;
  for (let match; (match = pattern.exec(text));) {
    cells.push(match[1]?.replaceAll('""', '"') ?? match[2].trim());
    if (match[3] === undefined) return cells;
  }
  return undefined;
}

export const hasOddQuotes = (text: string): boolean => text.split('"').length % 2 === 0;

export const recordsOf = (source: ByteSource, name: string, delimiter: Delimiter): Generator<TextRecord, undefined> =>
  splitRecords(new Lines(source, name), name, delimiter);

export function* splitRecords(lines: TextLines, name: string, delimiter: Delimiter): Generator<TextRecord, undefined> {
  const pattern = cellPattern(delimiter);
  while (lines.advance()) {
    const line = lines.number;
    let text = lines.text();
    if (SKIPPED.test(text) || text === END_OF_FILE_MARK) continue;
    const isMarked = /^\s*[#%]/.test(text);
    let cells = splitCells(text, pattern);
    if (!cells && isMarked) continue;
    for (let isOpen = !cells && hasOddQuotes(text); isOpen && lines.advance();) {
      const more = lines.text();
      text += `\n${more}`;
      isOpen = !hasOddQuotes(more);
    }
    cells ??= splitCells(text, pattern);
    if (!cells) throw new InputError(`${name}, line ${line}: a quote is not closed at the end of its cell.`);
    yield { line, cells, isMarked };
  }
}
