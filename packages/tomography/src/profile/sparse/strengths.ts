// Newton's method for the parts' strengths. The paper's alternation has the same fixed point, but a weight only nears
// zero in it, over hundreds of steps; this gets there exactly in a few.
import type { NdArray } from "@ao/core";
import { dot, rowsOf } from "@ao/core/internal";
import { nonNegativeSolve } from "../search.js";
import type { SpectralModel } from "./spectral-model.js";

const MOST_STEPS = 60;
const MOST_HALVINGS = 30;
/** The search ends when a step promises less than this share of the misfit. */
const TOLERANCE = 1e-7;

export interface Strengths {
  readonly x: Float64Array;
  readonly value: number;
  readonly converged: boolean;
}

/** The step d that minimises gᵀ d + ½ dᵀ H d with x + d ≥ 0. Layers and noise differ in units, so H is scaled first. */
function boundedStep(H: NdArray, gradient: Float64Array, x: Float64Array): Float64Array {
  const rows = rowsOf(H);
  const units = x.map((_, i) => rows[i][i] ** -0.5);
  const scaled = rows.map((row, i) => row.map((entry, j) => units[i] * entry * units[j]));
  const pull = units.map((unit, i) => unit * (dot(rows[i], x) - gradient[i]));
  return nonNegativeSolve(scaled, pull).map((value, i) => units[i] * value - x[i]);
}

/**
 * Minimises over the `free` parts, from `start`. With `prices`, the objective is the misfit plus what the parts cost;
 * if all are equal, its minimum is the paper's estimate for α = 1 / Σ xₗ. Without, it is the negative log-likelihood.
 */
export function fitStrengths(
  model: SpectralModel,
  start: Float64Array,
  free: readonly number[],
  prices?: readonly number[],
): Strengths {
  const evaluate = (at: Float64Array): { value: number; misfit: number } => {
    const { misfit, logDeterminant } = model.evaluate(at);
    const penalty = prices ? free.reduce((sum, l) => sum + prices[l] * at[l], 0) : logDeterminant;
    return { value: misfit + penalty, misfit };
  };
  let x = start;
  let here = evaluate(x);
  for (let count = 0; count < MOST_STEPS; count++) {
    const slopes = free.map((l) => (prices?.[l] ?? model.expectedDemand(l)) - model.demand(l));
    const isMoving = (_: number, k: number): boolean => x[free[k]] > 0 || slopes[k] < 0;
    const [moving, gradient] = [free.filter(isMoving), Float64Array.from(slopes.filter(isMoving))];
    if (moving.length === 0) return { x, value: here.value, converged: true };
    const curvature = model.curvature(moving, prices ? "misfit" : "likelihood");
    const step = boundedStep(
      curvature,
      gradient,
      Float64Array.from(moving, (l) => x[l]),
    );
    const promise = -dot(step, gradient);
    if (promise <= TOLERANCE * here.misfit) return { x, value: here.value, converged: true };

    for (let halvings = 0; ; halvings++) {
      if (halvings === MOST_HALVINGS) return { x, value: here.value, converged: false };
      const [trial, length] = [x.slice(), 0.5 ** halvings];
      moving.forEach((l, k) => (trial[l] = Math.max(x[l] + length * step[k], 0)));
      const there = evaluate(trial);
      if (!(there.value <= here.value - 0.1 * length * promise)) continue;
      [x, here] = [trial, there];
      break;
    }
  }
  return { x, value: here.value, converged: false };
}
