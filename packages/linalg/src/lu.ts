import { type Complex, type FloatArray, type NdArray, NumericalError } from "@ao/core";
import { checkCondition, Factor, type Factored, factorise, type Factorization } from "./factor.js";
import { METHODS } from "./kernels.js";
import { checkEntries, checkSquare, matrixOf, partsOf } from "./matrices.js";
import { type ThreadOptions, threadsOf } from "./scratch.js";
import { permutationOf, scaleOf, unitLower, upperTriangle } from "./stored-parts.js";

/** The factorisation P A = L U. */
export interface Lu extends Factorization {
  /** An estimate of the 1-norm condition number of A, once its rows and columns are scaled to one size. */
  readonly condition: number;
  /** ln |det A|. */
  readonly logDeterminant: number;
  /** det A / |det A|. For a real matrix, `re` is 1 or −1. */
  readonly determinantSign: Complex;
  /** Row i of L U is row `permutation[i]` of A. */
  readonly permutation: Int32Array;
  /** A⁻ᵀ b, or A⁻ᴴ b if A is complex, in a new array. */
  solveAdjoint(b: FloatArray): Float64Array;
  /** The same, written to `out`, which may be b. It allocates nothing. */
  solveAdjoint<Out extends FloatArray = Float64Array>(b: FloatArray, out?: Out): Out;
  /** A copy of L, with ones on its diagonal. */
  lower(): NdArray;
  /** A copy of U. */
  upper(): NdArray;
}

function signOf(permutation: Int32Array): number {
  const isVisited = new Uint8Array(permutation.length);
  let sign = 1;
  for (let start = 0; start < permutation.length; start++) {
    for (let i = start; !isVisited[i]; i = permutation[i]) {
      isVisited[i] = 1;
      if (i !== start) sign = -sign;
    }
  }
  return sign;
}

class LuFactor extends Factor implements Lu {
  readonly condition: number;
  readonly logDeterminant: number = 0;
  readonly determinantSign: Complex;
  readonly permutation: Int32Array;
  readonly #parts: number;
  readonly #rowOrdering: number;
  readonly #columnOrdering: number;

  constructor(factored: Factored) {
    super(factored);
    const { values, rows: size, complex } = factored;
    this.condition = factored.report;
    this.#parts = partsOf(factored);
    this.#rowOrdering = this.#parts * size * size;
    this.#columnOrdering = this.#rowOrdering + 2 * size;
    this.permutation = permutationOf(values, this.#rowOrdering, size);
    let re = signOf(this.permutation);
    let im = 0;
    for (let i = 0, at = 0; i < size; i++, at += this.#parts * (size + 1)) {
      const modulus = complex ? Math.hypot(values[at], values[at + 1]) : Math.abs(values[at]);
      const [cos, sin] = [values[at] / modulus, complex ? values[at + 1] / modulus : 0];
      [re, im] = [re * cos - im * sin, re * sin + im * cos];
      const rowScale = scaleOf(values, this.#rowOrdering, i);
      this.logDeterminant +=
        Math.log(modulus) - Math.log(rowScale) - Math.log(scaleOf(values, this.#columnOrdering, i));
    }
    this.determinantSign = { re, im: complex ? im : 0 };
  }

  solveAdjoint<Out extends FloatArray>(b: FloatArray, out = new Float64Array(this.#parts * this.size) as Out): Out {
    return this.solveVector(b, out, true);
  }

  lower(): NdArray {
    const { size } = this;
    return matrixOf(unitLower(this.stored.values, this.#rowOrdering, size, this.#parts), size, size, this.complex);
  }

  upper(): NdArray {
    const { size } = this;
    const { values } = this.stored;
    const data = upperTriangle(
      values,
      { rows: size, columns: size, parts: this.#parts, count: size },
      (value, i, j) => value / scaleOf(values, this.#columnOrdering, j) / scaleOf(values, this.#rowOrdering, i),
    );
    return matrixOf(data, size, size, this.complex);
  }
}

/**
 * Factors a square matrix, real or complex, with scaling and partial pivoting.
 * Throws a `NumericalError` if it is singular to working precision.
 */
export function lu(A: NdArray<FloatArray>, options: ThreadOptions = {}): Lu {
  checkSquare("A", A);
  checkEntries("A", A);
  const factored = factorise(METHODS.lu, A, threadsOf(options));
  if (factored.report < 0) {
    throw new NumericalError("Elimination made the entries of A grow too much to give accurate solutions; use qr.");
  }
  checkCondition(factored.report);
  return new LuFactor(factored);
}
