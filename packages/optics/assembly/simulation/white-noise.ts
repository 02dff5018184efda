// Endless planes of independent normal values. Each is a hash of its place, so any part can be had in any order.
/* eslint-disable no-loss-of-precision -- AssemblyScript has 64-bit integers. */
import { cosine, horner } from "./lanes";

/** SplitMix64's output for the `index`-th step from `key`. */
export function hash(key: u64, index: i64): u64 {
  let bits = key + <u64>index * 0x9e3779b97f4a7c15;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

/** The natural logarithm of positive values, as that of a power of two plus 2 artanh((m − 1) / (m + 1)). */
function logarithm(x: v128): v128 {
  const one = f32x4.splat(1);
  const exponent = i32x4.shr_s(i32x4.sub(x, f32x4.splat(Mathf.SQRT1_2)), 23);
  const mantissa = i32x4.sub(x, i32x4.shl(exponent, 23));
  const ratio = f32x4.div(f32x4.sub(mantissa, one), f32x4.add(mantissa, one));
  const square = f32x4.mul(ratio, ratio);
  let sum = inline.always(horner(f32x4.splat(2.0 / 7), square, 2.0 / 5));
  sum = inline.always(horner(inline.always(horner(sum, square, 2.0 / 3)), square, 2));
  return f32x4.add(f32x4.mul(sum, ratio), f32x4.mul(f32x4.convert_i32x4_s(exponent), f32x4.splat(Mathf.LN2)));
}

/** Writes `count` values of row `y` from column `x` on, and up to three more, by Box and Muller's transform. */
export function whiteNoise(plane: u64, x: i64, y: i64, count: usize, out: usize): void {
  const row = hash(plane, y);
  const unit = f32x4.splat(1.0 / 2147483648);
  for (const end = out + 4 * count; out < end; out += 16, x += 4) {
    const low = i64x2(inline.always(hash(row, x)), inline.always(hash(row, x + 1)));
    const high = i64x2(inline.always(hash(row, x + 2)), inline.always(hash(row, x + 3)));
    const first = v128.or(i32x4.shr_u(v128.shuffle<i32>(low, high, 0, 2, 4, 6), 1), i32x4.splat(1));
    const second = i32x4.shr_u(v128.shuffle<i32>(low, high, 1, 3, 5, 7), 1);
    const log = inline.always(logarithm(f32x4.mul(f32x4.convert_i32x4_s(first), unit)));
    const radius = f32x4.sqrt(f32x4.mul(log, f32x4.splat(-2)));
    v128.store(out, f32x4.mul(radius, inline.always(cosine(f32x4.mul(f32x4.convert_i32x4_s(second), unit)))));
  }
}

export function drawNoise(key: f64, row: f64, count: usize, out: usize): void {
  whiteNoise(<u64>key, 0, <i64>row, count, out);
}
