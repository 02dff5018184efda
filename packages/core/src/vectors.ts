// Unchecked vector arithmetic for the packages' own loops.
import type { FloatArray } from "./arrays.js";

export function dot(x: FloatArray, y: FloatArray): number {
  let total = 0;
  for (let i = 0; i < x.length; i++) total += x[i] * y[i];
  return total;
}

export function norm(x: FloatArray): number {
  return Math.sqrt(dot(x, x));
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
