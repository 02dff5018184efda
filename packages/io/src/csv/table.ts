// The one pass over a CSV file at open, which checks every cell and finds the shape.
import { InputError } from "@ao/core";
import type { ByteSource } from "../types.js";
import { Cells, type Delimiter } from "./cells.js";
import { COMMA, POINT } from "../decimal.js";
import { detectDialect, type Dialect, textError } from "./dialect.js";
import { Lines } from "../lines.js";

export interface Table extends Dialect {
  readonly source: ByteSource;
  readonly name: string;
  readonly rows: number;
  readonly columns: number;
  /** The position in the file of every `spacing`-th row. */
  readonly bookmarks: readonly number[];
  readonly spacing: number;
}

const MOST_BOOKMARKS = 4096;

export const cellCount = (count: number): string => (count === 1 ? "1 cell" : `${count} cells`);

/** Refuses numbers whose commas are unclear, given each set of decimal marks and the line on which it was first met. */
export function checkDecimalMarks(name: string, delimiter: Delimiter, met: [marks: number, line: number][]): void {
  let [all, firstCommaLine] = [0, 0];
  for (const [marks, line] of met.sort((a, b) => a[1] - b[1])) {
    all |= marks;
    if (all & COMMA) firstCommaLine ||= line;
    if (all & COMMA && all & POINT) {
      throw new InputError(
        `${name}, line ${line}: found numbers with points and with commas, expected one decimal mark throughout.`,
      );
    }
  }
  if (all === COMMA && delimiter !== ";") {
    throw new InputError(
      `${name}, line ${firstCommaLine}: the commas in the numbers could mark decimals or thousands; save without them.`,
    );
  }
}

export function scanTable(source: ByteSource, name: string): Table {
  const dialect = detectDialect(source, name);
  const { delimiter, firstLine, hasLabels, header } = dialect;
  const lines = new Lines(source, name);
  const cells = new Cells(delimiter);
  const lineError = (line: number, problem: string): InputError => new InputError(`${name}, line ${line}: ${problem}.`);
  let bookmarks: number[] = [];
  let spacing = 1;
  let rows = 0;
  let width = 0;
  const markLines = new Map<number, number>();
  let isLastColumnEmpty = true;

  while (lines.number < firstLine - 1 && lines.advance());
  for (let row = 0; cells.nextLine(lines); row++) {
    if (row % spacing === 0) bookmarks.push(lines.origin + lines.start);
    if (bookmarks.length > MOST_BOOKMARKS) {
      bookmarks = bookmarks.filter((_, i) => i % 2 === 0);
      spacing *= 2;
    }
    let count = 0;
    while (cells.position >= 0) {
      const { marks } = cells;
      const isNumber = cells.skip(lines.units, lines.end);
      if (++count === 1 && hasLabels) cells.marks = marks;
      else if (!isNumber) throw textError(name, lines.number, count, cells.failure);
      // Empty rows at the end are a spreadsheet's padding.
      if (!cells.wasEmpty) rows = row + 1;
    }
    width ||= count;
    if (count !== width) {
      throw lineError(lines.number, `found ${cellCount(count)}, expected ${width} as on line ${firstLine}`);
    }
    isLastColumnEmpty &&= cells.wasEmpty;
    if (!markLines.has(cells.marks)) markLines.set(cells.marks, lines.number);
  }
  checkDecimalMarks(name, delimiter, [...markLines]);

  // A delimiter at the end of every line closes the last cell, unless the header names a column after it.
  const names = header?.names ?? [];
  const used = isLastColumnEmpty && width > 1 && !names[width - 1] ? width - 1 : width;
  const named = names.at(-1) === "" && names.length > used ? names.length - 1 : names.length;
  // One cell is a title, and names between spaces may hold spaces themselves.
  if (header && delimiter !== " " && names.length > 1 && named !== used) {
    throw lineError(header.line, `found ${named} column names above ${cellCount(used)}; start a comment with #`);
  }
  return { ...dialect, source, name, rows, columns: hasLabels ? used - 1 : used, bookmarks, spacing };
}
