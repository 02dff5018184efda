// Short names for float32 vector arithmetic. The optimiser inlines them.

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a + k b. */
export function addScaled(a: v128, k: v128, b: v128): v128 {
  return f32x4.add(a, f32x4.mul(k, b));
}

/** The scalar product of (ax, ay) and (bx, by) in each lane. */
export function dot(ax: v128, ay: v128, bx: v128, by: v128): v128 {
  return f32x4.add(f32x4.mul(ax, bx), f32x4.mul(ay, by));
}

export function splat(value: f64): v128 {
  return f32x4.splat(<f32>value);
}

/** The sum of the lanes. */
export function total(a: v128): f64 {
  const pairs = f32x4.add(a, v128.shuffle<f32>(a, a, 2, 3, 0, 1));
  return <f64>f32x4.extract_lane(pairs, 0) + <f64>f32x4.extract_lane(pairs, 1);
}
