import type { Eigenpairs, FloatArray, NdArray } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import { notPositiveDefinite } from "./cholesky.js";
import { checkEntries, checkRows, checkSquare, matrixOf, partsOf, pushMatrix, takeValues } from "./matrices.js";
import { borrowArenaFor, resolveThreads, type ThreadOptions } from "./scratch.js";

/** The options of {@link symmetricEigen} and {@link symmetricEigenvalues}. */
export interface SymmetricEigenOptions extends ThreadOptions {
  /** Solve A x = λ B x. B is positive definite, and only its lower triangle is used. */
  B?: NdArray<FloatArray>;
}

/** With `valuesOnly`, the vectors have no columns. */
function decompose(A: NdArray<FloatArray>, options: SymmetricEigenOptions, valuesOnly: boolean): Eigenpairs {
  checkOptions(options, ["B", "threads"]);
  const { B, threads } = options;
  checkSquare("A", A);
  checkEntries("A", A, "lower");
  const [size] = A.shape;
  if (B !== undefined) {
    checkSquare("B", B);
    checkRows("B", B, size);
    checkEntries("B", B, "lower");
  }
  const complex = Boolean(A.complex || B?.complex);
  const length = partsOf({ complex }) * size * size;
  const needed = (B ? 4 : 2) * length + (valuesOnly ? 1 : 4) * size * size;
  const arena = borrowArenaFor("Decomposing", A.shape, needed, resolveThreads(threads));
  const values = arena.reserve(size);
  const a = pushMatrix(arena, A, complex);
  const b = B ? pushMatrix(arena, B, complex) : 0;
  const pivot = arena.exports.symmetricEigen(complex, a, b, size, values, valuesOnly);
  if (pivot < size) throw notPositiveDefinite("B", pivot);
  const vectors = takeValues(arena, a, valuesOnly ? 0 : length, "An eigenvector");
  return {
    values: takeValues(arena, values, size, "An eigenvalue"),
    vectors: matrixOf(vectors, size, valuesOnly ? 0 : size, complex),
  };
}

/** The eigenvalues, ascending, and eigenvectors of a symmetric or Hermitian matrix. Only its lower triangle is used. */
export function symmetricEigen(A: NdArray<FloatArray>, options: SymmetricEigenOptions = {}): Eigenpairs {
  return decompose(A, options, false);
}

/** The values of {@link symmetricEigen}, without the cost of its vectors. */
export function symmetricEigenvalues(A: NdArray<FloatArray>, options: SymmetricEigenOptions = {}): Float64Array {
  return decompose(A, options, true).values;
}
