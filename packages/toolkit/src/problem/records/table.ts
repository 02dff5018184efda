// Readings from a table: a long one with a column of wells, a wide one with a column for each, or one well's own.
import type { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { columnNumbers, isNumber, rowError, type TextTable } from "@ao/io/internal";
import type { DrawdownReading } from "../api.js";
import { type Column, columnUnit, findColumn, labeled, missingColumn, titleOf } from "../columns.js";
import { splitHeading, wordsOf } from "../headings.js";
import { isUnit, unitFactor } from "../units.js";
import { findWellColumn, type WellFinder } from "../wells.js";
import type { ReadingSet, RecordSettings } from "./api.js";
import { ASIDE, HEAD_HEADINGS, LEVEL, RISE_HEADINGS, TIME_HEADINGS, VALUE_HEADINGS } from "./vocabulary.js";

/** A column of values, and whose they are. */
interface Series {
  readonly column: Column;
  wellOf(row: number): string;
}

/** What loggers write in place of a reading. */
const NO_DATA = /^-?9{3,}([.,](0*|9+|25))?$/;

function levelError(table: TextTable, column: Column): InputError {
  const fix = "subtract the level at rest, and head the column drawdown";
  return rowError(table, "header", `${titleOf(column)} holds levels or depths, expected drawdowns; ${fix}`);
}

function findTime(table: TextTable): Column | undefined {
  // A logger may head the column with its unit alone, but "s" and "h" are drawdown and head too.
  const isTimeUnit = (text: string): boolean => text.length > 2 && unitFactor(text, "time") !== undefined;
  const bare = table.columns.filter(({ heading }) => isTimeUnit(heading));
  const named = findColumn(table, "time", TIME_HEADINGS, "time");
  if (bare.length !== 1 || named?.cells.some(isNumber)) return named;
  return { ...bare[0], label: "time", headingUnit: bare[0].heading };
}

/** The well in a heading such as "H30", "H30 (cm)" or "drawdown_H30_m", and the column with the rest as its label. */
function wellSeries(column: Column, wells: WellFinder): Series | undefined {
  const { label, unit } = splitHeading(column.heading);
  const ways: [well: string, rest: string, unit?: string][] = [
    [column.heading, ""],
    [label, "", unit],
  ];
  if (unit !== undefined && !isUnit(unit)) ways.push([unit, label]);
  for (const { index, 0: gap } of label.matchAll(/[\s_,:([]+|[-.]/g)) {
    const [before, after] = [label.slice(0, index), label.slice(index + gap.length).replace(/[)\]]$/, "")];
    ways.push([before, after, unit], [after, before.replace(/\s(at|in)$/i, ""), unit]);
  }
  for (const [text, rest, headingUnit] of ways) {
    const [well, words] = [wells.find(text), wordsOf(rest)];
    if (well !== undefined && (["", "well"].includes(words) || VALUE_HEADINGS.includes(words) || LEVEL.test(words))) {
      return { column: { ...column, label: words, headingUnit }, wellOf: () => well };
    }
  }
  return undefined;
}

function wideSeries(table: TextTable, others: readonly Column[], wells: WellFinder): Series[] {
  const matches = others.map((column) => wellSeries(column, wells));
  const series = matches.filter((match) => match !== undefined);
  if (series.length === 0) return [];
  const stray = others.find(
    ({ label, place, cells }, k) =>
      !matches[k] && (label === "" ? place > 1 : !ASIDE.test(label)) && cells.some(isNumber),
  );
  if (stray) {
    const expected = wells.expected(splitHeading(stray.heading).label);
    throw rowError(table, "header", `${titleOf(stray)} names no well, expected ${expected}`);
  }
  series.forEach(({ column, wellOf }, k) => {
    const twin = series.slice(0, k).find((earlier) => earlier.wellOf(0) === wellOf(0));
    if (!twin) return;
    const both = `${describe(twin.column.heading)} and ${describe(column.heading)}`;
    throw rowError(table, "header", `the columns ${both} are both of the well ${describe(wellOf(0))}, expected one`);
  });
  return series;
}

function longSeries(table: TextTable, names: Column, column: Column, wells: WellFinder, owner?: string): Series {
  const wellOf = (row: number): string => {
    const text = names.cells[row];
    if (text === "" && owner === undefined)
      throw rowError(table, row, "the reading has no well, expected one in each row");
    const well = text === "" ? owner : wells.find(text);
    if (well === undefined)
      throw rowError(table, row, `the well is ${describe(text)}, expected ${wells.expected(text)}`);
    if (owner === undefined || well === owner) return well;
    throw rowError(table, row, `the well is ${describe(text)}, expected ${describe(owner)}, whose file this is`);
  };
  return { column, wellOf };
}

/** Whether a table is two columns with nothing to say which is which. */
function isBare({ headerLine, mayBeTitle, columns }: TextTable): boolean {
  const isUnderstood = ({ label, headingUnit, heading }: Column): boolean =>
    [...TIME_HEADINGS, ...VALUE_HEADINGS].includes(label) || isUnit(headingUnit ?? heading) || LEVEL.test(label);
  return columns.length === 2 && (headerLine === undefined || (mayBeTitle && !columns.map(labeled).some(isUnderstood)));
}

function layoutOf(table: TextTable, wells: WellFinder, owner?: string): { time: Column; series: Series[] } {
  const unowned = (): InputError =>
    rowError(
      table,
      "header",
      "no column says which well was read, expected one headed well, or data: { WELL: FILE } in the problem file",
    );
  if (isBare(table)) {
    if (owner === undefined) throw unowned();
    const [time, column] = table.columns.map((bare): Column => ({ ...bare, heading: "", label: "" }));
    return { time, series: [{ column, wellOf: () => owner }] };
  }
  const time = findTime(table);
  if (!time) throw missingColumn(table, "time", "time_s");
  const rest = table.columns.filter(({ place }) => place !== time.place);
  const names = findWellColumn({ ...table, columns: rest });
  const others = rest.filter(({ place }) => place !== names?.place).map(labeled);
  const wide = names ? [] : wideSeries(table, others, wells);
  if (owner === undefined && wide.length > 0) return { time, series: wide };
  const own = wide.filter(({ wellOf }) => wellOf(0) === owner);
  if (own.length > 0) return { time, series: own };

  const find = (headings: readonly string[]) => findColumn({ ...table, columns: rest }, "drawdown", headings, "length");
  // Beside a drawdown, a head is the level that it was worked out from.
  const column = find(VALUE_HEADINGS.filter((heading) => !HEAD_HEADINGS.includes(heading))) ?? find(HEAD_HEADINGS);
  if (!column) {
    const level = others.find(({ heading }) => LEVEL.test(wordsOf(heading)));
    throw level
      ? levelError(table, level)
      : missingColumn(table, "drawdown", names || owner ? "drawdown_m" : "WELL (m)");
  }
  if (names) return { time, series: [longSeries(table, names, column, wells, owner)] };
  if (owner === undefined) throw unowned();
  return { time, series: [{ column, wellOf: () => owner }] };
}

/** Refuses a code such as -9999 that stands far outside the other values. */
function checkCodes(table: TextTable, { cells }: Column, values: Float64Array): void {
  const row = cells.findIndex((cell) => NO_DATA.test(cell));
  if (row < 0 || values.some((value, k) => !NO_DATA.test(cells[k]) && Math.abs(value) > Math.abs(values[row]) / 3))
    return;
  throw rowError(table, row, `${cells[row]} looks like a code for no reading, expected an empty cell in its place`);
}

/** The readings in a table. `owner` is the well whose file it is, if the problem says so. */
export function readingsOfTable(table: TextTable, settings: RecordSettings, owner?: string): ReadingSet[] {
  const { wells, units, positive } = settings;
  const { time, series } = layoutOf(table, wells, owner);
  const times = columnNumbers(table, time);
  const timeUnit = columnUnit(table, time, "time", { key: "units.time", unit: units.time });
  return series.map(({ column, wellOf }): ReadingSet => {
    const isRise = RISE_HEADINGS.includes(column.label);
    if (!isRise && LEVEL.test(`${column.label} ${wordsOf(column.headingUnit ?? "")} ${wordsOf(column.unit ?? "")}`)) {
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
