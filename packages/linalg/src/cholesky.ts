import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkFinite, checkFloatArray, checkLength, formatShape } from "@ao/core/internal";
import { fits, tooLarge } from "./arena.js";
import { checkMatrix, isSingle, zeros } from "./matrices.js";
import { borrowArena, isWorthThreads, resolveThreads } from "./scratch.js";
import { StoredFactor } from "./stored-factor.js";

/** The options of {@link cholesky}. */
export interface CholeskyOptions {
  /** The most threads to use, here and in `solveMatrix`; all cores by default. Results do not depend on it. */
  threads?: number;
}

/** The factorisation A = L Lᵀ. It computes in A's precision, and keeps no reference to A. */
export interface Cholesky<T extends FloatArray = Float64Array> {
  /** The number of rows of A. */
  readonly size: number;
  /** The natural logarithm of A's determinant. */
  readonly logDeterminant: number;
  /** A⁻¹ b, in a new array. */
  solve(b: FloatArray): T;
  /** A⁻¹ b, written to `out`, which may be b. It allocates nothing. */
  solve<Out extends FloatArray = T>(b: FloatArray, out?: Out): Out;
  /** A⁻¹ B, for a right-hand side in each column of B. */
  solveMatrix(B: NdArray<FloatArray>): NdArray<T>;
  /** A copy of L, with zeros above the diagonal. */
  lower(): NdArray<T>;
}

/** Up to this many right-hand sides, solving one by one beats copying and packing the factor. */
const MAX_SEPARATE_SOLVES = 8;

/** Where row i starts in a triangle stored row after row. */
const rowStart = (i: number): number => (i * (i + 1)) / 2;

function checkLowerTriangle({ data, shape: [size] }: NdArray<FloatArray>): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const value = data[i * size + j];
      if (!Number.isFinite(value)) {
        throw new InputError(`A holds ${value} at row ${i}, column ${j}, expected finite values.`);
      }
    }
  }
}

class CholeskyFactor<T extends FloatArray> implements Cholesky<T> {
  readonly size: number;
  readonly logDeterminant: number = 0;
  readonly #factor: StoredFactor;
  readonly #single: boolean;
  readonly #threads: number;

  constructor(triangle: FloatArray, size: number, threads: number) {
    this.size = size;
    this.#factor = new StoredFactor(triangle, size);
    this.#single = isSingle(triangle);
    this.#threads = threads;
    for (let i = 0; i < size; i++) this.logDeterminant += 2 * Math.log(triangle[rowStart(i) + i]);
  }

  solve<Out extends FloatArray = T>(b: FloatArray, out = zeros(this.size, this.#single) as Out): Out {
    checkFloatArray("b", b);
    checkLength("b", b, this.size);
    checkFloatArray("out", out);
    checkLength("out", out, this.size);
    if (!this.#trySolve(b, out)) throw this.#nonFiniteSolution("b", b);
    return out;
  }

  solveMatrix(B: NdArray<FloatArray>): NdArray<T> {
    checkMatrix("B", B);
    const [rows, columns] = B.shape;
    if (rows !== this.size) throw new InputError(`B has shape ${formatShape(B.shape)}, expected ${this.size} rows.`);
    const data = columns <= MAX_SEPARATE_SOLVES ? this.#solveSeparately(B) : this.#solveBlocked(B);
    return { data: data as T, shape: [rows, columns] };
  }

  lower(): NdArray<T> {
    const { size } = this;
    const data = zeros(size * size, this.#single);
    for (let i = 0; i < size; i++) data.set(this.#factor.values.subarray(rowStart(i), rowStart(i + 1)), i * size);
    return { data: data as T, shape: [size, size] };
  }

  /** Returns false, with `out` untouched, if the solution is not finite. */
  #trySolve(b: FloatArray, out: FloatArray): boolean {
    const arena = this.#factor.load();
    const { pointer, vector } = this.#factor;
    arena.write(vector, b);
    arena.exports.choleskySolve(this.#single, pointer, this.size, vector);
    if (!arena.isFinite(vector, this.size)) return false;
    arena.read(vector, out);
    return true;
  }

  #solveSeparately({ data, shape: [size, columns] }: NdArray<FloatArray>): FloatArray {
    const solution = zeros(data.length, this.#single);
    const column = zeros(size, this.#single);
    for (let j = 0; j < columns; j++) {
      for (let i = 0; i < size; i++) column[i] = data[i * columns + j];
      if (!this.#trySolve(column, column)) throw this.#nonFiniteSolution("B", data);
      for (let i = 0; i < size; i++) solution[i * columns + j] = column[i];
    }
    return solution;
  }

  #solveBlocked({ data, shape: [size, columns] }: NdArray<FloatArray>): FloatArray {
    const single = this.#single;
    const length = size * size + data.length;
    if (!fits(length, single)) throw tooLarge(`Solving for a ${size} x ${columns} matrix`, length, single);
    const arena = borrowArena(isWorthThreads(size, columns, size) ? this.#threads : 1, single, length);
    const factor = arena.reserve(size * size);
    const x = arena.push(data);
    arena.write(factor, this.#factor.values);
    arena.exports.choleskySolveMatrix(single, factor, size, x, columns);
    if (!arena.isFinite(x, data.length)) throw this.#nonFiniteSolution("B", data);
    return arena.view(x, data.length).slice();
  }

  /** Blames the right-hand side if it is not finite, and otherwise overflow. */
  #nonFiniteSolution(name: string, values: FloatArray): NumericalError {
    checkFinite(name, values);
    return new NumericalError(`The solution for ${name} is too large for ${this.#single ? "float32" : "float64"}.`);
  }
}

/**
 * Factors a symmetric positive definite matrix, of which only the lower triangle is used.
 * Throws a `NumericalError` that names the first pivot that is not positive, counting from 0.
 */
export function cholesky<T extends FloatArray>(A: NdArray<T>, options: CholeskyOptions = {}): Cholesky<T> {
  checkMatrix("A", A);
  const [size, columns] = A.shape;
  if (columns !== size) throw new InputError(`A has shape ${formatShape(A.shape)}, expected a square matrix.`);
  const threads = resolveThreads(options.threads);
  const single = isSingle(A.data);
  if (!fits(A.data.length, single)) throw tooLarge(`Factoring a ${size} x ${size} matrix`, A.data.length, single);

  const arena = borrowArena(isWorthThreads(size, size, size / 6) ? threads : 1, single, A.data.length);
  const a = arena.push(A.data);
  const pivot = arena.exports.cholesky(single, a, size);
  if (pivot < size) {
    // A non-finite entry always spoils the pivot of its row, so good input is spared this scan.
    checkLowerTriangle(A);
    throw new NumericalError(`Pivot ${pivot} of A is not positive, expected a positive definite matrix.`);
  }
  return new CholeskyFactor<T>(arena.view(a, rowStart(size)), size, threads);
}
