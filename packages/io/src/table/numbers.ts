// A column's numbers. Whether 1,250 is above a thousand is settled by the other cells, or not at all.
import { describe } from "@ao/core/internal";
import { cellCount } from "../csv/table.js";
import { titleOf, rowError, type TableColumn, type TextTable } from "./api.js";
import { GROUPED, isMissing, isNumber, plainNumber } from "./cells.js";

/** A number whose one mark could be decimal, or could separate thousands. */
const UNCLEAR = /^[-+−]?[1-9]\d{0,2}([.,])\d{3}$/;
const CLOCK = /\d:\d\d|^\d+[-/.]\d+[-/.]\d+/;

/** The decimal marks that some cells show beyond doubt. */
function certainMarks(cells: readonly string[]): Set<string> {
  const marks = new Set<string>();
  for (const cell of cells) {
    const at = Math.max(cell.lastIndexOf("."), cell.lastIndexOf(","));
    if (at < 0) continue;
    // In 1,000,000 the mark is the other one.
    const mark = cell.indexOf(cell[at]) === at ? cell[at] : cell[at] === "." ? "," : ".";
    if (!marks.has(mark) && !UNCLEAR.test(cell) && isNumber(cell)) marks.add(mark);
  }
  return marks;
}

/** What a mark means in the unclear numbers of a column. */
function meaningOf(mark: string, table: TextTable, { cells }: TableColumn): "decimal" | "thousands" | undefined {
  const own = certainMarks(cells);
  const marks = own.size > 0 ? own : certainMarks(table.columns.flatMap((column) => column.cells));
  const clear = cells.filter((cell) => !UNCLEAR.test(cell));
  const reaches = (size: number): boolean => clear.some((cell) => Math.abs(ungrouped(cell)) >= size);
  if (marks.size === 0) {
    const { delimiter, columns } = table;
    if (delimiter !== ";" && mark === ".") return "decimal";
    // Semicolons go with decimal commas. So do tabs, in a table that writes its thousands with no separator.
    const writesThousandsBare = columns.some((column) => column.cells.some((cell) => /^\d{4,}$/.test(cell)));
    if (delimiter !== ";" && (delimiter === "," || !writesThousandsBare)) return undefined;
    // Yet 1.200 may follow 900, and a format that wrote 5 would not write 1,200 for 1.2.
    const isPadded = reaches(1) && cells.some((cell) => cell.endsWith("0") && UNCLEAR.test(cell));
    return reaches(100) || (mark === "," && isPadded) ? undefined : "decimal";
  }
  if (marks.has(mark)) return marks.size === 1 ? "decimal" : undefined;
  // One 1.250 among values like 1,24 or 11,240 is more likely a slip than a thousand times as large.
  const maySlip = own.size > 0 && (!reaches(10) || clear.some((cell) => /^[^.,]*[.,]\d{3}$/.test(cell)));
  return maySlip && !clear.some((cell) => GROUPED.test(cell)) ? undefined : "thousands";
}

function ungrouped(cell: string): number {
  const separator = GROUPED.exec(cell)?.[1];
  return plainNumber(separator ? cell.replaceAll(separator, "") : cell);
}

/**
 * The numbers of a column, with NaN where one is missing. A row that ends before the column is refused, as it may have
 * lost any of its cells, unless the column is optional.
 */
export function columnNumbers(table: TextTable, column: TableColumn, isOptional = false): Float64Array {
  const { cells, place, shortRow } = column;
  const title = titleOf(column);
  if (shortRow !== undefined && !isOptional) {
    throw rowError(table, shortRow, `the row ends before ${title}, expected at least ${cellCount(place)}`);
  }
  const meanings = new Map<string, ReturnType<typeof meaningOf>>();
  return Float64Array.from(cells, (cell, row) => {
    const mark = UNCLEAR.exec(cell)?.[1];
    if (mark === undefined) {
      const value = ungrouped(cell);
      if (!Number.isNaN(value) || isMissing(cell)) return value;
      const expected = CLOCK.test(cell) ? "a number, not a date or a time of day" : "a number or an empty cell";
      throw rowError(table, row, `found ${describe(cell)} in ${title}, expected ${expected}`);
    }
    if (!meanings.has(mark)) meanings.set(mark, meaningOf(mark, table, column));
    const meaning = meanings.get(mark);
    if (meaning) return meaning === "decimal" ? plainNumber(cell) : ungrouped(cell);
    const readings = `${plainNumber(cell)} or ${ungrouped(cell)}`;
    const fix = "save the numbers with one decimal mark and no separators of thousands";
    throw rowError(table, row, `${describe(cell)} in ${title} could be ${readings}; ${fix}`);
  });
}
