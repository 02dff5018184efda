// Loops over contiguous entries. V8 leaves WebAssembly for `memory.copy` and `memory.fill`, too slow for short columns.
import { bothImaginary, bothReal, bytes, magnitude, timesI, twoProducts } from "./scalars";

/** `factor` times two real entries or one complex one. */
function scaled<T>(entries: v128, factor: v128): v128 {
  if (!isVector<T>()) return f64x2.mul(entries, bothReal(factor));
  return inline.always(twoProducts(entries, bothReal(factor), inline.always(timesI(entries)), bothImaginary(factor)));
}

/** y −= factor · x. */
export function subtractColumn<T>(y: usize, x: usize, factor: v128, length: i32): void {
  const end = y + (bytes<T>(length) & ~15);
  for (; y < end; y += 16, x += 16) {
    v128.store(y, f64x2.sub(v128.load(y), inline.always(scaled<T>(v128.load(x), factor))));
  }
  if (!isVector<T>() && length & 1) store<f64>(y, load<f64>(y) - f64x2.extract_lane(factor, 0) * load<f64>(x));
}

export function scaleColumn<T>(x: usize, factor: v128, length: i32): void {
  const end = x + (bytes<T>(length) & ~15);
  for (; x < end; x += 16) v128.store(x, inline.always(scaled<T>(v128.load(x), factor)));
  if (!isVector<T>() && length & 1) store<f64>(x, f64x2.extract_lane(factor, 0) * load<f64>(x));
}

/** May write up to 8 bytes too many. */
export function copyColumn<T>(to: usize, from: usize, length: i32): void {
  for (const end = to + bytes<T>(length); to < end; to += 16, from += 16) v128.store(to, v128.load(from));
}

/** May write up to 24 bytes too many. */
export function clearColumn<T>(x: usize, length: i32): void {
  for (const end = x + bytes<T>(length); x < end; x += 32) {
    v128.store(x, f64x2.splat(0));
    v128.store(x, f64x2.splat(0), 16);
  }
}

/** The largest `magnitude`; 0 if the length is not positive. */
export function largestIn<T>(x: usize, length: i32): f64 {
  if (length <= 0) return 0;
  let largest = f64x2.splat(0);
  const end = x + (bytes<T>(length) & ~15);
  for (; x < end; x += 16) largest = f64x2.pmax(largest, f64x2.abs(v128.load(x)));
  if (!isVector<T>() && length & 1) largest = f64x2.pmax(largest, f64x2.abs(v128.load64_zero(x)));
  return magnitude(largest);
}
