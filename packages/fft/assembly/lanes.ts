// A "pack" is 32 bytes: a vector of real parts, then a vector of imaginary parts. T is f32 or f64.

export const VECTOR: usize = 16;
export const PACK: usize = 32;

export function laneCount<T>(): usize {
  return VECTOR / sizeof<T>();
}

/** Stores the transpose of a square of f64. */
function storeTransposed2(a: v128, b: v128, to: usize, toStep: usize): void {
  v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
  v128.store(to + toStep, v128.shuffle<f64>(a, b, 1, 3));
}

/** Stores the transpose of a square of f32. */
function storeTransposed4(a: v128, b: v128, c: v128, d: v128, to: usize, toStep: usize): void {
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  inline.always(storeTransposed2(abLow, cdLow, to, toStep));
  inline.always(storeTransposed2(abHigh, cdHigh, to + 2 * toStep, toStep));
}

/** Transposes the square of lanes in the `laneCount` vectors at `from`, `from + fromStep`, …. May be in place. */
export function transposeVectors<T>(from: usize, fromStep: usize, to: usize, toStep: usize): void {
  const a = v128.load(from);
  const b = v128.load(from + fromStep);
  if (sizeof<T>() === 8) inline.always(storeTransposed2(a, b, to, toStep));
  else
    inline.always(storeTransposed4(a, b, v128.load(from + 2 * fromStep), v128.load(from + 3 * fromStep), to, toStep));
}

/** Transposes `blocks` squares, each of `laneCount` adjacent packs. The steps go from one square to the next. */
export function transposePacks<T>(from: usize, fromStep: usize, to: usize, toStep: usize, blocks: usize): void {
  for (; blocks > 0; blocks--, from += fromStep, to += toStep) {
    inline.always(transposeVectors<T>(from, PACK, to, PACK));
    inline.always(transposeVectors<T>(from + VECTOR, PACK, to + VECTOR, PACK));
  }
}

/** a b + c d. */
function sumOfProducts<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.add<T>(v128.mul<T>(a, b), v128.mul<T>(c, d));
}

/** a b − c d. */
function differenceOfProducts<T>(a: v128, b: v128, c: v128, d: v128): v128 {
  return v128.sub<T>(v128.mul<T>(a, b), v128.mul<T>(c, d));
}

export function copyPack(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, VECTOR), VECTOR);
}

// Listed apart, since the compiler warns of any `export function` with a vector in its signature.
export { differenceOfProducts, storeTransposed2, storeTransposed4, sumOfProducts };
