// V8 allocates for each fractional number that crosses a call it does not inline. So no function on a solve's path
// takes or returns one: they travel in fields, and each method keeps the loops that need them in its own body.
// Those fields start as NaN, since one that has ever held undefined keeps its numbers on the heap.
import type { FloatArray } from "@ao/core";

/** Receives a number. */
export class Scalar {
  value = NaN;
}

/** result = xᵀy. Four sums, since each addition must wait for the one before it. */
export function dotInto(result: Scalar, x: FloatArray, y: FloatArray): void {
  const { length } = x;
  let sum0 = 0;
  let sum1 = 0;
  let sum2 = 0;
  let sum3 = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    sum0 += x[i] * y[i];
    sum1 += x[i + 1] * y[i + 1];
    sum2 += x[i + 2] * y[i + 2];
    sum3 += x[i + 3] * y[i + 3];
  }
  for (; i < length; i++) sum0 += x[i] * y[i];
  result.value = sum0 + sum1 + (sum2 + sum3);
}

/** result = |numbers[at] + i numbers[at + 1]|, without overflow or underflow. */
export function modulusInto(result: Scalar, numbers: Float64Array, at: number): void {
  const larger = Math.max(Math.abs(numbers[at]), Math.abs(numbers[at + 1]));
  const ratio = larger > 0 ? Math.min(Math.abs(numbers[at]), Math.abs(numbers[at + 1])) / larger : 0;
  result.value = larger * Math.sqrt(1 + ratio * ratio);
}

/** result = a power of two near the largest entry of x, so that the squares of x / result are safe to sum. */
export function unitInto(result: Scalar, x: FloatArray): void {
  let largest = 2 ** -1022;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  result.value = 2 ** Math.min(Math.floor(Math.log2(largest)), 1022);
}

/** `array`, or a longer copy of it if it has fewer than `length` values. */
export function grown(array: Float64Array, length: number): Float64Array {
  if (array.length >= length) return array;
  const longer = new Float64Array(Math.max(length, 2 * array.length));
  longer.set(array);
  return longer;
}
