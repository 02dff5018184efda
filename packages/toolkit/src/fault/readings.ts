// A table of steady pressures, and the unit that all of a problem's pressures must agree on.
import { describe } from "@ao/core/internal";
import { columnNumbers, rowError, type TextTable } from "@ao/io/internal";
import { type Column, columnInSI, columnUnit, findColumn, requireColumn } from "../problem/columns.js";
import { keyError, type KeyPath } from "../problem/format.js";
import { type Quantity, type Unit, unitFactor } from "../problem/units.js";
import { findWellColumn } from "../problem/wells.js";
import type { PressureReading } from "./api.js";
import type { FaultKeys } from "./schema.js";

const METRE: Unit = { text: "m", factor: 1 };
/** Stands for a column that names no unit. */
const UNSTATED: Unit = { text: "", factor: 1 };
const PRESSURES = ["pressure", "p", "head", "h", "hydraulic head", "water level"];
const SUMMARY = /^(total|sum|mean|average):?$/i;
const AXES = [
  ["x", "easting", "east"],
  ["y", "northing", "north"],
  ["z", "elevation"],
];

export const isHead = ({ text }: Unit): boolean => unitFactor(text, "length") !== undefined;

function lengthsOf(table: TextTable, dimension: number, unit: Unit | undefined) {
  const axes = AXES.slice(0, dimension).map(([axis, ...others]) =>
    requireColumn(table, `${axis} coordinate`, [axis, `${axis} coordinate`, ...others], "length"),
  );
  const stated = { key: "units.length", unit, fallback: METRE };
  // Bare headings are in metres, unless one of the others says otherwise.
  const isMetric = axes.every((column) => columnUnit(table, column, "length", stated).factor === 1);
  const fallback = unit ?? (isMetric ? METRE : undefined);
  const radius = findColumn(table, "radius", ["radius"], "length");
  const radiiOf = (column: Column) => {
    const { factor } = columnUnit(table, column, "length", { key: stated.key, fallback });
    return columnNumbers(table, column, true).map((value) => value * factor);
  };
  const coordinates = axes.map((column) => columnInSI(table, column, "length", { ...stated, fallback }));
  return { coordinates, radii: radius && radiiOf(radius) };
}

/** The readings in SI units, and the unit of their column if it has one. A row with no pressure is no reading. */
export function readingsOfTable(
  table: TextTable,
  dimension: number,
  units: FaultKeys["units"] = {},
): { readings: PressureReading[]; unit?: Unit } {
  const { coordinates, radii } = lengthsOf(table, dimension, units.length);
  const column = requireColumn(table, "pressure or head", PRESSURES, "pressure");
  const unit = columnUnit(table, column, "pressure", {
    key: "units.pressure",
    unit: units.pressure,
    fallback: UNSTATED,
  });
  const names = findWellColumn(table) ?? findColumn(table, "sensor", ["sensor"]);
  const readings = Array.from(columnNumbers(table, column)).flatMap((value, row): PressureReading[] => {
    if (Number.isNaN(value)) return [];
    const place = coordinates.map((values) => values[row]);
    const lacking = place.findIndex(Number.isNaN);
    if (lacking >= 0)
      throw rowError(table, row, `the reading has no ${AXES[lacking][0]}, expected each at a known place`);
    const [[x, y, z], name, radius] = [place, names?.cells[row], radii?.[row] ?? NaN];
    if (SUMMARY.test(name ?? "")) {
      throw rowError(table, row, `found ${describe(name)}, which looks like a summary, expected only readings`);
    }
    if (radius < 0) throw rowError(table, row, "the radius is negative, expected 0 or more, or an empty cell");
    const optional = { ...(name && { name }), ...(dimension === 3 && { z }), ...(radius > 0 && { radius }) };
    return [{ ...optional, x, y, pressure: value * unit.factor }];
  });
  if (readings.length > 0) return { readings, unit: unit === UNSTATED ? undefined : unit };
  throw rowError(
    table,
    "header",
    `the column ${describe(column.heading)} has no numbers, expected at least one reading`,
  );
}

/**
 * Refuses heads beside pressures, and a bare number beside one that is not in SI units, which it might be meant to share.
 * Gives one of the units, if any is stated.
 */
export function checkPressureUnits(given: readonly [KeyPath, Quantity][], stated: Unit | undefined): Unit | undefined {
  const units = [stated, ...given.map(([, { unit }]) => unit)].filter((unit) => unit !== undefined);
  // The noise is often in a smaller unit, so it suggests one only if nothing else does.
  const others = given.flatMap(([[key], { unit }]) => (unit && key !== "noise" ? [unit] : []));
  const scaled = (others.length > 0 ? others : units).find(({ factor }) => factor !== 1);
  for (const [path, { value, unit }] of given) {
    if (unit && isHead(unit) !== isHead(units[0])) {
      const both = `is in ${describe(unit.text)} but another pressure in ${describe(units[0].text)}`;
      throw keyError(path, `${both}, expected all to be heads or all to be pressures`);
    }
    if (!unit && !stated && scaled && value !== 0) {
      const both = `has no unit but another pressure is in ${describe(scaled.text)}`;
      throw keyError(path, `${both}, expected its unit with it or as units.pressure`);
    }
  }
  return units.at(0);
}
