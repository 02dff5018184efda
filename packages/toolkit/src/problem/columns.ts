// The columns of a table by what they hold, and their values in SI units.
import type { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { columnNumbers, titleOf, isNumber, rowError, type TableColumn, type TextTable } from "@ao/io/internal";
import { splitHeading, wordsOf } from "./headings.js";
import { DefaultUnit, type Dimension, EXAMPLES, expectedUnit, type Unit, unitFactor, used } from "./units.js";

/** A column whose heading is understood. */
export interface Column extends TableColumn {
  /** The heading without its unit, in lower case with single spaces. */
  readonly label: string;
  /** The unit in the heading, as written. `unit` is that in a row of units. */
  readonly headingUnit?: string;
}

/** What the problem file says of a column's unit. */
export interface StatedUnit {
  /** The key that does, or could, such as "units.time". */
  readonly key: string;
  /** The key's value. The table must agree with it, unless it is a {@link DefaultUnit}. */
  readonly unit?: Unit;
  /** The unit if neither says. */
  readonly fallback?: Unit;
}

const MOST_LISTED = 8;
/** How closely a column that was converted and rounded follows its source. */
const ROUNDING = 1e-3;

export function labeled(column: TableColumn): Column {
  const { label, unit } = splitHeading(column.heading);
  return { ...column, label: wordsOf(label), headingUnit: unit };
}

const compact = (words: string): string => words.replaceAll(" ", "");

/** Of two columns that hold the same values in different units, the one in the smaller unit. */
function finerTwin(table: TextTable, pair: readonly Column[], dimension: Dimension): Column | undefined {
  const [a, b] = pair.map((column) => unitFactor(column.headingUnit ?? column.unit ?? "", dimension));
  if (!a || !b || a === b || pair[0].label !== pair[1].label) return undefined;
  const [first, second] = pair.map((column) => columnNumbers(table, column));
  const agrees = (value: number, row: number): boolean =>
    Object.is(value, second[row]) ? !value : Math.abs(a * value - b * second[row]) <= ROUNDING * Math.abs(a * value);
  return first.every(agrees) ? pair[a < b ? 0 : 1] : undefined;
}

/** The one column with any of these names, which are in lower case. If it has a dimension, a unit may follow. */
export function findColumn(
  table: TextTable,
  noun: string,
  names: readonly string[],
  dimension?: Dimension,
): Column | undefined {
  const known = new Set(names.map(compact));
  const named = table.columns.flatMap((column): Column[] => {
    const whole = wordsOf(column.heading);
    if (known.has(compact(whole))) return [{ ...column, label: whole }];
    const found = labeled(column);
    return known.has(compact(found.label)) && (dimension || /[([]/.test(column.heading)) ? [found] : [];
  });
  // A logger's time of day is no rival to its elapsed time.
  const numeric = dimension ? named.filter(({ cells }) => cells.some(isNumber)) : [];
  const twin = dimension && numeric.length === 2 && finerTwin(table, numeric, dimension);
  if (twin) return twin;
  const [first, second] = numeric.length > 0 ? numeric : named;
  if (!second) return first;
  const both = `${describe(first.heading)} and ${describe(second.heading)}`;
  throw rowError(table, "header", `the columns ${both} could each be the ${noun}; remove or rename one`);
}

/** The error for a table that lacks a column. */
export function missingColumn(table: TextTable, noun: string, example: string): InputError {
  const expected = `expected a column for the ${noun}, such as "${example}"`;
  if (table.headerLine === undefined) return rowError(table, 0, `found no header above this row, ${expected}`);
  const headings = table.columns.map(({ heading }) => describe(heading));
  const found = headings.slice(0, MOST_LISTED).join(", ") + (headings.length > MOST_LISTED ? ", …" : "");
  return rowError(table, "header", `found the headings ${found}, ${expected}`);
}

/** As {@link findColumn}, for a column that must be there. */
export function requireColumn(table: TextTable, noun: string, names: readonly string[], dimension?: Dimension): Column {
  const column = findColumn(table, noun, names, dimension);
  if (column) return column;
  throw missingColumn(table, noun, dimension ? `${names[0]} (${EXAMPLES[dimension][0]})` : names[0]);
}

/** A column's unit, from its heading, the row of units or the problem file. */
export function columnUnit(table: TextTable, column: Column, dimension: Dimension, stated: StatedUnit): Unit {
  const refuse = (clause: string): InputError => rowError(table, "header", `${titleOf(column)} ${clause}`);
  const written = [column.headingUnit, column.unit].flatMap((text): Unit[] => {
    if (text === undefined) return [];
    const factor = unitFactor(text, dimension);
    if (factor !== undefined) return [{ text, factor }];
    // "m" is no usual unit of time, but the problem file may settle it.
    const isMinutes = dimension === "time" && /^\W*m\W*$/i.test(text);
    if (isMinutes && stated.unit?.factor === 60) return [];
    const expected = isMinutes
      ? 'which could be metres or minutes; write "min"'
      : `expected ${expectedUnit(dimension)}`;
    throw refuse(`has the unit ${describe(text)}, ${expected}`);
  });
  const unit = written.at(0) ?? stated.unit ?? stated.fallback;
  if (!unit) {
    const [si] = EXAMPLES[dimension];
    throw refuse(
      `has no unit, expected one in its heading, such as "(${si})", or as ${stated.key} in the problem file`,
    );
  }
  for (const [source, other] of [
    ["the row of units", written.at(1)],
    [stated.key, stated.unit],
  ] as const) {
    if (!other) continue;
    if (Math.abs(other.factor / unit.factor - 1) <= 1e-12) {
      used(other);
      continue;
    }
    const both = `is in ${describe(unit.text)} but ${source} says ${describe(other.text)}`;
    if (!(other instanceof DefaultUnit)) throw refuse(`${both}, expected them to agree`);
    other.conflict ??= refuse(`${both} and applies to nothing else; correct the heading, or remove the key`);
  }
  return used(unit);
}

/** A column's values in SI units, with NaN where one is missing. */
export function columnInSI(table: TextTable, column: Column, dimension: Dimension, stated: StatedUnit): Float64Array {
  const { factor } = columnUnit(table, column, dimension, stated);
  return columnNumbers(table, column).map((value) => value * factor);
}
