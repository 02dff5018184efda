import type { FloatArray, NdArray } from "@ao/core";
import { checkBoolean, checkOptions } from "@ao/core/internal";
import { checkEntries, checkMatrix, matrixOf, partsOf, takeValues } from "./matrices.js";
import { borrowArenaFor, resolveThreads, type ThreadOptions, threadsOf } from "./scratch.js";

/** The options of {@link svd}. */
export interface SvdOptions extends ThreadOptions {
  /** Make U and V square, so that they span the null spaces too. By default each has a column for each value. */
  full?: boolean;
}

/** The decomposition A = U diag(values) Vᴴ. */
export interface Svd {
  /** The left singular vectors, in its columns. */
  readonly U: NdArray;
  /** The singular values, largest first. */
  readonly values: Float64Array;
  /** The right singular vectors, in its columns. */
  readonly V: NdArray;
}

/** Divide and conquer holds about this many square matrices at once. */
const WORKSPACE_SQUARES = 8;

/** The singular value decomposition of any matrix, real or complex. */
export function svd(A: NdArray<FloatArray>, options: SvdOptions = {}): Svd {
  checkOptions(options, ["full", "threads"]);
  const { full = false } = options;
  checkBoolean("full", full);
  checkMatrix("A", A);
  checkEntries("A", A);
  const [rows, columns] = A.shape;
  const complex = Boolean(A.complex);
  const count = Math.min(rows, columns);
  const leftCount = full ? rows : count;
  const rightCount = full ? columns : count;
  const leftLength = partsOf(A) * rows * leftCount;
  const rightLength = partsOf(A) * columns * rightCount;
  const length = 2 * (A.data.length + Math.max(leftLength, rightLength)) + WORKSPACE_SQUARES * count ** 2;
  const arena = borrowArenaFor("Decomposing", A.shape, length, resolveThreads(options.threads));
  const values = arena.reserve(count);
  const u = arena.reserve(leftLength);
  const v = arena.reserve(rightLength);
  arena.exports.svd(complex, arena.push(A.data), rows, columns, values, u, leftCount, v, rightCount);
  return {
    U: matrixOf(takeValues(arena, u, leftLength, "U"), rows, leftCount, complex),
    values: takeValues(arena, values, count, "The norm of A"),
    V: matrixOf(takeValues(arena, v, rightLength, "V"), columns, rightCount, complex),
  };
}

/** The values of {@link svd}, without the cost of its vectors. The first is A's 2-norm. */
export function singularValues(A: NdArray<FloatArray>, options: ThreadOptions = {}): Float64Array {
  checkMatrix("A", A);
  checkEntries("A", A);
  const [rows, columns] = A.shape;
  const count = Math.min(rows, columns);
  const length = 2 * A.data.length + 3 * count ** 2;
  const arena = borrowArenaFor("Decomposing", A.shape, length, threadsOf(options));
  const values = arena.reserve(count);
  arena.exports.svd(Boolean(A.complex), arena.push(A.data), rows, columns, values, 0, 0, 0, 0);
  return takeValues(arena, values, count, "The norm of A");
}
