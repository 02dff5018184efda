import type { FloatArray } from "@ao/core";
import { type NumberStyle, parseDecimal } from "../decimal.js";
import { type Lines, textOf, type Units } from "../lines.js";

/** What separates cells. A space stands for any run of spaces and tabs. */
export type Delimiter = "," | ";" | "\t" | "|" | " ";

const [TAB, SPACE, QUOTE, HASH, PERCENT, COMMA, MINUS] = Array.from('\t "#%,-', (c) => c.charCodeAt(0));
const END_OF_FILE_MARK = 26;
const MISSING = /^(|NA|#?N\/A)$/i;
/** A spreadsheet's error values, which begin as comments do. */
const SPREADSHEET_ERROR = /^#(N\/A|DIV\/0!|NAME\?|(NULL|NUM|REF|VALUE)!|#+(,|;|\t)[-\d#])/;

const MINUS_SIGN = 0x2212;
let codes = new Uint16Array(64);

/** Stores a cell's number, or NaN if it is missing, in `out[index]`. Returns false if it is neither. */
export function parseCell(cell: string, style: NumberStyle, out: FloatArray, index: number): boolean {
  const text = cell.trim();
  if (MISSING.test(text)) {
    out[index] = NaN;
    return true;
  }
  if (codes.length < text.length) codes = new Uint16Array(2 * text.length);
  for (let i = 0; i < text.length; i++) codes[i] = text.charCodeAt(i) === MINUS_SIGN ? MINUS : text.charCodeAt(i);
  return parseDecimal(codes, 0, text.length, true, style, out, index) === text.length;
}

/** Reads the cells of a line as numbers. */
export class Cells {
  /** The decimal marks met so far. */
  marks = 0;
  /** Where the next cell starts, or -1 after the line's last. */
  position = 0;
  /** Whether the cell last read had nothing in it. */
  wasEmpty = false;
  /** The text of the cell last read, if that was no number. */
  failure: string | undefined;

  private readonly separator: number;
  private readonly spare = new Float64Array(1);

  constructor(readonly delimiter: Delimiter) {
    this.separator = delimiter.charCodeAt(0);
  }

  /** Moves to the next line that is neither blank nor a comment, or returns false at the end of the file. */
  nextLine(lines: Lines): boolean {
    while (lines.advance()) {
      const { units, start, end } = lines;
      let at = start;
      while (at < end && (units[at] === SPACE || units[at] === TAB)) at++;
      // Where tabs separate cells, a line of them is a row of empty cells.
      const isSkipped =
        at === end
          ? this.skipBlanks(units, start, end) === end
          : units[at] === PERCENT || units[at] === END_OF_FILE_MARK || this.isComment(units, at, end);
      if (isSkipped) continue;
      this.position = start;
      return true;
    }
    return false;
  }

  /** Reads up to `limit` cells into `out`, and returns their count. It stops before one that is no number. */
  read(units: Units, end: number, limit: number, out: FloatArray): number {
    let count = 0;
    while (count < limit && this.position >= 0 && this.readCell(units, end, out, count)) count++;
    return count;
  }

  /** Passes over one cell, and returns whether it is a number or missing. */
  skip(units: Units, end: number): boolean {
    return this.readCell(units, end, this.spare, 0);
  }

  private readCell(units: Units, end: number, out: FloatArray, index: number): boolean {
    const start = this.skipBlanks(units, this.position, end);
    this.failure = undefined;
    this.wasEmpty = start === end || units[start] === this.separator;
    if (this.wasEmpty) {
      out[index] = NaN;
      return this.endCell(units, start, end);
    }
    const isQuoted = units[start] === QUOTE;
    const allowsComma = isQuoted || this.separator !== COMMA;
    let at = parseDecimal(units, isQuoted ? start + 1 : start, end, allowsComma, this, out, index);
    if (isQuoted) at = at >= 0 && at < end && units[at] === QUOTE ? at + 1 : -1;
    return (at >= 0 && this.endCell(units, at, end)) || this.readOddCell(units, start, end, out, index);
  }

  /** Moves past the delimiter that should follow `from`, or returns false if something else does. */
  private endCell(units: Units, from: number, end: number): boolean {
    const at = this.skipBlanks(units, from, end);
    if (at < end && units[at] === this.separator) this.position = at + 1;
    else if (at === end || (at > from && this.isComment(units, at, end))) this.position = -1;
    else if (at > from && this.separator === SPACE) this.position = at;
    else return false;
    return true;
  }

  /** The slow path, through a string: missing values, Unicode spaces and minus signs, and text. */
  private readOddCell(units: Units, start: number, end: number, out: FloatArray, index: number): boolean {
    let stop = start;
    for (let isQuoted = false; stop < end; stop++) {
      const unit = units[stop];
      if (unit === QUOTE && units[start] === QUOTE) isQuoted = !isQuoted;
      else if (!isQuoted && (unit === this.separator || (unit === TAB && this.separator === SPACE))) break;
    }
    this.endCell(units, stop, end);
    const text = textOf(units, start, stop)
      .trim()
      .replace(/^"(.*)"$/, "$1")
      .trim();
    this.wasEmpty = text === "";
    if (parseCell(text, this, out, index)) return true;
    this.failure = text;
    return false;
  }

  private skipBlanks(units: Units, from: number, end: number): number {
    let at = from;
    while (at < end && (units[at] === SPACE || (units[at] === TAB && this.separator !== TAB))) at++;
    return at;
  }

  private isComment(units: Units, at: number, end: number): boolean {
    return units[at] === HASH && !SPREADSHEET_ERROR.test(textOf(units, at, Math.min(end, at + 24)));
  }
}
