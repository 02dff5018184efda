// Which column is which: in a long table with a column of wells, a wide one with a column for each, or one well's own.
import type { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { titleOf, isNumber, rowError, type TextTable } from "@ao/io/internal";
import { type Column, findColumn, labeled, missingColumn } from "../columns.js";
import { splitHeading, wordsOf } from "../headings.js";
import { isUnit, unitFactor } from "../units.js";
import { findWellColumn, type WellFinder } from "../wells.js";
import { ASIDE, HEAD_HEADINGS, LEVEL, TIME_HEADINGS, VALUE_HEADINGS } from "./vocabulary.js";

/** A column of values, and whose they are. */
interface Series {
  readonly column: Column;
  readonly wellOf: (row: number) => string;
}

export function levelError(table: TextTable, column: Column): InputError {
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

/** Whether a column of a wide table, if it is no well's, may hold readings all the same. The first may number the rows. */
const isStray = ({ label, place, cells }: Column): boolean =>
  (label === "" ? place > 1 : !ASIDE.test(label)) && cells.some(isNumber);

function strayError(table: TextTable, column: Column, wells: WellFinder): InputError {
  const expected = wells.expected(splitHeading(column.heading).label);
  return rowError(table, "header", `${titleOf(column)} names no well, expected ${expected}`);
}

function wideSeries(table: TextTable, others: readonly Column[], wells: WellFinder): Series[] {
  const matches = others.map((column) => wellSeries(column, wells));
  const series = matches.filter((match) => match !== undefined);
  if (series.length === 0) return [];
  const stray = others.find((column, k) => !matches[k] && isStray(column));
  if (stray) throw strayError(table, stray, wells);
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
  const isUnderstood = ({ label, headingUnit }: Column): boolean =>
    TIME_HEADINGS.includes(label) || isUnit(headingUnit ?? "") || LEVEL.test(label);
  return columns.length === 2 && (headerLine === undefined || (mayBeTitle && !columns.map(labeled).some(isUnderstood)));
}

/** The column of times and those of values. `owner` is the well whose file it is, if the problem says so. */
export function layoutOf(table: TextTable, wells: WellFinder, owner?: string): { time: Column; series: Series[] } {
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
    if (level) throw levelError(table, level);
    const stray = names || owner !== undefined ? undefined : others.find(isStray);
    throw stray ? strayError(table, stray, wells) : missingColumn(table, "drawdown", "drawdown_m");
  }
  if (names) return { time, series: [longSeries(table, names, column, wells, owner)] };
  if (owner === undefined) throw unowned();
  return { time, series: [{ column, wellOf: () => owner }] };
}
