import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { formatShape } from "@ao/core/internal";
import { notConverged } from "./eigenvalues.js";
import { checkEntries, checkMatrix, checkSquare, matrixOf, partsOf, pushMatrix, takeValues } from "./matrices.js";
import { borrowArenaFor, type ThreadOptions, threadsOf } from "./scratch.js";

const NOT_CONVERGED = 1;
const SINGULAR = 2;

/**
 * The X for which A X + X B = C, by the method of Bartels and Stewart (1972). With B = Aᵀ that is Lyapunov's equation.
 * Throws a `NumericalError` if A and −B share an eigenvalue to working precision.
 */
export function solveSylvester(
  A: NdArray<FloatArray>,
  B: NdArray<FloatArray>,
  C: NdArray<FloatArray>,
  options: ThreadOptions = {},
): NdArray {
  checkSquare("A", A);
  checkSquare("B", B);
  checkMatrix("C", C);
  const [rows, columns] = [A.shape[0], B.shape[0]];
  if (C.shape[0] !== rows || C.shape[1] !== columns) {
    throw new InputError(`C has shape ${formatShape(C.shape)}, expected ${formatShape([rows, columns])}.`);
  }
  checkEntries("A", A);
  checkEntries("B", B);
  checkEntries("C", C);
  const complex = Boolean(A.complex || B.complex || C.complex);
  const parts = partsOf({ complex });
  const length = 3 * parts * (rows ** 2 + rows * columns + columns ** 2);
  const arena = borrowArenaFor("Solving for", C.shape, length, threadsOf(options));
  const [a, b, c] = [A, B, C].map((matrix) => pushMatrix(arena, matrix, complex));
  const outcome = arena.exports.sylvester(complex, a, b, c, rows, columns);
  if (outcome === NOT_CONVERGED) throw notConverged("A or B");
  if (outcome === SINGULAR) {
    throw new NumericalError("A and −B share an eigenvalue to working precision, so there is no unique solution.");
  }
  return matrixOf(takeValues(arena, c, parts * rows * columns, "The solution"), rows, columns, complex);
}
