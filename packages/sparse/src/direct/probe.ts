// Rounding leaves a singular matrix with tiny pivots rather than zeros, and no threshold tells those from the honest
// small pivots of a hard matrix. A solve does: on a singular matrix, refinement changes the solution as much again.
import { partsOf } from "../compressed.js";
import { noise } from "../noise.js";
import type { Problem } from "./multifrontal.js";
import type { Refinement } from "./refinement.js";
import type { StoredFactor } from "./stored-factor.js";

/** Below this growth of a random vector under the scaled inverse, A is safely nonsingular. */
const SUSPECT_GROWTH = 1e8;
/** Above this norm of the scaled inverse, rounding A's entries could make it singular. */
const SINGULAR_GROWTH = 0.1 / Number.EPSILON;
/** A solution must have about one correct digit. */
const MAX_CORRECTION = 0.1;
/** The largest backward error of a refined solve with a usable factor. */
const MAX_REFINED_ERROR = 1e-12;

/** Divides a vector's unknowns by one set of scales, and returns the norm of that. */
function unscale(x: Float64Array, scales: Float64Array, parts: number): number {
  let squares = 0;
  for (let i = 0; i < x.length; i++) {
    x[i] /= scales[i >> (parts - 1)];
    squares += x[i] * x[i];
  }
  return Math.sqrt(squares);
}

/** Solves for a random right-hand side. Returns its backward error, or undefined if A is singular to working precision. */
export function probe(
  factor: StoredFactor,
  refinement: Refinement,
  { A, scaling, method }: Problem,
): number | undefined {
  const { rowScales, columnScales } = scaling;
  const parts = partsOf(A);
  const b = noise(factor.size * parts);
  const x = new Float64Array(b.length);
  unscale(b, rowScales, parts);
  if (!factor.solve(b, x, false)) return undefined;
  // Cholesky is always stable.
  if (method !== "cholesky") refinement.measure(A, b, x);
  const backwardError = method === "cholesky" ? 0 : refinement.error;
  // Each singular vector has a share of about 1 in b, so this is about the norm of the inverse, or more.
  if (unscale(x, columnScales, parts) < SUSPECT_GROWTH) return backwardError;

  // Inverse iteration turns b to the direction that grows most.
  const normalise = (v: Float64Array, scales: Float64Array): void => {
    const size = Math.sqrt(v.reduce((sum, value) => sum + value * value, 0));
    unscale(
      v,
      scales.map((scale) => scale * size),
      parts,
    );
  };
  normalise(x, columnScales);
  if (!factor.solve(x, b, true)) return undefined;
  unscale(b, rowScales, parts);
  normalise(b, rowScales);
  if (!factor.solve(b, x, false)) return undefined;
  refinement.measure(A, b, x);
  const growth = unscale(x, columnScales, parts);
  if (!(growth < SINGULAR_GROWTH) || !factor.solve(refinement.residual, x, false)) return undefined;
  return unscale(x, columnScales, parts) < MAX_CORRECTION * growth ? backwardError : undefined;
}

/** Whether refinement mends a factor whose trial solve was poor. It does not if elimination made the entries huge. */
export function canRefine(refinement: Refinement, { A, scaling }: Problem): boolean {
  const b = noise(A.shape[0] * partsOf(A));
  const x = new Float64Array(b.length);
  unscale(b, scaling.rowScales, partsOf(A));
  if (!refinement.solve(b, x, false)) return false;
  refinement.measure(A, b, x);
  return refinement.error <= MAX_REFINED_ERROR;
}
