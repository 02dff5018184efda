import { type FloatArray, type NdArray, NumericalError } from "@ao/core";
import { type Arena, fits, tooLarge } from "./arena.js";
import { definiteCondition } from "./definite-condition.js";
import { checkCondition, Factor, type Factored, factorise, type Factorization } from "./factor.js";
import { METHODS } from "./kernels.js";
import { checkEntries, checkSquare, isSingle, matrixOf, partsOf, zeros } from "./matrices.js";
import { borrowArena, isWorthThreads, type ThreadOptions, threadsOf } from "./scratch.js";

/** The factorisation A = L Lᴴ. Its results have A's precision. */
export interface Cholesky<T extends FloatArray = Float64Array> extends Factorization<T> {
  /** The natural logarithm of A's determinant. */
  readonly logDeterminant: number;
  /** A copy of L, with zeros above the diagonal. */
  lower(): NdArray<T>;
}

/** Where row i starts in a triangle stored row after row. */
const rowStart = (i: number): number => (i * (i + 1)) / 2;

/** A real factor is a compact triangle in A's precision. A complex one is a column-major square in float64. */
class CholeskyFactor<T extends FloatArray> extends Factor<T> implements Cholesky<T> {
  readonly logDeterminant: number = 0;

  constructor(A: NdArray<FloatArray>, factored: Factored) {
    super(factored, isSingle(A.data));
    for (let i = 0; i < this.size; i++) this.logDeterminant += 2 * Math.log(factored.values[this.#indexOf(i, i)]);
    const condition = definiteCondition(A, (x) => this.trySolve(x, x, false));
    checkCondition(condition, this.givesSingle);
  }

  lower(): NdArray<T> {
    const { size, complex } = this;
    const { values } = this.stored;
    const parts = partsOf({ complex });
    const data = zeros(parts * size * size, this.givesSingle);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        for (let part = 0; part < parts; part++)
          data[parts * (i * size + j) + part] = values[this.#indexOf(i, j) + part];
      }
    }
    return matrixOf(data as T, size, size, complex);
  }

  protected override runSolve(arena: Arena, factor: number, x: number, sides: number, adjoint: boolean): void {
    if (this.complex) super.runSolve(arena, factor, x, sides, adjoint);
    else if (sides === 1) arena.exports.choleskySolve(this.givesSingle, factor, this.size, x);
    else arena.exports.choleskySolveMatrix(this.givesSingle, factor, this.size, x, sides);
  }

  #indexOf(row: number, column: number): number {
    return this.complex ? 2 * (column * this.size + row) : rowStart(row) + column;
  }
}

function factorReal({ data, shape: [size] }: NdArray<FloatArray>, threads: number): Factored {
  const single = isSingle(data);
  if (!fits(data.length, single)) throw tooLarge(`Factoring a ${size} x ${size} matrix`, data.length, single);
  const arena = borrowArena(isWorthThreads(size, size, size / 6) ? threads : 1, single, data.length);
  const a = arena.push(data);
  const report = arena.exports.cholesky(single, a, size);
  const values = arena.view(a, rowStart(size));
  return { method: METHODS.cholesky, values, rows: size, columns: size, complex: false, threads, report };
}

export function notPositiveDefinite(name: string, pivot: number): NumericalError {
  return new NumericalError(`Pivot ${pivot} of ${name} is not positive, expected a positive definite matrix.`);
}

/**
 * Factors a symmetric or Hermitian positive definite matrix, of which only the lower triangle is used.
 * Throws a `NumericalError` that names the first pivot that is not positive, counting from 0, or if A is singular to
 * working precision. `threads` holds for `solveMatrix` too.
 */
export function cholesky<T extends FloatArray>(A: NdArray<T>, options: ThreadOptions = {}): Cholesky<T> {
  checkSquare("A", A);
  const threads = threadsOf(options);
  const factored = A.complex ? factorise(METHODS.cholesky, A, threads) : factorReal(A, threads);
  const hasFailed = factored.report < factored.rows;
  // A non-finite real entry always spoils the pivot of its row, so good input is spared this scan.
  if (hasFailed || A.complex) checkEntries("A", A, "lower");
  if (hasFailed) throw notPositiveDefinite("A", factored.report);
  return new CholeskyFactor<T>(A, factored);
}
