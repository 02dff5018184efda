// Float64 vector arithmetic for the layered methods. Lengths are in bytes, and whole vectors.
import { VECTOR } from "../../../fft/assembly/lanes";

export const DOUBLE: usize = 8;

export function plus(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function times(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

export function sumOfLanes(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

export function addAt(at: usize, value: f64): void {
  store<f64>(at, load<f64>(at) + value);
}

/** y += factor · x. */
export function addMultiple(y: usize, factor: f64, x: usize, bytes: usize): void {
  const factors = f64x2.splat(factor);
  for (const end = y + bytes; y < end; y += VECTOR, x += VECTOR) {
    v128.store(y, plus(v128.load(y), times(factors, v128.load(x))));
  }
}
