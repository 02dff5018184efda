// Where in the spectrum of K x = λ M x a field has its variance.
import type { Pencil } from "../fractional/pencil.js";
import { lowerBound } from "../fractional/spectrum.js";
import type { Discretization } from "./discretize.js";

/** Above the knee an error may fall as slowly as the spectrum of a field this rough, whose variance is still finite. */
export const ENVELOPE_SMOOTHNESS = 0.25;

/** All but the first are in units of the first. */
export interface Scales {
  /** A bound below the eigenvalues. */
  readonly unit: number;
  /** No node takes most of its variance from eigenvalues above this. */
  readonly knee: number;
  /** A bound above the eigenvalues. */
  readonly top: number;
  /** How far rounding moves the lowest eigenvalues. */
  readonly rounding: number;
}

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

/** Bounds on a coarse scale, so that one rule serves while a parameter changes a little, and the prior is smooth in it. */
const roundUp = (value: number, base: number): number => base ** Math.ceil(Math.log(value) / Math.log(base) - 1e-9);

export function scalesOf(pencil: Pencil, { K, M, reactions }: Discretization, exponent: number): Scales {
  // This is at least half of the lowest eigenvalue.
  const halfLowest = lowerBound(M, pencil.stiffnessInverse());
  const step = 2 ** (1 / (2 * Math.ceil(exponent)));
  const unit = Math.max(reactions[0], roundUp(halfLowest, step) / step);
  return {
    unit,
    knee: roundUp(Math.max(reactions[1], 2 * halfLowest) / unit, step),
    top: roundUp(Math.max(pencil.highest() / unit, 2), 2),
    rounding: Number.EPSILON * roundUp(1 + sumOf(K.diagonal()) / sumOf(M.diagonal()) / unit, 2),
  };
}
