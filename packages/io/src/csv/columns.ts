// A table with text in it, as one variable for each column.
import { InputError } from "@ao/core";
import { memoryArray } from "../binary-array.js";
import type { Content } from "../content.js";
import { allocate } from "../source.js";
import type { ByteSource } from "../types.js";
import { type Delimiter, parseCell } from "./cells.js";
import { checkIntegerCell } from "./integers.js";
import { recordsOf, type TextRecord } from "./records.js";
import { cellCount, checkDecimalMarks } from "./table.js";

/** The least likely to be part of a name come first. */
const DELIMITERS: readonly Delimiter[] = ["\t", ";", "|", ",", " "];
const MOST_TITLE_LINES = 49;

interface Layout {
  readonly source: ByteSource;
  readonly name: string;
  readonly delimiter: Delimiter;
  readonly header: TextRecord;
}

interface Tally {
  numbers: number;
  words: number;
  /** The decimal marks met so far, and the line on which each set of them was first complete. */
  marks: number;
  readonly markLines: Map<number, number>;
}

const spare = new Float64Array(1);
const isNumber = (cell: string): boolean => parseCell(cell, { marks: 0 }, spare, 0) && !Number.isNaN(spare[0]);
const isFilled = (cell: string): boolean => cell !== "";

/** The first word of a text column that has numbers too, and so was perhaps meant to be all numbers. */
export function wordAmongNumbers(cells: readonly string[]): string | undefined {
  return cells.some(isNumber) ? cells.find((cell) => !parseCell(cell, { marks: 0 }, spare, 0)) : undefined;
}

/** The first line of several names under this delimiter, and whether the next row has as many cells. */
function findHeader(source: ByteSource, name: string, delimiter: Delimiter): [Layout, boolean] | undefined {
  let header: TextRecord | undefined;
  let titles = 0;
  try {
    for (const record of recordsOf(source, name, delimiter)) {
      if (record.isMarked) continue;
      if (header) return [{ source, name, delimiter, header }, record.cells.length === header.cells.length];
      if (record.cells.some(isNumber) || titles++ > MOST_TITLE_LINES) return undefined;
      if (record.cells.slice(1).some(isFilled)) header = record;
    }
  } catch (error) {
    // Quotes do not close under the wrong delimiter.
    if (!(error instanceof InputError)) throw error;
    return header && [{ source, name, delimiter, header }, false];
  }
  return undefined;
}

function findLayout(source: ByteSource, name: string): Layout | undefined {
  const found = DELIMITERS.map((delimiter) => findHeader(source, name, delimiter)).filter((one) => one !== undefined);
  // A name or a word may hold another delimiter, so the header is the first line that any of them splits.
  const marked = found.filter(([{ delimiter }]) => delimiter !== " ");
  const first = Math.min(...marked.map(([{ header }]) => header.line));
  const candidates = marked.length > 0 ? marked.filter(([{ header }]) => header.line === first) : found;
  return (candidates.find(([, fits]) => fits) ?? candidates.at(0))?.[0];
}

function* rowsOf({ source, name, delimiter, header }: Layout): Generator<TextRecord> {
  for (const record of recordsOf(source, name, delimiter)) {
    if (record.line > header.line && (!record.isMarked || record.cells.length === header.cells.length)) yield record;
  }
}

/** What each column holds, and the first row, if any, that cannot be read. */
function survey(layout: Layout): { tallies: Tally[]; rows: number; flaw?: string } {
  const { header } = layout;
  const width = header.cells.length;
  const tallies = header.cells.map((): Tally => ({ numbers: 0, words: 0, marks: 0, markLines: new Map() }));
  const encodingFlaw = ({ line, cells }: TextRecord): string | undefined =>
    cells.some((cell) => cell.includes("\ufffd"))
      ? `line ${line}: the text is not valid UTF-8; save it as UTF-8`
      : undefined;
  let flaw = encodingFlaw(header);
  let [rows, count] = [0, 0];
  for (const record of rowsOf(layout)) {
    const { line, cells } = record;
    // A delimiter at the end of a line closes its last cell.
    if (cells.slice(width).some(isFilled) || header.cells.slice(cells.length).some(isFilled)) {
      flaw ??= `line ${line}: found ${cellCount(cells.length)}, expected ${width} as on line ${header.line}`;
    }
    flaw ??= encodingFlaw(record);
    count++;
    // Empty rows at the end are a spreadsheet's padding.
    if (cells.some(isFilled)) rows = count;
    for (let k = 0; k < Math.min(width, cells.length); k++) {
      const tally = tallies[k];
      if (!parseCell(cells[k], tally, spare, 0)) tally.words++;
      else if (!Number.isNaN(spare[0])) tally.numbers++;
      if (!tally.markLines.has(tally.marks)) tally.markLines.set(tally.marks, line);
    }
  }
  return { tallies, rows, flaw };
}

function checkMarks({ name, delimiter }: Layout, tallies: readonly Tally[]): void {
  const changes = tallies.flatMap(({ words, markLines }) => (words > 0 ? [] : [...markLines]));
  checkDecimalMarks(name, delimiter, changes);
}

function loadColumns(layout: Layout, tallies: readonly Tally[], rows: number): (Float64Array | string[])[] {
  const columns = tallies.map(({ words }): Float64Array | string[] =>
    words > 0 ? [] : allocate(layout.name, Float64Array, rows),
  );
  const changed = (): InputError => new InputError(`${layout.name} changed while it was being read.`);
  const style = { marks: 0 };
  let row = 0;
  for (const { cells } of rowsOf(layout)) {
    if (row === rows) break;
    columns.forEach((column, k) => {
      if (Array.isArray(column)) column.push(cells[k] ?? "");
      else if (!parseCell(cells[k] ?? "", style, column, row)) throw changed();
    });
    row++;
  }
  if (row < rows) throw changed();
  return columns;
}

/** The columns, or undefined unless there is a line of names and a column with no fewer words than numbers. */
export function columnContents(source: ByteSource, fileName: string): Content[] | undefined {
  const layout = findLayout(source, fileName);
  if (!layout) return undefined;
  const { tallies, rows, flaw } = survey(layout);
  if (!tallies.some(({ words, numbers }) => words > 0 && words >= numbers)) return undefined;
  // Any prose is words between spaces.
  if (layout.delimiter === " " && !tallies.some(({ words, numbers }) => numbers > words)) return undefined;
  if (flaw) throw new InputError(`${fileName}, ${flaw}.`);
  checkMarks(layout, tallies);
  let loaded: ReturnType<typeof loadColumns> | undefined;
  const column = (k: number): Float64Array | string[] => (loaded ??= loadColumns(layout, tallies, rows))[k];
  return tallies.flatMap(({ words, numbers }, k): Content[] => {
    const given = layout.header.cells[k];
    if (given === "" && words + numbers === 0) return [];
    const [name, shape] = [given || `column${k + 1}`, [rows]];
    if (words > 0) return [{ kind: "text", name, shape, readAll: () => [...(column(k) as string[])] }];
    const checkLargeIntegers = (): void => {
      for (const { line, cells } of rowsOf(layout)) checkIntegerCell(fileName, line, cells[k] ?? "");
    };
    const open = () => ({ ...memoryArray(column(k) as Float64Array, fileName, shape, false), checkLargeIntegers });
    return [{ kind: "array", name, shape, dtype: "float64", complex: false, open }];
  });
}
