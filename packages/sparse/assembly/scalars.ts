// One code for both fields: T is f64 for real entries and v128 for complex ones. In a register either is a vector
// (re, im), and a real number's second lane is zero.

export function bytes<T>(count: i32): usize {
  return <usize>count * sizeof<T>();
}

export function integerAt(list: usize, index: i32): i32 {
  return load<i32>(list + bytes<i32>(index));
}

export function setInteger(list: usize, index: i32, value: i32): void {
  store<i32>(list + bytes<i32>(index), value);
}

export function get<T>(address: usize): v128 {
  return isVector<T>() ? v128.load(address) : v128.load64_zero(address);
}

export function put<T>(address: usize, value: v128): void {
  if (isVector<T>()) v128.store(address, value);
  else store<f64>(address, f64x2.extract_lane(value, 0));
}

export function subtractFrom<T>(address: usize, value: v128): void {
  put<T>(address, f64x2.sub(get<T>(address), value));
}

export function swap<T>(first: usize, second: usize): void {
  const held = load<T>(first);
  store<T>(first, load<T>(second));
  store<T>(second, held);
}

export function real(value: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(0), 0, value);
}

export function bothReal(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 0, 0);
}

export function bothImaginary(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 1);
}

export function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

export function conjugate(z: v128): v128 {
  return f64x2.mul(z, f64x2(1, -1));
}

export function timesI(z: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(z, z, 1, 0), f64x2(-1, 1));
}

/** a b + c d, lane by lane. */
export function twoProducts(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.mul(c, d));
}

export function times<T>(a: v128, b: v128): v128 {
  if (!isVector<T>()) return f64x2.mul(a, b);
  return inline.always(twoProducts(bothReal(a), b, bothImaginary(a), inline.always(timesI(b))));
}

/** The larger of |re| and |im|: within √2 of the modulus, which is enough to compare pivots. */
export function magnitude(z: v128): f64 {
  const sizes = f64x2.abs(z);
  return f64x2.extract_lane(f64x2.pmax(sizes, bothImaginary(sizes)), 0);
}

export function reciprocal<T>(z: v128): v128 {
  if (!isVector<T>()) return real(1 / f64x2.extract_lane(z, 0));
  const size = magnitude(z);
  const unit = f64x2.div(z, f64x2.splat(size));
  return f64x2.div(conjugate(unit), f64x2.splat(size * sumLanes(f64x2.mul(unit, unit))));
}
