// Unchecked vector arithmetic for the packages' own loops.
import type { FloatArray, NdArray } from "./arrays.js";

export function dot(x: FloatArray, y: FloatArray): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

export function norm(x: FloatArray): number {
  return Math.sqrt(dot(x, x));
}

export function rootMeanSquare(x: ArrayLike<number>): number {
  return norm(Float64Array.from(x)) / Math.sqrt(x.length);
}

/** max |xᵢ|. */
export function largestMagnitude(x: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** x − y, in a new array. */
export function difference(x: FloatArray, y: ArrayLike<number>): Float64Array {
  return new Float64Array(x).map((value, i) => value - y[i]);
}

export function concatenated(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((start: number, part) => (whole.set(part, start), start + part.length), 0);
  return whole;
}

/** y += factor · x. */
export function addScaled(y: FloatArray, factor: number, x: FloatArray): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

export function scaleInPlace(x: FloatArray, factor: number): void {
  for (let i = 0; i < x.length; i++) x[i] *= factor;
}

export function overlap(x: FloatArray, y: FloatArray): boolean {
  if (x.buffer !== y.buffer) return false;
  return x.byteOffset < y.byteOffset + y.byteLength && y.byteOffset < x.byteOffset + x.byteLength;
}

/** The matrix with these rows, each of `length` values. */
export function fromRows(rows: readonly ArrayLike<number>[], length = rows[0].length): NdArray {
  const data = new Float64Array(rows.length * length);
  rows.forEach((row, i) => data.set(row, i * length));
  return { data, shape: [rows.length, length] };
}

/** Views of a matrix's rows. */
export function rowsOf({ data, shape: [rows, length] }: NdArray): Float64Array[] {
  return Array.from({ length: rows }, (_, i) => data.subarray(i * length, (i + 1) * length));
}
