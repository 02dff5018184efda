// The columns of a table of phasors.
import type { Complex } from "@ao/core";
import { describe } from "@ao/core/internal";
import { columnNumbers, rowError, titleOf, type TextTable } from "@ao/io/internal";
import { type Column, columnInSI, columnUnit, findColumn, type StatedUnit } from "../problem/columns.js";
import { checkCodes } from "../problem/records/table.js";
import { type Dimension, unitFactor } from "../problem/units.js";
import type { PhasorReading } from "./api.js";
import { COVARIANCE, isCovariance, type Notation, notationOf, phasorOf, type PhasorSettings } from "./notation.js";

/** What headings call each part of a phasor. */
const PARTS: Readonly<Record<Notation[number], readonly string[]>> = {
  re: ["re", "real"],
  im: ["im", "imag", "imaginary"],
  cos: ["cos", "cosine"],
  sin: ["sin", "sine"],
  amplitude: ["amplitude", "amp"],
  phase: ["phase"],
  lag: ["lag", "phase lag", "time lag", "delay"],
};
const DEGREE = Math.PI / 180;
const ANGLES = new Map([
  ...["rad", "radian", "radians"].map((name) => [name, 1] as const),
  ...["deg", "degree", "degrees", "°"].map((name) => [name, DEGREE] as const),
]);
const AREAS = ["m2", "cm2", "mm2", "ft2"];
const HERTZ = ["hz"];

/** A column whose unit, which is none of those of the problem file, may end its heading or stand in brackets. */
function findWithUnit(table: TextTable, noun: string, names: readonly string[], units: readonly string[]) {
  const headings = names.flatMap((name) => [name, ...units.map((unit) => `${name} ${unit}`)]);
  const column = findColumn(table, noun, headings, "time");
  const written =
    column && (units.findLast((unit) => column.label.endsWith(unit)) ?? column.headingUnit ?? column.unit);
  return (
    column && {
      column,
      unit: written
        ?.normalize("NFKC")
        .toLowerCase()
        .replace(/[\s^()[\]]/g, ""),
    }
  );
}

function unitError(table: TextTable, column: Column, unit: string | undefined, expected: string): Error {
  const found = unit === undefined ? "no unit" : `the unit ${describe(unit)}`;
  return rowError(table, "header", `${titleOf(column)} has ${found}, expected ${expected}`);
}

/** Each row's period in s, from a column of periods or of frequencies. */
export function findPeriods(table: TextTable, { units }: PhasorSettings): Float64Array | undefined {
  const periods = findColumn(table, "period", ["period", "pumping period"], "time");
  if (periods) return columnInSI(table, periods, "time", { key: "units.time", unit: units.time });
  const found = findWithUnit(table, "frequency", ["frequency", "freq", "f"], HERTZ);
  if (found && found.unit !== "hz") throw unitError(table, found.column, found.unit, '"(Hz)", or periods in its place');
  return found && columnNumbers(table, found.column).map((frequency) => 1 / frequency);
}

/** The columns of one phasor. */
export interface PhasorColumns {
  /** Its first column, for messages. */
  readonly column: Column;
  /** The size of its unit. */
  readonly factor: number;
  /** In SI units, or nothing if both of the row's cells are empty. */
  at(row: number, period: number): Complex | undefined;
}

interface Sought {
  readonly noun: string;
  /** What headings may call it, before or after the part. "" stands for the part alone. */
  readonly names: readonly string[];
  readonly dimension: Dimension;
  readonly stated: StatedUnit;
  /** Whether an amplitude may come without a phase, under one of `names`. */
  readonly mayBeReal?: boolean;
}

function anglesOf(table: TextTable, { column, unit }: { column: Column; unit?: string }, part: string) {
  const values = columnNumbers(table, column);
  const [angle, time] = [ANGLES.get(unit ?? ""), part === "lag" ? unitFactor(unit ?? "", "time") : undefined];
  if (angle) return (row: number): number => angle * values[row];
  if (time) return (row: number, period: number): number => (2 * Math.PI * time * values[row]) / period;
  throw unitError(table, column, unit, `"(rad)" or "(deg)"${part === "lag" ? ", or a unit of time" : ""}`);
}

