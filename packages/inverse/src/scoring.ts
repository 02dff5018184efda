import { dot } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";
import type { Slope } from "./likelihood.js";
import { fromRows } from "./operators.js";

const SWEEPS = 2000;
/** The fraction added to F's diagonal, so that the differences' error cannot drive a redundant parameter. */
const DAMPING = 1e-6;
/** An eigenvalue of F, scaled to a unit diagonal, that is below this is the differences' error. */
const UNINFORMED = 1e-10;

/** The rise of a log-likelihood over a step d, as gᵀ d − dᵀ F d / 2, with its score g and Fisher information F. */
export class ScoringModel {
  private readonly score: Float64Array;
  private readonly fisher: readonly Float64Array[];
  private readonly isFixed: readonly boolean[];

  /** A parameter with no slope is fixed. */
  constructor(slopes: readonly (Slope | undefined)[]) {
    const information = (a?: Slope, b?: Slope): number =>
      a && b ? dot(a.covariance, b.covariance) / 2 + dot(a.residual, b.residual) : 0;
    this.score = Float64Array.from(slopes, (slope) => slope?.score ?? 0);
    this.fisher = slopes.map((a) => Float64Array.from(slopes, (b) => information(a, b)));
    this.isFixed = slopes.map((slope) => slope === undefined);
  }

  /** The best step in a box, by coordinate ascent. F may be singular. */
  bestStep({ lower, upper }: { lower: number[]; upper: number[] }): { step: Float64Array; rise: number } {
    const { score, fisher } = this;
    const step = new Float64Array(score.length);
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let j = 0; j < step.length; j++) {
        const curvature = fisher[j][j];
        if (curvature === 0) continue;
        const free = (score[j] - dot(fisher[j], step) + curvature * step[j]) / ((1 + DAMPING) * curvature);
        step[j] = Math.min(Math.max(free, lower[j]), upper[j]);
      }
    }
    return { step, rise: step.reduce((total, entry, j) => total + entry * (score[j] - dot(fisher[j], step) / 2), 0) };
  }

  /** The roots of F⁻¹'s diagonal: Infinity for a parameter that has no effect, or that others can make up for. */
  standardErrors(): number[] {
    const { fisher, isFixed } = this;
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
      return isFixed[j] ? 0 : Math.sqrt(variance) / scale;
    });
  }
}
