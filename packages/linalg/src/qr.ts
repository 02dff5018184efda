import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkBoolean, checkOptions, describe } from "@ao/core/internal";
import type { Arena } from "./arena.js";
import { Factor, type Factored, factorise, type Factorization } from "./factor.js";
import { METHODS } from "./kernels.js";
import { checkEntries, checkMatrix, matrixOf, partsOf, resolveTolerance, takeValues } from "./matrices.js";
import { borrowArenaFor, resolveThreads, type ThreadOptions } from "./scratch.js";
import { permutationOf, upperTriangle } from "./stored-parts.js";

/** The options of {@link qr}. */
export interface QrOptions extends ThreadOptions {
  /** Take the longest remaining column at each step, which reveals the rank. */
  pivoting?: boolean;
}

/**
 * The factorisation A = Q R. Its solves give the least-squares solution, and `inverse` is the pseudo-inverse; they
 * throw unless A's columns are independent.
 */
export interface Qr extends Factorization {
  /** Q's first columns, which are orthonormal: by default as many as R has rows, and at most as many as A has. */
  q(columns?: number): NdArray;
  /** A copy of R, whose row count is the shorter of A's sides. Its diagonal is real, of either sign. */
  r(): NdArray;
}

/** The factorisation A P = Q R, in which R's diagonal falls in magnitude. */
export interface PivotedQr extends Qr {
  /** Column j of Q R is column `permutation[j]` of A. */
  readonly permutation: Int32Array;
  /** How many of R's diagonal entries exceed `tolerance` times the first; by default, exceed rounding error. */
  rank(tolerance?: number): number;
}

export class QrFactor extends Factor implements Qr {
  #isKnownSolvable = false;

  constructor(factored: Factored) {
    super(factored);
    const { values, rows, columns } = factored;
    const length = partsOf(factored) * rows * columns;
    for (let i = 0; i < length; i++) {
      if (!Number.isFinite(values[i])) throw new NumericalError("The norm of a column of A is too large for float64.");
    }
  }

  q(columns = Math.min(this.rows, this.size)): NdArray {
    const { rows, complex } = this;
    if (!Number.isInteger(columns) || columns < 0 || columns > rows) {
      throw new InputError(`columns is ${describe(columns)}, expected a whole number from 0 to ${rows}.`);
    }
    const length = partsOf({ complex }) * rows * columns;
    const arena = this.#borrow(2 * length);
    const factors = arena.push(this.stored.values);
    const q = arena.reserve(length);
    arena.exports.formQ(complex, factors, rows, this.size, q, columns);
    return matrixOf(takeValues(arena, q, length, "Q"), rows, columns, complex);
  }

  r(): NdArray {
    const { rows, size: columns, complex } = this;
    const count = Math.min(rows, columns);
    const data = upperTriangle(this.stored.values, { rows, columns, parts: partsOf({ complex }), count });
    return matrixOf(data, count, columns, complex);
  }

  /** An estimate of the 1-norm condition number of a square R, with its columns brought to one length if asked. */
  estimateCondition(scalesColumns: boolean): number {
    const arena = this.#borrow(partsOf({ complex: this.complex }) * this.size ** 2);
    return arena.exports.qrCondition(this.complex, arena.push(this.stored.values), this.rows, this.size, scalesColumns);
  }

  protected override checkSolvable(): void {
    if (this.#isKnownSolvable) return;
    const { rows, size } = this;
    if (rows < size) {
      throw new InputError(`A has ${size} columns, expected at most its ${rows} rows; leastSquares takes any matrix.`);
    }
    const condition = this.estimateCondition(true);
    if (!(condition * resolveTolerance(undefined, [rows, size]) < 1)) {
      throw new NumericalError("The columns of A are dependent to working precision; leastSquares takes any matrix.");
    }
    this.#isKnownSolvable = true;
  }

  #borrow(workspace: number): Arena {
    const { rows, size } = this;
    return borrowArenaFor("Factoring", [rows, size], this.stored.values.length + workspace, this.threads);
  }
}

class PivotedQrFactor extends QrFactor implements PivotedQr {
  readonly permutation: Int32Array;

  constructor(factored: Factored) {
    super(factored);
    this.permutation = permutationOf(factored.values, partsOf(factored) * this.rows * this.size, this.size);
  }

  rank(tolerance?: number): number {
    const { rows, size, complex } = this;
    const { values } = this.stored;
    const threshold = resolveTolerance(tolerance, [rows, size]) * Math.abs(values[0]);
    const step = partsOf({ complex }) * (rows + 1);
    let rank = 0;
    while (rank < Math.min(rows, size) && Math.abs(values[rank * step]) > threshold) rank++;
    return rank;
  }
}

/** Factors any matrix, real or complex, by Householder reflections with column pivoting. */
export function qr(A: NdArray<FloatArray>, options: QrOptions & { pivoting: true }): PivotedQr;
/** Factors any matrix, real or complex, by Householder reflections. */
export function qr(A: NdArray<FloatArray>, options?: QrOptions): Qr;
export function qr(A: NdArray<FloatArray>, options: QrOptions = {}): Qr {
  checkOptions(options, ["pivoting", "threads"]);
  const { pivoting = false } = options;
  checkBoolean("pivoting", pivoting);
  checkMatrix("A", A);
  checkEntries("A", A);
  const threads = resolveThreads(options.threads);
  if (pivoting) return new PivotedQrFactor(factorise(METHODS.pivotedQr, A, threads));
  return new QrFactor(factorise(METHODS.qr, A, threads));
}
