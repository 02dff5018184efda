// Arithmetic that lets one algorithm serve both fields: T is f64 for real numbers, and v128 for complex ones.

/** The gap between 1 and the next float64. */
export const EPSILON: f64 = f64.EPSILON;

export function complex(re: f64, im: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(re), 1, im);
}

export function swapParts(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 0);
}

export function fromReal<T>(x: f64): T {
  if (isVector<T>()) return complex(x, 0);
  else return x;
}

export function real<T>(z: T): f64 {
  if (isVector<T>()) return f64x2.extract_lane(z, 0);
  else return z;
}

export function imaginary<T>(z: T): f64 {
  if (isVector<T>()) return f64x2.extract_lane(z, 1);
  else return 0;
}

export function conjugate<T>(z: T): T {
  if (isVector<T>()) return f64x2.mul(z, f64x2(1, -1));
  else return z;
}

export function plus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.add(a, b);
  else return a + b;
}

export function minus<T>(a: T, b: T): T {
  if (isVector<T>()) return f64x2.sub(a, b);
  else return a - b;
}

export function scaled<T>(z: T, factor: f64): T {
  if (isVector<T>()) return f64x2.mul(z, f64x2.splat(factor));
  else return z * factor;
}

export function times<T>(a: T, b: T): T {
  if (isVector<T>()) {
    const cross = f64x2.mul(f64x2.mul(v128.shuffle<f64>(a, a, 1, 1), f64x2(-1, 1)), swapParts(b));
    return f64x2.add(f64x2.mul(v128.shuffle<f64>(a, a, 0, 0), b), cross);
  } else return a * b;
}

/** a / b. No square of b is formed, which could overflow. */
export function over<T>(a: T, b: T): T {
  if (isVector<T>()) {
    const size = f64x2.splat(magnitude<T>(b));
    const direction = conjugate<T>(f64x2.div(b, size));
    return f64x2.div(times<T>(a, direction), f64x2.splat(real<T>(times<T>(b, direction))));
  } else return a / b;
}

/** The larger part of z: within √2 of its modulus, and cheap. */
export function magnitude<T>(z: T): f64 {
  if (isVector<T>()) return max(abs(real<T>(z)), abs(imaginary<T>(z)));
  else return abs(z);
}

export function modulus<T>(z: T): f64 {
  if (isVector<T>()) return hypotenuse(real<T>(z), imaginary<T>(z));
  else return abs(z);
}

/** Whether a sum of squares has neither overflowed nor lost digits to underflow. */
export function isSafeSquare(sum: f64): bool {
  return sum > 1e-280 && sum < 1e280;
}

export function hypotenuse(x: f64, y: f64): f64 {
  const sum = x * x + y * y;
  return isSafeSquare(sum) ? sqrt(sum) : Math.hypot(x, y);
}

/** The power of two that brings `size` between 1 and 2, as far as a normal float64 can; 1 for zero. */
export function normaliser(size: f64): f64 {
  const exponent = min(reinterpret<u64>(size) >> 52, 2045);
  return size === 0 ? 1 : reinterpret<f64>((2046 - exponent) << 52);
}

export function swap<T>(x: usize, y: usize): void {
  const held = load<T>(x);
  store<T>(x, load<T>(y));
  store<T>(y, held);
}
