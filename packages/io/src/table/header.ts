// Tells the header from the title above it and the data below, by which columns hold numbers.
import type { Delimiter } from "../csv/cells.js";
import type { TableOptions } from "./api.js";
import { isFilled, isMissing, isNumber, isSpreadsheetError, isWord, tidyCell } from "./cells.js";
import { lineSplitter } from "./delimiter.js";

/** What is above a table's rows. */
export interface Heading {
  /** The index of the first line that may hold a row. */
  readonly start: number;
  /** Whether a row starts with a number, so that a line that starts with # is a comment. */
  readonly startsWithNumber: boolean;
  readonly header?: { readonly line: number; readonly cells: readonly string[]; readonly mayBeTitle: boolean };
  readonly units?: readonly string[];
}

interface Line {
  readonly index: number;
  readonly cells: readonly string[];
  readonly isComment: boolean;
}

/** In characters. The ways to divide a header take quadratic time. */
const LONGEST_LOOSE_HEADER = 4096;
const COMMENT = /^\s*[#%]+\s*/;
const BRACKETED = /^[([].*[)\]]$/;

/** The columns with no fewer numbers than words, among the rows of the usual length that have a number. */
function surveyRows(lines: readonly Line[]): { numeric: number[]; width: number } {
  const rows = lines.map(({ cells }) => cells).filter((cells) => cells.some(isNumber));
  const tally = new Map<number, number>();
  for (const cells of rows) tally.set(cells.length, (tally.get(cells.length) ?? 0) + cells.filter(isNumber).length);
  const [width] = [...tally].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0]);
  const usual = rows.filter(({ length }) => length === width);
  const count = (k: number, test: (cell: string) => boolean): number => usual.filter((cells) => test(cells[k])).length;
  const columns = Array.from({ length: width }, (_, k) => k);
  return { numeric: columns.filter((k) => count(k, isNumber) >= Math.max(1, count(k, isWord))), width };
}

/** The headings in a line that need not be divided as the rows are, such as "time (min), head (m)" above spaces. */
function looseCells(text: string, width: number): string[] | undefined {
  if (text.length > LONGEST_LOOSE_HEADER) return lineSplitter(" ")(text);
  const ways = [
    ...(["\t", ";", ","] as const).map((delimiter) => lineSplitter(delimiter)(text)),
    text.split(/\s{2,}|\t/),
    text.split(/\s+(?![\s([/])(?<!\/\s+)(?![^([]*[)\]])/),
    text.split(/(?<=[)\]])\s+/),
    lineSplitter(" ")(text),
  ];
  // A remark may follow the headings, as in "time (min), head (m), well 3".
  const remarked = ways.find(
    (cells) => cells.length > width && cells.slice(0, width).every((cell) => /[)\]]$/.test(cell)),
  );
  const cells = ways.find(({ length }) => length === width) ?? remarked?.slice(0, width);
  return cells?.map((cell) => tidyCell(cell).replace(/^"(.*)"$/, "$1"));
}

/** Finds the header among the first lines of a file. */
export function findHeading(texts: readonly string[], delimiter: Delimiter, { isUnit }: TableOptions): Heading {
  const split = lineSplitter(delimiter);
  const lines = texts
    .map((text, index): Line => ({
      index,
      cells: split(text),
      isComment: COMMENT.test(text) && !isSpreadsheetError(split(text)[0]),
    }))
    .filter(({ index, cells }) => !cells.every(isMissing) && !/^"?sep=/i.test(texts[index]));
  // A line like "#3,1.5" may be a row, but "# " starts a comment for certain.
  const possibleRows = lines.filter(({ index }) => !/^\s*[#%]+(\s|$)/.test(texts[index]));
  const { numeric, width } = surveyRows(possibleRows);
  const valuesOf = (cells: readonly string[]): string[] => numeric.map((k) => cells[k] ?? "").filter(isFilled);
  const isRow = ({ cells }: Line): boolean =>
    !valuesOf(cells).some(isWord) && valuesOf(cells).filter(isNumber).length >= Math.min(2, numeric.length);
  const namesAll = ({ cells }: Line): boolean => numeric.every((k) => isWord(cells[k] ?? ""));
  // Above such a line, "Pumped at,10,20" is part of the title, unless its label comes again as a row's would.
  const top = delimiter === " " ? undefined : possibleRows.find(namesAll);
  const isFact = (line: Line): boolean =>
    top !== undefined &&
    line.index < top.index &&
    top !== possibleRows.at(-1) &&
    isWord(line.cells[0]) &&
    !possibleRows.some((other) => other !== line && other.cells[0] === line.cells[0]);
  const firstRow = possibleRows.find((line) => isRow(line) && !isFact(line))?.index ?? texts.length;

  const above = lines
    .filter(({ index }) => index < firstRow)
    .map((line): Line => {
      if (!line.isComment && delimiter !== " ") return line;
      const text = texts[line.index].replace(COMMENT, "").trim();
      // "#,well,time" numbers its rows.
      const own = delimiter === " " ? [] : split(text);
      const fallback = !line.isComment && line.cells.some(isNumber) ? line.cells : [];
      return { ...line, cells: own.length === width ? own : (looseCells(text, width) ?? fallback) };
    });
  const countUnits = (cells: readonly string[]): number =>
    valuesOf(cells).filter((cell) => BRACKETED.test(cell) || isUnit?.(cell)).length;
  const isUnitsRow = ({ cells }: Line): boolean => 2 * countUnits(cells) > valuesOf(cells).filter(isWord).length;
  // The line that names the most columns of numbers, and the last of several.
  const scoreOf = (line: Line): number => {
    const values = valuesOf(line.cells);
    if (!values.some(isWord) || line.cells.filter(isFilled).length < 2 || isUnitsRow(line)) return 0;
    if (delimiter === " " && line.cells.length !== width) return 0;
    // Loose words are often a title, and in a comment more often still, unless they have units.
    const hasUnits = values.some((cell) => /[([_]/.test(cell));
    const standing = !line.isComment && delimiter !== " " ? 3 : hasUnits ? 2 : line.isComment ? 0 : 1;
    return 8 * values.length + (values.every(isWord) ? 4 : 0) + standing;
  };
  const best = Math.max(1, ...above.map(scoreOf));
  const chosen = above.findLast((line) => scoreOf(line) === best);
  // Files that were joined repeat their header.
  const found = chosen && above.find(({ index }) => texts[index] === texts[chosen.index]);
  const startsWithNumber = numeric[0] === 0;

  const next = found ? above.find(({ index }) => index > found.index) : above.findLast(isUnitsRow);
  const units = next && countUnits(next.cells) > 0 && !valuesOf(next.cells).some(isNumber) ? next : undefined;
  // With no header, a line that has a row's numbers is a damaged row, not a title.
  const damaged = possibleRows.find(
    ({ cells, isComment }) =>
      !isComment &&
      (cells.length === width ? valuesOf(cells).some(isNumber) : cells.every((cell) => /^[-+.]*\d/.test(cell))),
  );
  const last = units ?? found;
  return {
    start: last ? last.index + 1 : Math.min(damaged?.index ?? firstRow, firstRow),
    startsWithNumber,
    header: found && {
      line: found.index + 1,
      cells: found.cells,
      mayBeTitle: found.isComment || (delimiter === " " && !found.cells.some(isNumber)),
    },
    units: units?.cells,
  };
}
