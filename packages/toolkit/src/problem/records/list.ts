// Readings that are written in the problem itself.
import { describe } from "@ao/core/internal";
import { formatPath, KeyError } from "@ao/optics/internal";
import * as z from "zod";
import type { DrawdownReading } from "../api.js";
import { keyError, type KeyPath } from "../format.js";
import { name, quantity, section } from "../keys.js";
import { type Quantity, toSI, type Unit } from "../units.js";
import type { ReadingSet, RecordSettings } from "./api.js";

export const reading = section("a reading", {
  well: name,
  time: quantity("time").optional(),
  drawdown: quantity("length").optional(),
  // A program that has parsed a table itself has these.
  time_s: z.number("a number of seconds").optional(),
  drawdown_m: z.number("a number of metres").optional(),
});

type Reading = z.output<typeof reading> | DrawdownReading;

/** A list of bare numbers, which is checked without the schema since a logger's has a hundred thousand. */
export class PlainReadings {
  constructor(readonly readings: readonly DrawdownReading[]) {}
}

function isPlain(value: unknown): value is DrawdownReading {
  const { well, time, drawdown } = (value ?? {}) as DrawdownReading;
  const hasAll = typeof well === "string" && Number.isFinite(time) && Number.isFinite(drawdown);
  return hasAll && Object.keys(value as object).length === 3;
}

export const markPlain = (value: unknown): unknown =>
  Array.isArray(value) && value.length > 0 && value.findIndex((item) => !isPlain(item)) < 0
    ? new PlainReadings(value as DrawdownReading[])
    : value;

/** `pathOf` gives the key of each. */
export function readingsOfList(
  list: readonly Reading[],
  pathOf: (index: number) => KeyPath,
  { wells, units, positive }: RecordSettings,
): ReadingSet {
  function valueOf(index: number, key: "time" | "drawdown", siKey: "time_s" | "drawdown_m", unit?: Unit): number {
    const given: Partial<Record<typeof key, Quantity | number> & Record<typeof siKey, number>> = list[index];
    const [plain, si] = [given[key], given[siKey]];
    if (plain === undefined) {
      if (si === undefined) throw keyError([...pathOf(index), key], "is missing, expected a number");
      return si;
    }
    if (si !== undefined) throw keyError(pathOf(index), `has both ${key} and ${siKey}, expected one of them`);
    return toSI(typeof plain === "number" ? { value: plain } : plain, unit);
  }
  const isUpward = positive === "up";
  const readings = list.map(({ well: text }, index) => {
    const well = wells.find(text);
    if (well === undefined) {
      throw keyError([...pathOf(index), "well"], `is ${describe(text)}, expected ${wells.expected(text)}`);
    }
    const value = valueOf(index, "drawdown", "drawdown_m", units.drawdown ?? units.length);
    return { well, time: valueOf(index, "time", "time_s", units.time), drawdown: isUpward ? 0 - value : value };
  });
  const error = (index: number, clause: string): KeyError =>
    new KeyError(pathOf(index), `${formatPath(pathOf(index))}: ${clause}.`);
  return { readings, isUpward, mayBeLevel: false, error };
}
