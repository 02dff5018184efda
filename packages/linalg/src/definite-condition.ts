// Rounding can leave every pivot of a singular matrix positive, so only its condition shows it.
import type { FloatArray, NdArray } from "@ao/core";
import { partsOf } from "./matrices.js";

/** The 1-norm of S A S for the diagonal S of `scales`, from the lower triangle. */
function scaledNorm({ data, complex }: NdArray<FloatArray>, scales: Float64Array): number {
  const size = scales.length;
  const sums = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    const scale = scales[i];
    let sum = 1;
    for (let j = 0, at = i * size; j < i; j++, at++) {
      const entry = (complex ? Math.hypot(data[2 * at], data[2 * at + 1]) : Math.abs(data[at])) * scale * scales[j];
      sum += entry;
      sums[j] += entry;
    }
    sums[i] = sum;
  }
  return sums.reduce((most, sum) => Math.max(most, sum), 0);
}

/**
 * A lower bound on the 1-norm condition number of a positive definite A, once it is scaled to a unit diagonal. It is
 * one step of Hager's method (1984), which is sharp when A is nearly singular. `solve` works in place, or returns false.
 */
export function definiteCondition(A: NdArray<FloatArray>, solve: (x: Float64Array) => boolean): number {
  const [size] = A.shape;
  const parts = partsOf(A);
  const scales = new Float64Array(size).map((_, i) => 1 / Math.sqrt(A.data[parts * i * (size + 1)]));
  const x = new Float64Array(parts * size);
  // Any start will do that no null vector is orthogonal to.
  for (let i = 0; i < x.length; i++) x[i] = Math.sin((i + 1) ** 2) / scales[Math.floor(i / parts)];
  let largest = 0;
  for (let pass = 0; pass < 2; pass++) {
    if (!solve(x)) return Infinity;
    largest = 0;
    for (let i = 0; i < size; i++) {
      const modulus = A.complex ? Math.hypot(x[2 * i], x[2 * i + 1]) : Math.abs(x[i]);
      largest = Math.max(largest, modulus / scales[i]);
      for (let at = parts * i; at < parts * (i + 1); at++) x[at] = x[at] / (modulus || 1) / scales[i];
    }
  }
  return largest * scaledNorm(A, scales);
}
