import { type FloatArray, type NdArray, NumericalError, type OperatorWithAdjoint } from "@ao/core";
import { checkFinite, checkVector } from "@ao/core/internal";
import { type Arena, fits, tooLarge } from "./arena.js";
import { type Method, METHODS } from "./kernels.js";
import { checkRows, isSingle, matrixOf, partsOf, zeros } from "./matrices.js";
import { borrowArena, borrowArenaFor, isWorthThreads } from "./scratch.js";
import { StoredFactor } from "./stored-factor.js";

/** What every factorisation offers. It keeps no reference to A. If A is complex, so are the vectors. */
export interface Factorization<T extends FloatArray = Float64Array> {
  /** The number of unknowns: A's columns. */
  readonly size: number;
  /** A⁻¹ as an operator, for use as a preconditioner. */
  readonly inverse: OperatorWithAdjoint;
  /** A⁻¹ b, in a new array. */
  solve(b: FloatArray): T;
  /** A⁻¹ b, written to `out`, which may be b. It allocates nothing. */
  solve<Out extends FloatArray = T>(b: FloatArray, out?: Out): Out;
  /** A⁻¹ B, for a right-hand side in each column of B. It is complex if A or B is. */
  solveMatrix(B: NdArray<FloatArray>): NdArray<T>;
}

/** A factorisation as the kernels leave it. */
export interface Factored {
  readonly method: Method;
  /** A window on an arena, valid until that is next borrowed. */
  readonly values: FloatArray;
  readonly rows: number;
  readonly columns: number;
  readonly complex: boolean;
  readonly threads: number;
  /** What the kernel returned. */
  readonly report: number;
}

/** Up to this many right-hand sides, solving one by one beats copying and packing the factor. */
const MAX_SEPARATE_SOLVES = 8;

/** Runs a float64 factorisation of a matrix that has been checked. */
export function factorise(method: Method, A: NdArray<FloatArray>, threads: number): Factored {
  const [rows, columns] = A.shape;
  const complex = Boolean(A.complex);
  // An ordering takes two values a column, and there are two of them, or one and the reflectors' τ.
  const length = A.data.length + (method === METHODS.cholesky ? 0 : 4 * columns);
  const arena = borrowArenaFor("Factoring", A.shape, length + A.data.length, threads);
  const factors = arena.reserve(length);
  const report = arena.exports.factor(method, complex, arena.push(A.data), rows, columns, factors);
  return { method, values: arena.view(factors, length), rows, columns, complex, threads, report };
}

/** Refuses a matrix whose solutions could have no correct digit. */
export function checkCondition(condition: number, single = false): void {
  if (condition * (single ? 2 ** -23 : Number.EPSILON) < 1) return;
  const received = Number.isFinite(condition) ? ` to working precision (condition ${condition.toPrecision(2)})` : "";
  throw new NumericalError(`A is singular${received}, expected an invertible matrix; leastSquares takes any.`);
}

/** The solves that the factorisations share. */
export class Factor<T extends FloatArray = Float64Array> implements Factorization<T> {
  readonly size: number;
  protected readonly rows: number;
  protected readonly complex: boolean;
  protected readonly threads: number;
  protected readonly stored: StoredFactor;
  protected readonly givesSingle: boolean;
  readonly #method: Method;
  readonly #parts: number;
  #inverse?: OperatorWithAdjoint;

  constructor(factored: Factored, givesSingle = false) {
    this.size = factored.columns;
    this.rows = factored.rows;
    this.complex = factored.complex;
    this.threads = factored.threads;
    this.givesSingle = givesSingle;
    this.#method = factored.method;
    this.#parts = partsOf(factored);
    this.stored = new StoredFactor(factored.values, this.#parts * this.rows);
  }

  get inverse(): OperatorWithAdjoint {
    this.checkSolvable();
    return (this.#inverse ??= {
      rows: this.#parts * this.size,
      columns: this.#parts * this.rows,
      complex: this.complex,
      apply: (x, out) => void this.solveVector(x, out, false),
      applyAdjoint: (y, out) => void this.solveVector(y, out, true),
    });
  }

