import { type FloatArray, type NdArray, NumericalError } from "@ao/core";
import { checkBoolean, checkChoice, checkOptions } from "@ao/core/internal";
import { checkEntries, checkRows, checkSquare, matrixOf, partsOf, pushMatrix, takeValues } from "./matrices.js";
import { borrowArenaFor, resolveThreads, type ThreadOptions } from "./scratch.js";

/** The options of {@link solveTriangular}. */
export interface TriangularOptions extends ThreadOptions {
  /** The triangle of A that is used; the other is not read. */
  triangle: "lower" | "upper";
  /** Solve with that triangle's transpose, conjugated if it is complex. */
  adjoint?: boolean;
}

/** A⁻¹ B for a triangular A, with a right-hand side in each column of B. */
export function solveTriangular(A: NdArray<FloatArray>, B: NdArray<FloatArray>, options: TriangularOptions): NdArray {
  checkOptions(options ?? {}, ["triangle", "adjoint", "threads"]);
  checkChoice("triangle", options?.triangle, ["lower", "upper"]);
  const { triangle, adjoint = false, threads } = options;
  checkBoolean("adjoint", adjoint);
  checkSquare("A", A);
  checkRows("B", B, A.shape[0]);
  checkEntries("A", A, triangle);
  checkEntries("B", B);
  const [size, sides] = B.shape;
  for (let i = 0, at = 0; i < size; i++, at += partsOf(A) * (size + 1)) {
    if (A.data[at] !== 0 || (A.complex && A.data[at + 1] !== 0)) continue;
    throw new NumericalError(`A holds 0 at row ${i} of its diagonal, expected an invertible matrix.`);
  }
  const complex = Boolean(A.complex || B.complex);
  const parts = partsOf({ complex });
  const arena = borrowArenaFor("Solving for", B.shape, parts * size * (size + sides), resolveThreads(threads));
  const x = pushMatrix(arena, B, complex);
  arena.exports.triangularSolve(complex, pushMatrix(arena, A, complex), size, triangle === "upper", adjoint, x, sides);
  return matrixOf(takeValues(arena, x, parts * size * sides, "The solution"), size, sides, complex);
}
