import type { FloatArray } from "@ao/core";
import { dot } from "@ao/core/internal";

/** A sum of products between this and its reciprocal has lost nothing to underflow or overflow. */
const SAFE_PRODUCT = 1e200;

/** out = x + factor · y. It may be either of them. */
export function combine(out: FloatArray, x: FloatArray, factor: number, y: FloatArray): void {
  for (let i = 0; i < out.length; i++) out[i] = x[i] + factor * y[i];
}

export function isFiniteVector(x: FloatArray): boolean {
  for (let i = 0; i < x.length; i++) if (!Number.isFinite(x[i])) return false;
  return true;
}

export function largestMagnitude(x: FloatArray): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** √|xᵀy| with the sign of xᵀy, even where xᵀy itself is out of range. */
export function rootOfDot(x: FloatArray, y: FloatArray): number {
  const product = dot(x, y);
  if (product > 1 / SAFE_PRODUCT && product < SAFE_PRODUCT) return Math.sqrt(product);
  const [xUnit, yUnit] = [largestMagnitude(x), largestMagnitude(y)];
  if (xUnit === 0 || yUnit === 0) return xUnit * yUnit;
  let scaled = 0;
  for (let i = 0; i < x.length; i++) scaled += (x[i] / xUnit) * (y[i] / yUnit);
  return Math.sign(scaled) * Math.sqrt(Math.abs(scaled)) * Math.sqrt(xUnit) * Math.sqrt(yUnit);
}
