// The parts of a problem's schema. Each message is the "expected" half of an error.
import { choice, section, version } from "@ao/optics/internal";
import * as z from "zod";
import { NamedFile } from "./files.js";
import { DefaultUnit, type Dimension, EXAMPLES, expectedUnit, type Quantity, type Unit, unitFactor } from "./units.js";

export { choice, count, either, list, number, positive, section } from "@ao/optics/internal";

/** The keys that every model has. */
export const commonKeys = <const Model extends string>(model: Model) => ({ version, model: choice([model]) });

/** Text, without the spaces round it. A program may give a number. */
export const name = z
  .union([z.string(), z.number()], "a name")
  .transform((value) => String(value).trim())
  .refine((text) => text !== "", "a name");

/** The path of a file, relative to the problem file. */
export const file = z
  .string("a file's path")
  .min(1, "a file's path")
  .transform((path) => new NamedFile(path));

/** A value of any type that `read` understands. */
function readBy<T>(expected: string, read: (value: number | string) => T | undefined) {
  return z.union([z.number(), z.string()], expected).transform((given, context) => {
    const value = read(given);
    if (value !== undefined) return value;
    context.addIssue({ code: "custom", message: expected });
    return z.NEVER;
  });
}

function unitOf(text: string, dimension: Dimension): Unit | undefined {
  const factor = unitFactor(text, dimension);
  return factor === undefined ? undefined : { text, factor };
}

function quantityOf(given: number | string, dimension: Dimension): Quantity | undefined {
  if (typeof given === "number") return { value: given };
  const [, digits, text] = /^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i.exec(given) ?? [];
  const [value, unit] = [Number(digits), text ? unitOf(text, dimension) : undefined];
  return Number.isFinite(value) && (unit || !text) ? { value, unit } : undefined;
}

const RANGES = {
  any: { noun: "a number", test: () => true },
  positive: { noun: "a positive number", test: (value: number) => value > 0 },
  "not-negative": { noun: "a number from 0 up", test: (value: number) => value >= 0 },
};

/** A number, or text with a number and its unit. */
export function quantity(dimension: Dimension, range: keyof typeof RANGES = "any", expected?: string) {
  const { noun, test } = RANGES[range];
  const [si, other] = EXAMPLES[dimension];
  return readBy(expected ?? `${noun}, in ${si} or with its unit as in "2.5 ${other}"`, (given) => {
    const found = quantityOf(given, dimension);
    return found && test(found.value) ? found : undefined;
  });
}

/** The name of a unit, which may be left out. */
export const unit = (dimension: Dimension) =>
  readBy(expectedUnit(dimension), (given) => unitOf(String(given), dimension)).optional();

const defaultUnit = (dimension: Dimension) =>
  readBy(expectedUnit(dimension), (given): Unit | undefined => {
    const found = unitOf(String(given), dimension);
    return found && new DefaultUnit(found.text, found.factor);
  }).optional();

/** The units of bare numbers, and of columns that name none. */
export const units = section("units", {
  time: defaultUnit("time"),
  length: defaultUnit("length"),
  drawdown: defaultUnit("length"),
  rate: defaultUnit("rate"),
});

export type Units = z.output<typeof units>;