/** The two columns of a phasor in any notation, if the table has it. */
export function findPhasor(table: TextTable, sought: Sought, settings: PhasorSettings): PhasorColumns | undefined {
  const { noun, names, dimension, stated, mayBeReal } = sought;
  const found = new Map<string, { column: Column; unit?: string }>();
  for (const [part, words] of Object.entries(PARTS)) {
    // A letter after the part is a unit, as in "lag (s)".
    const headings = names.flatMap((name) =>
      words.flatMap((word) => [`${name} ${word}`, ...(name.length > 1 ? [`${word} ${name}`] : [])]),
    );
    if (part === "amplitude" && mayBeReal) headings.push(...names);
    const title = `${part} of the ${noun}`;
    const isAngle = part === "phase" || part === "lag";
    const angle = isAngle ? findWithUnit(table, title, headings, [...ANGLES.keys()]) : undefined;
    const column = isAngle ? angle?.column : findColumn(table, title, headings, dimension);
    if (column) found.set(part, angle ?? { column });
  }
  if (found.size === 0) return undefined;
  const isReal = mayBeReal && found.size === 1 && found.has("amplitude");
  const notation = notationOf(isReal ? ["amplitude", "phase"] : [...found.keys()]);
  const [main, other] = (notation ?? []).map((part) => found.get(part));
  if (!notation || !main) {
    const headings = Array.from(found.values(), ({ column }) => describe(column.heading)).join(" and ");
    const pairs = "re and im, cos and sin, or amplitude and a phase or a lag";
    throw rowError(table, "header", `the ${noun} has ${headings}, expected one pair of columns: ${pairs}`);
  }
  const { column } = main;
  const first = columnInSI(table, column, dimension, stated);
  for (const part of found.values()) checkCodes(table, part.column, columnNumbers(table, part.column));
  const isPolar = notation[0] === "amplitude";
  const values = other && !isPolar ? columnInSI(table, other.column, dimension, stated) : undefined;
  const second = other && isPolar ? anglesOf(table, other, notation[1]) : (row: number) => values?.[row] ?? 0;

  const at: PhasorColumns["at"] = (row, period) => {
    const [a, b] = [first[row], second(row, period)];
    if (Number.isNaN(a) && (Number.isNaN(b) || !other)) return undefined;
    if (Number.isNaN(a + b))
      throw rowError(table, row, `the ${noun} has one of its two parts, expected both or neither`);
    if (a < 0 && isPolar && other) throw rowError(table, row, `the ${noun}'s amplitude is ${a}, expected at least 0`);
    return phasorOf(notation, a, b, settings);
  };
  return { column, factor: columnUnit(table, column, dimension, stated).factor, at };
}

/** Each row's covariance in m², from three columns or from one of standard deviations. `factor` is the phasor's unit. */
export function findCovariances(table: TextTable, factor: number): (row: number) => PhasorReading["covariance"] {
  const entries = ["rr", "ri", "ii"].map((entry) =>
    findWithUnit(table, "covariance", [`cov ${entry}`, `covariance ${entry}`], AREAS),
  );
  const deviation = findColumn(table, "standard deviation", ["sd", "std", "sigma", "standard deviation"], "length");
  const given = entries.filter((entry) => entry !== undefined);
  if (given.length === 0 && !deviation) return () => undefined;
  if (given.length !== (deviation ? 0 : 3)) {
    const expected = "all of cov_rr, cov_ri and cov_ii, or else one column sd";
    throw rowError(table, "header", `found ${titleOf(given[0].column)}, expected ${expected}`);
  }
  const stated = { key: "units.drawdown", fallback: { text: "the phasor's unit", factor } };
  const deviations = deviation && columnInSI(table, deviation, "length", stated);
  const columns = given.map(({ column, unit }) => {
    const length = unit === undefined ? factor : unit.endsWith("2") && unitFactor(unit.slice(0, -1), "length");
    if (!length) throw unitError(table, column, unit, 'the square of a length, such as "(m2)"');
    return columnNumbers(table, column).map((value) => value * length ** 2);
  });
  return (row) => {
    const variance = deviations ? deviations[row] * Math.abs(deviations[row]) : NaN;
    const [a, b, c] = deviations ? [variance, 0 * variance, variance] : columns.map((values) => values[row]);
    if ([a, b, c].every(Number.isNaN)) return undefined;
    if (isCovariance([a, b, c])) return [a, b, c];
    const found = deviations ? `the standard deviation is ${deviations[row]} m` : `the covariance is ${a}, ${b}, ${c}`;
    throw rowError(table, row, `${found}, expected ${deviations ? "at least 0" : COVARIANCE}`);
  };
}
