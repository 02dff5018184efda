// The empirical interpolation method of Barrault, Maday, Nguyen and Patera (2004).
import { InputError } from "@ao/core";
import { addScaled, checkFunction, checkInteger, checkOptions, checkPositive, describe } from "@ao/core/internal";
import type { TrainingSet } from "./api.js";
import { toNumbers } from "./model.js";
import { readTrainingSet } from "./training-set.js";

/** The options of {@link empiricalInterpolation}. */
export interface InterpolationOptions {
  /** The largest error to leave at the training points, relative to the largest value; 1e-6 by default. */
  tolerance?: number;
  /** The most terms; by default, one for each training point. */
  maxTerms?: number;
}

/** A field that depends on parameters, as Σ value(indices[t], μ) · terms[t]. */
export interface Interpolation {
  /** The fixed fields. Each is 1 at its own index and 0 at the others. */
  readonly terms: Float64Array[];
  /** The entries that are interpolated. */
  readonly indices: number[];
  /** The largest relative error at the training points. It exceeds the tolerance only if `maxTerms` came first. */
  readonly error: number;
  /** The factor of each term. */
  coefficients(parameters: ArrayLike<number>): number[];
}

/** The entry of largest magnitude. */
function peakOf(rows: readonly Float64Array[]): { row: number; index: number; size: number } {
  const peak = { row: 0, index: 0, size: 0 };
  rows.forEach((values, row) => {
    for (let index = 0; index < values.length; index++) {
      if (Math.abs(values[index]) > peak.size) Object.assign(peak, { row, index, size: Math.abs(values[index]) });
    }
  });
  return peak;
}

/**
 * Makes a coefficient affine in its parameters. `value(index, μ)` gives each of its `length` entries: one for each cell,
 * say. Assembling each term of the result gives the terms of an {@link AffineModel}.
 */
export function empiricalInterpolation(
  length: number,
  value: (index: number, parameters: Float64Array) => number,
  set: TrainingSet,
  options: InterpolationOptions = {},
): Interpolation {
  checkInteger("length", length, 1);
  checkFunction("value", value);
  const { points } = readTrainingSet(set);
  checkOptions(options, ["tolerance", "maxTerms"]);
  const { tolerance = 1e-6, maxTerms = points.length } = options;
  checkPositive("tolerance", tolerance);
  checkInteger("maxTerms", maxTerms, 1);
  const valueAt = (index: number, point: Float64Array): number => {
    const result = value(index, point);
    if (Number.isFinite(result)) return result;
    throw new InputError(`value(${index}, [${point.join(", ")}]) is ${describe(result)}, expected a finite number.`);
  };
  const residuals = points.map((point) => Float64Array.from({ length }, (_, index) => valueAt(index, point)));
  const [terms, indices]: [Float64Array[], number[]] = [[], []];
  let peak = peakOf(residuals);
  const largest = peak.size;
  while (peak.size > tolerance * largest && terms.length < maxTerms) {
    const { row, index } = peak;
    const term = residuals[row].map((entry) => entry / residuals[row][index]);
    for (const other of [...residuals, ...terms]) addScaled(other, -other[index], term);
    // What is left of this sample is rounding error, which must not be chosen again.
    residuals[row].fill(0);
    terms.push(term);
    indices.push(index);
    peak = peakOf(residuals);
  }
  const count = points[0].length;
  return {
    terms,
    indices: [...indices],
    error: largest === 0 ? 0 : peak.size / largest,
    coefficients(parameters) {
      const point = toNumbers("parameters", parameters, count);
      return indices.map((index) => valueAt(index, point));
    },
  };
}
