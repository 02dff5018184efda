import { bytes, conjugate } from "./scalars";

// The methods, as src/kernels.ts numbers them.
export const CHOLESKY: i32 = 0;
export const LU: i32 = 2;

/** Zeros below each column, so that the product kernel can write whole tiles. */
export const PADDING: i32 = 3;

/**
 * The dense, column-major matrix that one thread is eliminating, and that thread's scratch. The symmetric methods use
 * its lower triangle. Eliminated columns hold L, which has a unit diagonal; for LU, eliminated rows hold D U.
 */
@unmanaged
export class Front {
  method: i32;
  hermitian: bool;
  /** Whether its products may use the thread pool. */
  parallel: bool;
  /** The largest size that there is room for. */
  capacity: i32;

  data: usize;
  stride: usize;
  size: i32;
  /** The leading rows and columns that are fully summed, and so may be pivots. */
  summed: i32;
  /** How many of them are eliminated. */
  pivots: i32;
  /** Each row's and column's place in the analysis's order. One list for the symmetric methods. */
  rowLabels: usize;
  columnLabels: usize;
  /** D's diagonal, and the entry below it, which is zero except in a 2 x 2 pivot. */
  diagonal: usize;
  below: usize;

  /** For each label, its row in this front. */
  positions: usize;
  /** For each row of a child's Schur complement, its byte offset in a column here. */
  offsets: usize;
  /** Schur complements that await their parents. */
  stackBottom: usize;
  stackTop: usize;
  stackEnd: usize;

  // The product in progress, for its tasks.
  panelsOfL: usize;
  panelsOfU: usize;
  firstPivot: i32;
  endPivot: i32;
  firstRow: i32;
  endRow: i32;
  firstColumn: i32;
  endColumn: i32;
}

export function entry<T>(front: Front, row: i32, column: i32): usize {
  return front.data + <usize>column * front.stride + bytes<T>(row);
}

/** The entry across the diagonal from one with this value. */
export function mirror<T>(front: Front, value: v128): v128 {
  if (!isVector<T>()) return value;
  return front.hermitian ? conjugate(value) : value;
}
