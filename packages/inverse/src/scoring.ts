// The small quadratic problems of Fisher scoring.
import { dot } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";
import { fromRows } from "./operators.js";

const SWEEPS = 2000;
/** Added to the information's diagonal, as a fraction, so that the differences' error cannot drive a redundant parameter. */
const DAMPING = 1e-6;
/** An eigenvalue of the scaled information below this is the differences' error. */
const UNINFORMED = 1e-10;

/** The step d that maximises gᵀ d − dᵀ F d / 2 between bounds, by coordinate ascent. F may be singular. */
export function stepWithin(
  score: Float64Array,
  fisher: readonly Float64Array[],
  lower: readonly number[],
  upper: readonly number[],
): Float64Array {
  const step = new Float64Array(score.length);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (let j = 0; j < step.length; j++) {
      const curvature = fisher[j][j];
      if (curvature === 0) continue;
      const free = (score[j] - dot(fisher[j], step) + curvature * step[j]) / ((1 + DAMPING) * curvature);
      step[j] = Math.min(Math.max(free, lower[j]), upper[j]);
    }
  }
  return step;
}

/** The roots of F⁻¹'s diagonal: Infinity for a parameter that has no effect, or that others can make up for. */
export function standardErrors(fisher: readonly Float64Array[]): number[] {
  const count = fisher.length;
  if (!fisher.every((row) => row.every(Number.isFinite))) return fisher.map(() => NaN);
  const scales = fisher.map((row, j) => Math.sqrt(row[j]) || 1);
  const scaled = fisher.map((row, i) => row.map((entry, j) => entry / scales[i] / scales[j]));
  const { values, vectors } = symmetricEigen(fromRows(scaled, count));
  return scales.map((scale, j) => {
    const variance = values.reduce((total, value, k) => {
      const share = vectors.data[j * count + k] ** 2;
      if (value > UNINFORMED) return total + share / value;
      return share > DAMPING ? Infinity : total;
    }, 0);
    return Math.sqrt(variance) / scale;
  });
}
