// Sums over a pupil. Arrays hold `count` float32 values, a multiple of four.
import { cosine, sine, sumOfLanes } from "./lanes";

/** Sums go on in float64 after this many bytes. */
const RUN: usize = 1024;

/** Σ weights · x · y. */
export function weightedProduct(weights: usize, x: usize, y: usize, count: usize): f64 {
  let total: f64 = 0;
  for (let i: usize = 0; i < 4 * count;) {
    let sum = f32x4.splat(0);
    for (const end = min(i + RUN, 4 * count); i < end; i += 16) {
      sum = f32x4.add(sum, f32x4.mul(f32x4.mul(v128.load(weights + i), v128.load(x + i)), v128.load(y + i)));
    }
    total += sumOfLanes(sum);
  }
  return total;
}

/** y ← y + factor · x. */
export function addMultiple(y: usize, factor: f32, x: usize, count: usize): void {
  for (let i: usize = 0; i < 4 * count; i += 16) {
    v128.store(y + i, f32x4.add(v128.load(y + i), f32x4.mul(f32x4.splat(factor), v128.load(x + i))));
  }
}

/** Writes the complex field weights · exp(2πi path / wavelength), and returns the square of its sum's modulus. */
export function formField(weights: usize, path: usize, wavelength: f32, count: usize, field: usize): f64 {
  const perMetre = f32x4.splat(1 / wavelength);
  let real: f64 = 0;
  let imaginary: f64 = 0;
  for (let i: usize = 0; i < 4 * count;) {
    let realSum = f32x4.splat(0);
    let imaginarySum = realSum;
    for (const end = min(i + RUN, 4 * count); i < end; i += 16) {
      const turns = f32x4.mul(v128.load(path + i), perMetre);
      const re = f32x4.mul(v128.load(weights + i), inline.always(cosine(turns)));
      const im = f32x4.mul(v128.load(weights + i), inline.always(sine(turns)));
      v128.store(field + 2 * i, v128.shuffle<f32>(re, im, 0, 4, 1, 5));
      v128.store(field + 2 * i, v128.shuffle<f32>(re, im, 2, 6, 3, 7), 16);
      realSum = f32x4.add(realSum, re);
      imaginarySum = f32x4.add(imaginarySum, im);
    }
    real += sumOfLanes(realSum);
    imaginary += sumOfLanes(imaginarySum);
  }
  return real * real + imaginary * imaginary;
}
