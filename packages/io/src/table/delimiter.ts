import type { Delimiter } from "../csv/cells.js";
import { cellPattern, splitCells } from "../csv/records.js";
import { isFilled, isNumber, tidyCell } from "./cells.js";

/** The least likely to be part of a cell come first. */
const DELIMITERS: readonly Delimiter[] = ["\t", ";", "|", ",", " "];

/** Splits single lines. One whose quotes do not close is one cell. */
export function lineSplitter(delimiter: Delimiter): (text: string) => string[] {
  const pattern = cellPattern(delimiter);
  return (text) => (splitCells(text, pattern) ?? [text]).map(tidyCell);
}

const isRegular = (rows: readonly string[][]): boolean => rows.every(({ length }) => length === rows[0].length);
const shareOfNumbers = (rows: readonly string[][]): number =>
  rows.reduce((sum, cells) => sum + cells.filter(isNumber).length / cells.filter(isFilled).length, 0);

/** The delimiter of some lines, from those that it splits into several cells with a number among them. */
export function findDelimiter(lines: readonly string[]): Delimiter {
  const declared = /^"?sep=(.)/i.exec(lines[0] ?? "")?.[1];
  if (DELIMITERS.includes(declared as Delimiter)) return declared as Delimiter;
  const content = lines.filter((text) => !/^\s*[#%]+\s/.test(text));
  const rowsUnder = (delimiter: Delimiter): string[][] =>
    content.map(lineSplitter(delimiter)).filter((cells) => cells.length > 1 && cells.some(isNumber));
  const rows = DELIMITERS.map(rowsUnder);
  const spaced = rows[DELIMITERS.length - 1];
  // A title is words between spaces, often with a number among them, so spaces do not set the bar.
  const most = Math.max(...rows.slice(0, -1).map(({ length }) => length));
  const index = rows.findIndex(({ length }) => length > most / 2);
  if (index < 0) return ",";
  const [delimiter, found] = [DELIMITERS[index], rows[index]];
  // Columns may be lined up with tabs and spaces alike, and "0,5 1,2" is two numbers.
  const isAligned = delimiter === "\t" && isRegular(spaced) && (!isRegular(found) || spaced.length > 2 * found.length);
  const isSpaced = delimiter === "," && shareOfNumbers(spaced) > shareOfNumbers(found);
  return (isAligned && spaced.length >= found.length) || isSpaced ? " " : delimiter;
}
