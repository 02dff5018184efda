// A "pack" is 32 bytes: a vector of real parts, then a vector of imaginary parts. T is f32 or f64.

export const VECTOR: usize = 16;
export const PACK: usize = 32;

export function laneCount<T>(): usize {
  return VECTOR / sizeof<T>();
}

/** Transposes the square of lanes in the `laneCount` vectors at `from`, `from + fromStep`, …. May be in place. */
export function transposeVectors<T>(from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStep);
  if (sizeof<T>() === 8) {
    v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
    v128.store(to + toStep, v128.shuffle<f64>(a, b, 1, 3));
  } else {
    const c = v128.load(from + 2 * fromStep);
    const d = v128.load(from + 3 * fromStep);
    const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
    const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
    const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
    const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
    v128.store(to, v128.shuffle<f64>(abLow, cdLow, 0, 2));
    v128.store(to + toStep, v128.shuffle<f64>(abLow, cdLow, 1, 3));
    v128.store(to + 2 * toStep, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
    v128.store(to + 3 * toStep, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
  }
}

/** Transposes `blocks` squares, each of `laneCount` adjacent packs. The steps go from one square to the next. */
export function transposePacks<T>(from: usize, fromStep: usize, to: usize, toStep: usize, blocks: usize): void {
  for (; blocks > 0; blocks--, from += fromStep, to += toStep) {
    inline.always(transposeVectors<T>(from, PACK, to, PACK));
    inline.always(transposeVectors<T>(from + VECTOR, PACK, to + VECTOR, PACK));
  }
}

/** a b + c d. */
export function sumOfProducts<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.add<T>(v128.mul<T>(a, b), v128.mul<T>(c, d));
}

/** a b − c d. */
export function differenceOfProducts<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.sub<T>(v128.mul<T>(a, b), v128.mul<T>(c, d));
}
