// The vector loops of a multigrid cycle. Vectors are padded to an even length.
import { bytes, twoProducts } from "./scalars";

/**
 * One step of Chebyshev smoothing: step = c₀ step + c₁ D⁻¹ (b − product), then x += step, with the two c at
 * `coefficients`. With `fromZero`, x, the step and the product count as zero.
 */
export function smooth(
  size: i32,
  coefficients: usize,
  inverseDiagonal: usize,
  b: usize,
  product: usize,
  step: usize,
  x: usize,
  fromZero: bool,
): void {
  const kept = v128.load64_splat(coefficients);
  // Before a first step the scratch may hold NaN, which a zero weight would not remove.
  const hasLastStep = f64x2.ne(kept, f64x2.splat(0));
  const weight = v128.load64_splat(coefficients, 8);
  for (let at: usize = 0, end = bytes<f64>(size); at < end; at += 16) {
    const weights = f64x2.mul(weight, v128.load(inverseDiagonal + at));
    if (fromZero) {
      const change = f64x2.mul(weights, v128.load(b + at));
      v128.store(step + at, change);
      v128.store(x + at, change);
    } else {
      const residual = f64x2.sub(v128.load(b + at), v128.load(product + at));
      const change = inline.always(twoProducts(kept, v128.and(v128.load(step + at), hasLastStep), weights, residual));
      v128.store(step + at, change);
      v128.store(x + at, f64x2.add(v128.load(x + at), change));
    }
  }
}

/** out = a + b, or with `subtract` a − b. */
export function addVectors(size: i32, a: usize, b: usize, out: usize, subtract: bool): void {
  const sign = f64x2.splat(subtract ? -1 : 1);
  for (let at: usize = 0, end = bytes<f64>(size); at < end; at += 16) {
    v128.store(out + at, f64x2.add(v128.load(a + at), f64x2.mul(sign, v128.load(b + at))));
  }
}
