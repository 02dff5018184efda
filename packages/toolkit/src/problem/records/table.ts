import type { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { columnNumbers, titleOf, rowError, type TextTable } from "@ao/io/internal";
import type { DrawdownReading } from "../api.js";
import { type Column, columnUnit } from "../columns.js";
import { wordsOf } from "../headings.js";
import type { WellFinder } from "../wells.js";
import type { ReadingSet, RecordSettings } from "./api.js";
import { layoutOf, levelError } from "./layout.js";
import { DRAWDOWN_HEADINGS, HEAD_HEADINGS, LEVEL, RISE_HEADINGS, TEST_HEADINGS } from "./vocabulary.js";

/** What loggers write in place of a reading. */
const NO_DATA = /^-?9{3,}([.,](0*|9+|25))?$/;

function checkOneTest(table: TextTable, wells: WellFinder): void {
  for (const column of table.columns.filter(({ heading }) => TEST_HEADINGS.includes(wordsOf(heading)))) {
    // A column "pump" may as well say whether it runs.
    const isSwitch = (cell: string): boolean =>
      /^(on|off|yes|no|true|false)$/i.test(cell) ||
      (/^[01]$/.test(cell) && wordsOf(column.heading) === "pump" && wells.find(cell) === undefined);
    const names = column.cells.map((cell) => (isSwitch(cell) ? "" : cell));
    const first = names.find((name) => name !== "") ?? "";
    const row = names.findIndex((name) => name !== "" && name.toLowerCase() !== first.toLowerCase());
    if (row < 0) continue;
    const found = `${titleOf(column)} changes from ${describe(first)} to ${describe(names[row])}`;
    throw rowError(table, row, `${found}, expected the readings of one test; save each test in a file of its own`);
  }
}

/** Refuses a code such as -9999 that stands far outside the other values. */
export function checkCodes(table: TextTable, { cells }: Column, values: Float64Array): void {
  const row = cells.findIndex((cell) => NO_DATA.test(cell));
  if (row < 0 || values.some((value, k) => !NO_DATA.test(cells[k]) && Math.abs(value) > Math.abs(values[row]) / 3))
    return;
  throw rowError(table, row, `${cells[row]} looks like a code for no reading, expected an empty cell in its place`);
}

/** The readings in a table. `owner` is the well whose file it is, if the problem says so. */
export function readingsOfTable(table: TextTable, settings: RecordSettings, owner?: string): ReadingSet[] {
  const { wells, units, positive } = settings;
  const { time, series } = layoutOf(table, wells, owner);
  checkOneTest(table, wells);
  const times = columnNumbers(table, time);
  const timeUnit = columnUnit(table, time, "time", { key: "units.time", unit: units.time });
  return series.map(({ column, wellOf }): ReadingSet => {
    const isRise = RISE_HEADINGS.includes(column.label);
    const label = DRAWDOWN_HEADINGS.includes(column.label) ? "" : column.label;
    if (!isRise && LEVEL.test(`${label} ${wordsOf(column.headingUnit ?? "")} ${wordsOf(column.unit ?? "")}`)) {
      throw levelError(table, column);
    }
    const stated = { key: "units.drawdown", unit: units.drawdown, fallback: units.length };
    const { factor } = columnUnit(table, column, "length", stated);
    const values = columnNumbers(table, column);
    checkCodes(table, column, values);
    const isHead = HEAD_HEADINGS.includes(column.label);
    const isUpward = positive ? positive === "up" : isHead || isRise;
    const [readings, rows]: [DrawdownReading[], number[]] = [[], []];
    values.forEach((value, row) => {
      if (Number.isNaN(value)) return;
      if (Number.isNaN(times[row])) throw rowError(table, row, "the reading has no time, expected one in each row");
      const drawdown = factor * (isUpward ? 0 - value : value);
      readings.push({ well: wellOf(row), time: times[row] * timeUnit.factor, drawdown });
      rows.push(row);
    });
    if (readings.length === 0 && series.length === 1)
      throw rowError(table, "header", `${titleOf(column)} is empty, expected readings`);
    const error = (index: number, clause: string): InputError => rowError(table, rows[index], clause);
    return { readings, isUpward, mayBeLevel: isHead && !positive, timeUnit, error };
  });
}
