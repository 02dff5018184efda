// Every vector is followed by zeros up to a multiple of four values, so no loop has a tail.

export function paddedBytes<T>(length: i32): usize {
  return <usize>((length + 3) & ~3) * sizeof<T>();
}

/** Restores the zeros, which a factor that is not finite would leave as NaN for every later solve. */
export function clearPadding<T>(vector: usize, length: i32): void {
  for (let i = length; i & 3; i++) store<T>(vector + <usize>i * sizeof<T>(), 0);
}

export function sumLanes(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** sum + x · y. */
export function addProduct(sum: v128, x: v128, y: v128): v128 {
  return f64x2.add(sum, f64x2.mul(x, y));
}
