// A turbulence profile from a table of text: a row for each layer.
import { describe } from "@ao/core/internal";
import { columnNumbers, readTable, rowError, type TableColumn, type TextTable, titleOf } from "@ao/io/internal";
import { LEAST_HEIGHT } from "../doubts.js";
import type { ProfileColumns } from "./columns.js";

interface Quantity {
  readonly noun: string;
  readonly example: string;
  /** Matches a heading's letters and digits, in lower case. Its one group is what follows the name: the unit. */
  readonly heading: RegExp;
  /** What takes each unit to the system file's; "" is for none. Without this, the unit does not matter. */
  readonly units?: ReadonlyMap<string, number>;
  readonly isSigned?: boolean;
}

const spelt = (factor: number, ...names: string[]) => names.map((name) => [name, factor] as const);

const ALTITUDE: Quantity = {
  noun: "altitude",
  example: "altitude (m)",
  heading: /^(?:layer)?(?:altitudes?|heights?|(?:alt|ht|h|z)(?=(?:k?m)?$))(?:in)?(.*)$/,
  units: new Map([...spelt(1, "", "m", "metres", "meters"), ...spelt(1000, "km")]),
};
const STRENGTH: Quantity = {
  noun: "strength",
  example: "fraction",
  heading: /^(?:layer|relative)?(?:fraction|percent|cn2|weight|strength|share|(?:wt|j)$)(.*)$/,
};
const SPEED: Quantity = {
  noun: "wind speed",
  example: "wind speed (m/s)",
  heading: /^(?:(?:wind)?(?:speed|velocity)|wind(?!dir|angle|az)|(?:ws|v)(?=(?:ms)?$))(?:in)?(.*)$/,
  units: new Map([...spelt(1, "", "ms", "mps", "mpers", "ms1"), ...spelt(1 / 3.6, "kmh", "kmperh", "kph")]),
};
const DIRECTION: Quantity = {
  noun: "wind direction",
  example: "wind direction (deg)",
  heading: /^(?:wind)?(?:direction|dir|angle|azimuth)(?:in)?(.*)$/,
  units: new Map([...spelt(1, "", "deg", "degree", "degrees"), ...spelt(180 / Math.PI, "rad", "radians")]),
  isSigned: true,
};
/** In the order of the columns of a table without a header. */
const QUANTITIES = [ALTITUDE, STRENGTH, SPEED, DIRECTION];

const compact = (text: string): string =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/^\s*%/, "percent")
    .replace(/[^\p{L}\d]/gu, "");

function findColumn(table: TextTable, quantity: Quantity): { column: TableColumn; unit: string } | undefined {
  if (table.headerLine === undefined) {
    const column = table.columns.at(QUANTITIES.indexOf(quantity));
    return column && { column, unit: "" };
  }
  const [first, second] = table.columns.flatMap((column) => {
    const unit = quantity.heading.exec(compact(column.heading))?.[1];
    return unit === undefined ? [] : [{ column, unit: unit || compact(column.unit ?? "") }];
  });
  if (!second) return first;
  const both = `${describe(first.column.heading)} and ${describe(second.column.heading)}`;
  throw rowError(table, "header", `the columns ${both} could each be the ${quantity.noun}; remove or rename one`);
}

function readColumn(table: TextTable, quantity: Quantity): number[] | undefined {
  const found = findColumn(table, quantity);
  if (!found) return undefined;
  const { column, unit } = found;
  const factor = quantity.units ? quantity.units.get(unit) : 1;
  if (factor === undefined) {
    throw rowError(table, "header", `${titleOf(column)} has an unknown unit, expected one as in "${quantity.example}"`);
  }
  const values = Array.from(columnNumbers(table, column), (value, row) => {
    if (Number.isFinite(value) && (value >= 0 || quantity.isSigned)) return value * factor;
    const expected = quantity.isSigned ? "a number" : "a number, 0 or more";
    throw rowError(table, row, `found ${describe(column.cells[row])} in ${titleOf(column)}, expected ${expected}`);
  });
  const top = values.reduce((most, value) => Math.max(most, value), 0);
  if (quantity === ALTITUDE && unit === "" && top > 0 && top < LEAST_HEIGHT) {
    const advice = 'head it "altitude (m)" or "altitude (km)"';
    throw rowError(table, "header", `${titleOf(column)} reaches only ${top} and has no unit; ${advice}`);
  }
  return values;
}

function requireColumn(table: TextTable, quantity: Quantity): number[] {
  const values = readColumn(table, quantity);
  if (values) return values;
  throw rowError(table, "header", `no column holds the ${quantity.noun}, expected one such as "${quantity.example}"`);
}

export function readProfileTable(bytes: Uint8Array, name: string): ProfileColumns {
  const table = readTable(bytes, name, { isUnit: (cell) => QUANTITIES.some(({ units }) => units?.has(compact(cell))) });
  if (table.headerLine === undefined && table.columns.length > QUANTITIES.length) {
    const expected = `a header, or only ${QUANTITIES.map(({ noun }) => noun).join(", ")}`;
    throw rowError(table, 0, `found ${table.columns.length} columns, expected ${expected}`);
  }
  const [altitudes, strengths] = [ALTITUDE, STRENGTH].map((quantity) => requireColumn(table, quantity));
  const directions = readColumn(table, DIRECTION);
  return { altitudes, strengths, directions, speeds: (directions ? requireColumn : readColumn)(table, SPEED) };
}
