// The arrays that a system holds: masks, the pupil's image and influence functions.
import { InputError, type NdArray } from "@ao/core";
import { checkArray, describe, formatShape } from "@ao/core/internal";
import type { Mask, Samples } from "./system.js";

/** The values of an array, or of rows, which are yet to be checked. `contents` says what the rows should hold. */
export function flatten(
  name: string,
  given: Mask | Samples,
  contents: string,
): { values: ArrayLike<unknown>; shape: readonly number[] } {
  if (typeof given === "string") {
    throw new InputError(`${name} is the path ${describe(given)}, expected an array; loadSystem reads paths.`);
  }
  if (typeof given === "object" && given !== null && "shape" in given) {
    checkArray(name, given);
    return { values: given.data, shape: given.shape };
  }
  if (!Array.isArray(given) || !given.every((row) => Array.isArray(row))) {
    throw new InputError(`${name} is ${describe(given)}, expected a path or rows of ${contents}.`);
  }
  const rows: unknown[][] = given;
  const ragged = rows.findIndex((row) => row.length !== rows[0].length);
  if (ragged >= 0) {
    throw new InputError(`${name} has ${rows[ragged].length} values in row ${ragged}, expected ${rows[0].length}.`);
  }
  return { values: rows.flat(), shape: [rows.length, rows[0]?.length ?? 0] };
}

/** Finite samples, not all zero, with one of these numbers of axes. */
export function readSamples(name: string, given: Samples, ranks: readonly number[]): NdArray {
  const { values, shape } = flatten(name, given, "numbers");
  if (!ranks.includes(shape.length)) {
    throw new InputError(`${name} has shape ${formatShape(shape)}, expected ${ranks.join(" or ")} axes.`);
  }
  const data = new Float64Array(values.length);
  for (let index = 0; index < data.length; index++) {
    const value = values[index];
    if (typeof value !== "number" || !Number.isFinite(value)) {
      throw new InputError(`${name} holds ${describe(value)} at index ${index} (from 0), expected a finite number.`);
    }
    data[index] = value;
  }
  if (!data.some((value) => value !== 0)) throw new InputError(`${name} holds only zeros, expected other values too.`);
  return { data, shape };
}
