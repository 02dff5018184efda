// The damped or truncated inverse of a tall matrix, from the eigenvectors of AᵀA, which is far smaller than A.
import { InputError, type NdArray } from "@ao/core";
import { checkInteger, describe, rounded } from "@ao/core/internal";
import { matmul, symmetricEigen } from "@ao/linalg";
import type { ControlMatrixOptions, InvertedModes } from "./api.js";

export type InverseOptions = Pick<ControlMatrixOptions, "damping" | "modes" | "threshold" | "threads">;

export interface DampedInverse extends InvertedModes {
  /** The symmetric W for which the inverse is W Aᵀ. */
  readonly weights: NdArray;
}

/** With N actuators, tip and tilt have about 1.5 / √N of the largest singular value. This takes 2% from them. */
const defaultDamping = (actuators: number): number => rounded(0.2 / Math.sqrt(actuators), 2);
/** Squaring loses the singular values below 1e-8 of the largest, and float32 files those below 1e-7. */
const NEGLIGIBLE = 1e-6;

function checkShare(name: string, value: number): void {
  if (typeof value === "number" && value >= 0 && value <= 1) return;
  throw new InputError(`${name} is ${describe(value)}, expected a share of the largest singular value, from 0 to 1.`);
}

export function checkInverseOptions({ damping = 0, modes = 1, threshold = 0 }: InverseOptions): void {
  checkShare("damping", damping);
  checkInteger("modes", modes, 1);
  checkShare("threshold", threshold);
}

/** A kept singular value σ becomes σ / (σ² + (damping · σ₁)²). */
export function dampedInverse(A: NdArray, options: InverseOptions): DampedInverse {
  const isTruncated = options.modes !== undefined || options.threshold !== undefined;
  const { damping = isTruncated ? 0 : defaultDamping(A.shape[1]), modes = Infinity, threshold = 0, threads } = options;
  const { values, vectors } = symmetricEigen(matmul(A, A, { transposeA: true, threads }), { threads });
  const size = values.length;
  const largest = Math.sqrt(values[size - 1]);
  const singularValues = values
    .toReversed()
    .map((square) => (square > (NEGLIGIBLE * largest) ** 2 ? Math.sqrt(square) : 0));
  const kept = Math.min(modes, singularValues.filter((value) => value > 0 && value >= threshold * largest).length);
  const roots = values.map((square, k) => (k < size - kept ? 0 : (square + (damping * largest) ** 2) ** -0.5));
  vectors.data.forEach((value, at) => (vectors.data[at] = value * roots[at % size]));
  return { singularValues, kept, damping, weights: matmul(vectors, vectors, { transposeB: true, threads }) };
}
