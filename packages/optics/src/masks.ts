import { InputError } from "@ao/core";
import { describe, formatShape } from "@ao/core/internal";
import { illumination, type Pupil } from "./illumination.js";
import { placementOf } from "./placement.js";
import { flatten } from "./samples.js";
import type { Mask, Sensor } from "./system.js";

/** An array with this many times too many rows is more likely an image than a mask. */
const LEAST_PIXELS = 3;

/** How a map of indices counts its subapertures. */
export type Numbering = "rows" | "columns" | "other";

/** The AOT standard's form of a map: −1 where there is no subaperture, and elsewhere 0, 1, 2, ... once each. */
export function isIndexMap(values: ArrayLike<unknown>): boolean {
  const indices = Array.from(values).filter((value) => value !== -1);
  const distinct = new Set(indices);
  return indices.length > 2 && indices.every((_, index) => distinct.has(index));
}

export function numberingOf({ mask }: Sensor): Numbering | undefined {
  if (mask === undefined) return undefined;
  const { values, shape } = flatten("mask", mask, "0 and 1");
  if (!isIndexMap(values)) return undefined;
  const [size] = shape;
  const rises = (at: (k: number) => number): boolean =>
    Array.from(values, (_, k) => values[at(k)])
      .filter((value) => value !== -1)
      .every((value, index) => value === index);
  if (rises((k) => k)) return "rows";
  return rises((k) => (k % size) * size + Math.floor(k / size)) ? "columns" : "other";
}

/** The n x n mask within `given`, checked. */
export function readMask(name: string, given: Mask, n: number, noun = "subapertures"): Uint8Array {
  const { values, shape } = flatten(name, given, "0 and 1");
  const [size] = shape;
  const border = (size - n) / 2;
  const advice =
    shape.length === 2 && size >= LEAST_PIXELS * n ? "; an image of the pupil belongs in telescope.pupil" : "";
  const misfit = `${name} has shape ${formatShape(shape)}, expected ${formatShape([n, n])} for ${n} ${noun}${advice}.`;
  if (shape.length !== 2 || shape[1] !== size || border < 0 || !Number.isInteger(border)) throw new InputError(misfit);
  const mask = new Uint8Array(n * n);
  const hasIndices = isIndexMap(values);
  for (let index = 0; index < values.length; index++) {
    const value = hasIndices ? values[index] !== -1 : values[index];
    if (value === 0 || value === false) continue;
    const [row, column] = [Math.floor(index / size), index % size];
    if (Math.min(row, column) < border || Math.max(row, column) >= n + border) throw new InputError(misfit);
    if (value !== 1 && value !== true) {
      const found = `${name} holds ${describe(value)} at row ${row}, column ${column} (from 0)`;
      const expected = value === -1 ? "0 or 1, or indices that count from 0 with none missing or repeated" : "0 or 1";
      throw new InputError(`${found}, expected ${expected}.`);
    }
    mask[(row - border) * n + column - border] = 1;
  }
  return mask;
}

export const halfLit = (lit: Float64Array): Uint8Array => Uint8Array.from(lit, (share) => (share >= 0.5 ? 1 : 0));

/** The n x n mask of the sensor at `index`: its own, checked, or the default. */
export function maskOf(sensor: Sensor, index: number, pupil: Pupil): Uint8Array {
  const mask =
    sensor.mask === undefined
      ? halfLit(illumination(pupil, sensor.subapertures, placementOf(sensor)))
      : readMask(`sensors[${index}].mask`, sensor.mask, sensor.subapertures);
  if (mask.includes(1)) return mask;
  const cause = sensor.mask === undefined ? "that the pupil lights by half, or a mask" : "in its mask";
  throw new InputError(`sensors[${index}] has no valid subaperture, expected at least one ${cause}.`);
}
