import type { FloatArray, NdArray } from "@ao/core";
import { checkCondition, Factor, type Factored, factorise, type Factorization } from "./factor.js";
import { METHODS } from "./kernels.js";
import { checkEntries, checkField, checkSquare, matrixOf } from "./matrices.js";
import { type ThreadOptions, threadsOf } from "./scratch.js";
import { permutationOf, scaleOf, unitLower } from "./stored-parts.js";

/** The factorisation P A Pᵀ = L D Lᵀ. */
export interface Ldl extends Factorization {
  /** An estimate of the 1-norm condition number of A, once its rows and columns are scaled to one size. */
  readonly condition: number;
  /** ln |det A|. */
  readonly logDeterminant: number;
  /** How many of A's eigenvalues have each sign. */
  readonly inertia: { readonly positive: number; readonly negative: number };
  /** Row and column i of L D Lᵀ are row and column `permutation[i]` of A. */
  readonly permutation: Int32Array;
  /** A copy of L, with ones on its diagonal. */
  lower(): NdArray;
  /** A copy of D, whose blocks are 1 x 1 or 2 x 2. */
  blockDiagonal(): NdArray;
}

class LdlFactor extends Factor implements Ldl {
  readonly condition: number;
  readonly logDeterminant: number = 0;
  readonly inertia: Ldl["inertia"];
  readonly permutation: Int32Array;

  constructor(factored: Factored) {
    super(factored);
    const { values, rows: size } = factored;
    this.condition = factored.report;
    this.permutation = permutationOf(values, size * size, size);
    let negative = 0;
    for (let i = 0; i < size; i++) {
      const at = i * (size + 1);
      const coupling = i + 1 < size ? values[at + size] : 0;
      // A 2 x 2 pivot is chosen only where its determinant is negative, so it has an eigenvalue of each sign.
      const determinant = coupling === 0 ? values[at] : values[at] * values[at + size + 1] - coupling * coupling;
      if (determinant < 0) negative++;
      this.logDeterminant += Math.log(Math.abs(determinant));
      if (coupling !== 0) i++;
    }
    for (let i = 0; i < size; i++) this.logDeterminant -= 2 * Math.log(scaleOf(values, size * size, i));
    this.inertia = { positive: size - negative, negative };
  }

  lower(): NdArray {
    const { size } = this;
    return matrixOf(unitLower(this.stored.values, size * size, size, 1), size, size);
  }

  blockDiagonal(): NdArray {
    const { size } = this;
    const { values } = this.stored;
    const data = new Float64Array(size * size);
    for (let j = 0; j < size; j++) {
      for (let i = Math.max(j - 1, 0); i <= j; i++) {
        const value = values[j * size + i] / scaleOf(values, size * size, i) / scaleOf(values, size * size, j);
        data[i * size + j] = data[j * size + i] = value;
      }
    }
    return matrixOf(data, size, size);
  }
}

/**
 * Factors a real symmetric matrix, definite or not, of which only the lower triangle is used.
 * Throws a `NumericalError` if it is singular to working precision.
 */
export function ldl(A: NdArray<FloatArray>, options: ThreadOptions = {}): Ldl {
  checkSquare("A", A);
  checkField("A", A, false);
  checkEntries("A", A, "lower");
  const factored = factorise(METHODS.ldl, A, threadsOf(options));
  checkCondition(factored.report);
  return new LdlFactor(factored);
}
