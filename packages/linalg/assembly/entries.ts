// Entry-by-entry work on real or complex matrices with any strides.
import { bytes, Matrix, temporaryColumns } from "./matrix";
import { conjugate, fromReal, magnitude, modulus, normaliser, scaled, swap } from "./scalar";

/** A transposing copy goes by strips this tall, so that both sides stay in cache. */
const STRIP_ROWS: i32 = 32;

export function entry<T>(A: Matrix, row: i32, column: i32): T {
  const value = load<T>(A.at(row, column));
  return isVector<T>() && A.conjugated ? conjugate<T>(value) : value;
}

/** Copies `from` into the top left of `to`. */
export function copy<T>(from: Matrix, to: Matrix): void {
  const conjugates = isVector<T>() && from.conjugated !== to.conjugated;
  const fromStep = from.rowStride;
  const toStep = to.rowStride;
  const strip = fromStep === sizeof<T>() && toStep === sizeof<T>() ? from.rows : STRIP_ROWS;
  for (let first = 0; first < from.rows; first += strip) {
    const count = min(strip, from.rows - first);
    for (let j = 0; j < from.columns; j++) {
      let source = from.at(first, j);
      let target = to.at(first, j);
      for (let left = count; left > 0; left--, source += fromStep, target += toStep) {
        store<T>(target, conjugates ? conjugate<T>(load<T>(source)) : load<T>(source));
      }
    }
  }
}

/** A column-major copy on the stack. */
export function copyOf<T>(A: Matrix): Matrix {
  const result = temporaryColumns<T>(A.rows, A.columns);
  copy<T>(A, result);
  return result;
}

/** Zeroes what lies below the diagonal that starts in row `firstRow`. Columns must be contiguous. */
export function clearBelow<T>(A: Matrix, firstRow: i32): void {
  for (let j = 0; j < min(A.columns, A.rows - firstRow); j++) {
    memory.fill(A.at(firstRow + j + 1, j), 0, bytes<T>(A.rows - firstRow - j - 1));
  }
}

/** The identity's first rows and columns, column-major on the stack. */
export function identity<T>(rows: i32, columns: i32): Matrix {
  const result = temporaryColumns<T>(rows, columns);
  memory.fill(result.data, 0, result.columnStride * <usize>columns);
  for (let j = 0; j < min(rows, columns); j++) store<T>(result.at(j, j), fromReal<T>(1));
  return result;
}

/** Fills the upper triangle from the lower, and drops the diagonal's imaginary parts. */
export function makeHermitian<T>(A: Matrix): void {
  for (let j = 0; j < A.columns; j++) {
    store<T>(A.at(j, j), fromReal<T>(load<f64>(A.at(j, j))));
    for (let i = j + 1; i < A.rows; i++) store<T>(A.at(j, i), conjugate<T>(load<T>(A.at(i, j))));
  }
}

export function swapRows<T>(A: Matrix, first: i32, second: i32): void {
  if (first !== second) for (let j = 0; j < A.columns; j++) swap<T>(A.at(first, j), A.at(second, j));
}

export function scaleVector<T>(x: usize, length: i32, factor: f64): void {
  for (const end = x + bytes<T>(length); x < end; x += sizeof<T>()) store<T>(x, scaled<T>(load<T>(x), factor));
}

/** Columns must be contiguous, here and below. */
export function scaleMatrix<T>(A: Matrix, factor: f64): void {
  for (let j = 0; j < A.columns; j++) scaleVector<T>(A.at(0, j), A.rows, factor);
}

/** The largest magnitude of a real or an imaginary part. */
export function largestIn<T>(x: usize, length: i32): f64 {
  const end = x + bytes<T>(length);
  let sizes = f64x2.splat(0);
  for (; x + 16 <= end; x += 16) sizes = f64x2.pmax(sizes, f64x2.abs(v128.load(x)));
  return max(magnitude<v128>(sizes), x < end ? abs(load<f64>(x)) : 0);
}

export function largestEntry<T>(A: Matrix): f64 {
  let largest: f64 = 0;
  for (let j = 0; j < A.columns; j++) largest = max(largest, largestIn<T>(A.at(0, j), A.rows));
  return largest;
}

/** The index of the first entry of largest magnitude; 0 if there is none. */
export function indexOfLargest<T>(x: usize, length: i32): i32 {
  const largest = largestIn<T>(x, length);
  for (let i = 0; i < length; i++) if (magnitude<T>(load<T>(x + bytes<T>(i))) === largest) return i;
  return 0;
}

/** Multiplies A by the power of two that brings its largest entry near 1, and returns that power. */
export function normalise<T>(A: Matrix): f64 {
  const factor = normaliser(largestEntry<T>(A));
  scaleMatrix<T>(A, factor);
  return factor;
}

/** The largest column sum of moduli. */
export function oneNorm<T>(A: Matrix): f64 {
  let largest: f64 = 0;
  for (let j = 0; j < A.columns; j++) {
    let sum: f64 = 0;
    for (let i = 0, at = A.at(0, j); i < A.rows; i++, at += sizeof<T>()) sum += modulus<T>(load<T>(at));
    largest = max(largest, sum);
  }
  return largest;
}
