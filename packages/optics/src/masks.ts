import { InputError } from "@ao/core";
import { checkArray, describe, formatShape } from "@ao/core/internal";
import { subapertureMask } from "./pupil.js";
import type { Mask, Sensor } from "./system.js";

function flatten(name: string, mask: Mask): { values: ArrayLike<unknown>; shape: readonly number[] } {
  if (typeof mask === "string") {
    throw new InputError(`${name} is the path ${describe(mask)}, expected an array; loadSystem reads paths.`);
  }
  if (typeof mask === "object" && mask !== null && "shape" in mask) {
    checkArray(name, mask);
    return { values: mask.data, shape: mask.shape };
  }
  if (!Array.isArray(mask) || !mask.every((row) => Array.isArray(row))) {
    throw new InputError(`${name} is ${describe(mask)}, expected a path or rows of 0 and 1.`);
  }
  const rows: unknown[][] = mask;
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0) {
    throw new InputError(`${name} has ${rows[ragged].length} values in row ${ragged}, expected ${rows[0].length}.`);
  }
  return { values: rows.flat(), shape: [rows.length, rows[0]?.length ?? 0] };
}

/** The n x n mask within `given`, checked. */
export function readMask(name: string, given: Mask, n: number): Uint8Array {
  const { values, shape } = flatten(name, given);
  const [size] = shape;
  const border = (size - n) / 2;
  const misfit = `${name} has shape ${formatShape(shape)}, expected ${formatShape([n, n])} for ${n} subapertures.`;
  if (shape.length !== 2 || shape[1] !== size || border < 0 || !Number.isInteger(border)) throw new InputError(misfit);
  const mask = new Uint8Array(n * n);
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value === 0 || value === false) continue;
    const [row, column] = [Math.floor(index / size), index % size];
    if (value !== 1 && value !== true) {
      throw new InputError(
        `${name} holds ${describe(value)} at row ${row}, column ${column} (from 0), expected 0 or 1.`,
      );
    }
    if (Math.min(row, column) < border || Math.max(row, column) >= n + border) throw new InputError(misfit);
    mask[(row - border) * n + column - border] = 1;
  }
  return mask;
}

/** The n x n mask of the sensor at `index`: its own, checked, or the default. */
export function maskOf(sensor: Sensor, index: number, obscuration = 0): Uint8Array {
  const mask =
    sensor.mask === undefined
      ? subapertureMask(sensor.subapertures, obscuration).data
      : readMask(`sensors[${index}].mask`, sensor.mask, sensor.subapertures);
  if (!mask.includes(1)) throw new InputError(`sensors[${index}] has no valid subaperture, expected at least one.`);
  return mask;
}
