// Arithmetic on vectors of interleaved complex numbers: one of f64, or two of f32.
import { VECTOR } from "./lanes";

/** The bytes in a complex number. */
export function complexSize<T>(): usize {
  return 2 * sizeof<T>();
}

/** The sign bits of the imaginary parts. */
function imaginarySigns<T>(): v128 {
  return sizeof<T>() === 8 ? f64x2(0, -0.0) : f32x4(0, -0.0, 0, -0.0);
}

/** The `signs` that make `product` conjugate its second factor, or not. */
function productSigns<T>(conjugate: bool): v128 {
  return conjugate ? imaginarySigns<T>() : v128.neg<T>(imaginarySigns<T>());
}

/** x w, or x w̄. */
function product<T>(x: v128, w: v128, signs: v128): v128 {
  const exchanged = sizeof<T>() === 8 ? v128.shuffle<f64>(x, x, 1, 0) : v128.shuffle<f32>(x, x, 1, 0, 3, 2);
  const re = sizeof<T>() === 8 ? v128.shuffle<f64>(w, w, 0, 0) : v128.shuffle<f32>(w, w, 0, 0, 2, 2);
  const im = sizeof<T>() === 8 ? v128.shuffle<f64>(w, w, 1, 1) : v128.shuffle<f32>(w, w, 1, 1, 3, 3);
  return v128.add<T>(v128.mul<T>(x, re), v128.mul<T>(exchanged, v128.xor(im, signs)));
}

/** The same complex numbers in the opposite order. */
function reversed<T>(x: v128): v128 {
  return sizeof<T>() === 8 ? x : v128.shuffle<f64>(x, x, 1, 0);
}

/** Multiplies `count` complex numbers by as many factors, or by their conjugates. May be in place. */
export function multiplyEach<T>(from: usize, factors: usize, to: usize, count: usize, conjugate: bool): void {
  const signs = productSigns<T>(conjugate);
  const bytes = count * complexSize<T>();
  let i: usize = 0;
  for (; i + VECTOR <= bytes; i += VECTOR) {
    v128.store(to + i, inline.always(product<T>(v128.load(from + i), v128.load(factors + i), signs)));
  }
  if (i < bytes)
    v128.store64_lane(to + i, product<T>(v128.load64_zero(from + i), v128.load64_zero(factors + i), signs), 0);
}

/** x − x: no bit is set if x is finite. */
function residue<T>(at: usize): v128 {
  const x = v128.load(at);
  return v128.sub<T>(x, x);
}

export function allFinite<T>(at: usize, count: usize): bool {
  const end = at + count * sizeof<T>();
  let bits = i32x4.splat(0);
  for (; at + 4 * VECTOR <= end; at += 4 * VECTOR) {
    const low = v128.or(inline.always(residue<T>(at)), inline.always(residue<T>(at + VECTOR)));
    const high = v128.or(inline.always(residue<T>(at + 2 * VECTOR)), inline.always(residue<T>(at + 3 * VECTOR)));
    bits = v128.or(bits, v128.or(low, high));
  }
  for (; at < end; at += sizeof<T>()) if (!isFinite<T>(load<T>(at))) return false;
  return !v128.any_true(bits);
}

// Listed apart, since the compiler warns of any `export function` with a vector in its signature.
export { imaginarySigns, product, productSigns, reversed };
