// Arithmetic on four float32 values at once. Angles are in turns, which reduce exactly.

/** v s + c: one step of Horner's rule. */
function horner(v: v128, s: v128, c: f32): v128 {
  return f32x4.add(f32x4.mul(v, s), f32x4.splat(c));
}

function cosine(turns: v128): v128 {
  // cos 2πt = sin 2π(¼ − |t|), whose Taylor series serves within a quarter turn.
  const reduced = f32x4.sub(f32x4.splat(0.25), f32x4.abs(f32x4.sub(turns, f32x4.nearest(turns))));
  const x = f32x4.mul(reduced, f32x4.splat(2 * Mathf.PI));
  const square = f32x4.mul(x, x);
  let sum = inline.always(horner(f32x4.splat(-1.0 / 39916800), square, 1.0 / 362880));
  sum = inline.always(horner(sum, square, -1.0 / 5040));
  sum = inline.always(horner(sum, square, 1.0 / 120));
  sum = inline.always(horner(sum, square, -1.0 / 6));
  return f32x4.mul(inline.always(horner(sum, square, 1)), x);
}

function sine(turns: v128): v128 {
  return inline.always(cosine(f32x4.sub(turns, f32x4.splat(0.25))));
}

function sumOfLanes(v: v128): f32 {
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + (f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

export { cosine, horner, sine, sumOfLanes };
