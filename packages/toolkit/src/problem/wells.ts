import type { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { columnNumbers, nearestName, rowError, type TextTable, titleOf } from "@ao/io/internal";
import type * as z from "zod";
import type { ProblemWell } from "./api.js";
import { type Column, columnInSI, columnUnit, findColumn, requireColumn } from "./columns.js";
import { type Files, NamedFile } from "./files.js";
import { keyError, type KeyPath } from "./format.js";
import { either, file, list, name, quantity, section } from "./keys.js";
import { toSI, type Unit } from "./units.js";

/** What a table may call its column of wells. */
export const WELL_HEADINGS = [
  "well",
  "piezometer",
  "wells",
  "bore",
  "borehole",
  "monitoring well",
  "observation point",
  "observation well",
  "obs well",
  ...["brunnen", "messstelle", "peilbuis", "puits", "pozo"],
].flatMap((noun) => [noun, ...["name", "id", "no", "number", "#"].map((word) => `${noun} ${word}`)]);

const SUMMARY = /^((grand )?totals?|sum|mean|average):?$/i;
const METRE: Unit = { text: "m", factor: 1 };

const well = section("a well", {
  name,
  x: quantity("length"),
  y: quantity("length"),
  radius: quantity("length", "positive").optional(),
});

export const wellsKey = either([file, list(well, "well")], "a list of wells, or the path of a table of them");

/** Matches what people write to the wells' names. */
export interface WellFinder {
  /** The well's name as the problem spells it, whatever the case and spacing. */
  find(text: string): string | undefined;
  /** The "expected" half of a message about text that names no well. */
  expected(text: string): string;
}

const fold = (text: string): string =>
  text
    .normalize("NFKC")
    .replace(/\s/g, "")
    .replace(/[‐–—−]/g, "-")
    .toLowerCase();

export function wellFinder(wells: readonly Pick<ProblemWell, "name">[]): WellFinder {
  const names = wells.map(({ name }) => name);
  const [exact, folded] = [new Set(names), new Map(names.map((name) => [fold(name), name]))];
  return {
    find: (text) => (exact.has(text) ? text : folded.get(fold(text))),
    expected(text) {
      // A spreadsheet turns 007 into 7.
      const nearest = names.find((name) => Number(name) === Number(text)) ?? nearestName(text, names);
      return `one of the wells; the nearest is ${describe(nearest)}`;
    },
  };
}

/** The well that a key names, as the problem spells it. */
export function readWell(text: string, path: KeyPath, wells: WellFinder): string {
  const well = wells.find(text);
  if (well !== undefined) return well;
  throw keyError(path, `is ${describe(text)}, expected ${wells.expected(text)}`);
}

/** The column of wells' names. A heading such as "name" or "id" serves only if none says "well". */
export const findWellColumn = (table: TextTable): Column | undefined =>
  findColumn(table, "well", WELL_HEADINGS) ??
  findColumn(table, "well", ["name", "observed", "observation", "obs", "location", "station"]) ??
  findColumn(table, "well", ["id"]);

function radiiOf(table: TextTable, fallback: Unit | undefined): Float64Array | undefined {
  const radius = findColumn(table, "radius", ["radius", "well radius", "screen radius", "rw"], "length");
  const column = radius ?? findColumn(table, "diameter", ["diameter", "well diameter", "screen diameter"], "length");
  if (!column) {
    const like = table.columns.find(({ heading }) => /radius|diameter/i.test(heading));
    if (!like) return undefined;
    const fix = 'head it "radius (m)" if it is the well\'s, and otherwise remove it';
    throw rowError(table, "header", `${titleOf(like)} is not understood; ${fix}`);
  }
  // A radius is often in a smaller unit than the coordinates, so it need not agree with them.
  const { factor } = columnUnit(table, column, "length", { key: "units.length", fallback });
  return columnNumbers(table, column, true).map((value, row) => {
    if (value <= 0) throw rowError(table, row, `the ${column.label} is ${value}, expected above 0 or an empty cell`);
    return value * factor * (radius ? 1 : 0.5);
  });
}

function wellsOfTable(table: TextTable, unit: Unit | undefined): ProblemWell[] {
  const names = findWellColumn(table) ?? requireColumn(table, "well", WELL_HEADINGS);
  const axes = [
    ["x", "easting", "east"],
    ["y", "northing", "north"],
  ].map(([axis, ...others]) =>
    requireColumn(table, `${axis} coordinate`, [axis, `${axis} coordinate`, `${axis} coord`, ...others], "length"),
  );
  // Bare headings are the problem file's own keys, so they are in metres, unless one of them says otherwise.
  const written = axes.map((column) =>
    columnUnit(table, column, "length", { key: "units.length", unit, fallback: METRE }),
  );
  const fallback = unit ?? (written.every(({ factor }) => factor === 1) ? METRE : undefined);
  const [xs, ys] = axes.map((column) => columnInSI(table, column, "length", { key: "units.length", unit, fallback }));
  const radii = radiiOf(table, fallback);
  return names.cells.map((name, row) => {
    const [x, y, radius] = [xs[row], ys[row], radii?.[row] ?? NaN];
    const lacking = name === "" ? "name" : Number.isNaN(x) ? "x" : Number.isNaN(y) ? "y" : undefined;
    if (lacking) throw rowError(table, row, `the well has no ${lacking}, expected a name, x and y for each`);
    if (row === xs.length - 1 && SUMMARY.test(name)) {
      throw rowError(table, row, `the row ${describe(name)} looks like a summary, expected only wells; remove it`);
    }
    return { name, x, y, ...(radius > 0 && { radius }) };
  });
}

function checkNames(wells: readonly ProblemWell[], refuse: (index: number, clause: string) => InputError): void {
  const seen = new Map<string, string>();
  wells.forEach(({ name }, index) => {
    const earlier = seen.get(fold(name));
    if (earlier === name) throw refuse(index, `repeats the name ${describe(name)}, expected each well once`);
    if (earlier !== undefined) {
      throw refuse(
        index,
        `is named ${describe(name)} and another ${describe(earlier)}, expected names that differ by more than case or spaces`,
      );
    }
    seen.set(fold(name), name);
  });
}

/** The wells in metres. `unit` is that of bare lengths. */
export function readWells(given: z.output<typeof wellsKey>, files: Files, unit?: Unit): ProblemWell[] {
  if (given instanceof NamedFile) {
    const table = files.table(given);
    const wells = wellsOfTable(table, unit);
    checkNames(wells, (row, clause) => rowError(table, row, `this well ${clause}`));
    return wells;
  }
  const wells = given.map(({ name, x, y, radius }) => ({
    name,
    x: toSI(x, unit),
    y: toSI(y, unit),
    ...(radius && { radius: toSI(radius, unit) }),
  }));
  checkNames(wells, (index, clause) => keyError(["wells", index], clause));
  return wells;
}
