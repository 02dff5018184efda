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
  const rowsUnder = (delimiter: Delimiter, numbers: number): string[][] =>
    content
      .map(lineSplitter(delimiter))
      .filter((cells) => cells.length > 1 && cells.filter(isNumber).length >= numbers);
  const candidates = DELIMITERS.slice(0, -1);
  const rows = candidates.map((delimiter) => rowsUnder(delimiter, 1));
  // A header that is divided alike counts as a row, which matters in a short table.
  const counts = rows.map((found, k) => {
    const isHeader = (cells: string[]): boolean => cells.length === found.at(-1)?.length && !cells.some(isNumber);
    return found.length + (rowsUnder(candidates[k], 0).some(isHeader) ? 1 : 0);
  });
  const index = counts.findIndex((count) => count > Math.max(...counts) / 2);
  if (index < 0) return " ";
  const [delimiter, found] = [candidates[index], rows[index]];
  // A title is words between spaces, often with one number among them.
  const spaced = rowsUnder(" ", 2).filter((cells) => !cells.some((cell) => /^[,;|]|[,;|]$/.test(cell)));
  // Columns may be lined up with tabs and spaces alike, and "0,5 1,2" is two numbers.
  const isAligned =
    delimiter === "\t" && spaced.length >= found.length && isRegular(spaced) && !isRegular(rowsUnder("\t", 2));
  const isSpaced = delimiter === "," && shareOfNumbers(spaced) > shareOfNumbers(found);
  return isAligned || isSpaced || spaced.length > 2 * found.length ? " " : delimiter;
}