  solve<Out extends FloatArray = T>(b: FloatArray, out = zeros(this.#parts * this.size, this.givesSingle) as Out): Out {
    this.checkSolvable();
    return this.solveVector(b, out, false);
  }

  solveMatrix(B: NdArray<FloatArray>): NdArray<T> {
    this.checkSolvable();
    checkRows("B", B, this.rows);
    const sides = B.shape[1];
    if (this.complex && !B.complex) {
      const data = new Float64Array(2 * B.data.length);
      for (let i = 0; i < B.data.length; i++) data[2 * i] = B.data[i];
      return this.solveMatrix(matrixOf(data, this.rows, sides, true));
    }
    if (B.complex && !this.complex) {
      // To a real matrix, the real and the imaginary parts are just more columns.
      return matrixOf(this.solveMatrix(matrixOf(B.data, this.rows, 2 * sides)).data, this.size, sides, true);
    }
    const solution = zeros(this.#parts * this.size * sides, this.givesSingle);
    const isSolved =
      sides <= MAX_SEPARATE_SOLVES ? this.#solveSeparately(B, solution) : this.#solveBlocked(B, solution);
    if (!isSolved) throw this.#nonFiniteSolution("B", B.data, solution);
    return matrixOf(solution as T, this.size, sides, this.complex);
  }

  /** Throws if the matrix could be factored, but has no inverse. */
  protected checkSolvable(): void {}

  /** Overwrites the right-hand sides at x. With more than one, the factor is a copy with the room of a full matrix. */
  protected runSolve(arena: Arena, factor: number, x: number, sides: number, adjoint: boolean): void {
    arena.exports.solve(this.#method, this.complex, factor, this.rows, this.size, x, sides, adjoint);
  }

  protected solveVector<Out extends FloatArray>(b: FloatArray, out: Out, adjoint: boolean): Out {
    checkVector("b", b, this.#parts * (adjoint ? this.size : this.rows));
    checkVector("out", out, this.#parts * (adjoint ? this.rows : this.size));
    if (!this.trySolve(b, out, adjoint)) throw this.#nonFiniteSolution("b", b, out);
    return out;
  }

  /** Returns false, with `out` untouched, if the solution is not finite. */
  protected trySolve(b: FloatArray, out: FloatArray, adjoint: boolean): boolean {
    const arena = this.stored.load();
    const { pointer, vector } = this.stored;
    arena.write(vector, b);
    this.runSolve(arena, pointer, vector, 1, adjoint);
    return arena.readIfFinite(vector, out);
  }

  #solveSeparately({ data, shape: [, sides] }: NdArray<FloatArray>, solution: FloatArray): boolean {
    const parts = this.#parts;
    const b = new Float64Array(parts * this.rows);
    const x = zeros(parts * this.size, this.givesSingle);
    const indexOf = (i: number, side: number): number => (i - (i % parts)) * sides + side * parts + (i % parts);
    for (let side = 0; side < sides; side++) {
      for (let i = 0; i < b.length; i++) b[i] = data[indexOf(i, side)];
      if (!this.trySolve(b, x, false)) return false;
      for (let i = 0; i < x.length; i++) solution[indexOf(i, side)] = x[i];
    }
    return true;
  }

  #solveBlocked({ data, shape: [rows, sides] }: NdArray<FloatArray>, solution: FloatArray): boolean {
    const { values } = this.stored;
    const single = isSingle(values);
    const room = Math.max(values.length, rows * this.size);
    const length = room + data.length;
    if (!fits(length, single)) throw tooLarge(`Solving for a ${rows} x ${sides} matrix`, length, single);
    const arena = borrowArena(isWorthThreads(rows, sides, this.size) ? this.threads : 1, single, length);
    const factor = arena.reserve(room);
    const x = arena.push(data);
    arena.write(factor, values);
    this.runSolve(arena, factor, x, sides, false);
    return arena.readIfFinite(x, solution);
  }

  /** Blames the right-hand side if it is not finite, and otherwise overflow. */
  #nonFiniteSolution(name: string, values: FloatArray, out: FloatArray): NumericalError {
    checkFinite(name, values);
    return new NumericalError(
      `The solution for ${name} is too large for ${isSingle(out) || this.givesSingle ? "float32" : "float64"}.`,
    );
  }
}
