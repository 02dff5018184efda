import { dot } from "@ao/core/internal";
import type { Csr } from "../compressed.js";
import { wrap } from "../matrix.js";
import { noise } from "../noise.js";

const LANCZOS_STEPS = 12;
/** Covers what so few steps fall short by. */
const MARGIN = 1.08;

/** Gershgorin's bound on D⁻¹ A, in its symmetric scaling. */
function rowSumBound({ rowStarts, columnIndices, values }: Csr, scales: Float64Array): number {
  let bound = 0;
  for (let i = 0; i < scales.length; i++) {
    let sum = 0;
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) sum += Math.abs(values[at]) * scales[columnIndices[at]];
    bound = Math.max(bound, sum * scales[i]);
  }
  return bound;
}

/** The largest eigenvalue of a tridiagonal matrix, by bisection below `high`. */
function largestEigenvalue(diagonal: number[], beside: number[], high: number): number {
  let low = 0;
  for (let step = 0; step < 30; step++) {
    const middle = (low + high) / 2;
    let pivot = 1;
    const isAbove = diagonal.every((entry, k) => (pivot = middle - entry - beside[k] ** 2 / pivot) > 0);
    if (isAbove) high = middle;
    else low = middle;
  }
  return high;
}

/** A little more than the largest eigenvalue of D⁻¹ A, for a symmetric A, from a few steps of Lanczos's method. */
export function spectralRadius(A: Csr, inverseDiagonal: Float64Array): number {
  const size = inverseDiagonal.length;
  const scales = inverseDiagonal.map(Math.sqrt);
  const operator = wrap(A);
  const scaled = new Float64Array(size);
  let [previous, current]: Float64Array[] = [new Float64Array(size), noise(size)];
  const diagonal: number[] = [];
  const beside = [0];
  for (let step = 0, length = Math.sqrt(dot(current, current)); step < LANCZOS_STEPS && length > 1e-8; step++) {
    for (let i = 0; i < size; i++) scaled[i] = scales[i] * (current[i] /= length);
    operator.apply(scaled, scaled);
    let alpha = 0;
    for (let i = 0; i < size; i++) alpha += current[i] * (previous[i] = scales[i] * scaled[i] - length * previous[i]);
    let squares = 0;
    for (let i = 0; i < size; i++) squares += (previous[i] -= alpha * current[i]) ** 2;
    diagonal.push(alpha);
    beside.push((length = Math.sqrt(squares)));
    [previous, current] = [current, previous];
  }
  const bound = rowSumBound(A, scales);
  return Math.min(bound, MARGIN * largestEigenvalue(diagonal, beside, bound));
}
