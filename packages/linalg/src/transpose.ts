import type { FloatArray, NdArray } from "@ao/core";
import { checkBoolean, checkOptions } from "@ao/core/internal";
import { checkMatrix, isSingle, matrixOf, partsOf, zeros } from "./matrices.js";

/** Rows are taken this many at a time, so that both sides of the copy stay in cache. */
const STRIP_ROWS = 32;

/** A copy of Aᵀ, or of Aᴴ with `conjugate`. */
export function transpose<T extends FloatArray>(A: NdArray<T>, options: { conjugate?: boolean } = {}): NdArray<T> {
  checkOptions(options, ["conjugate"]);
  const { conjugate = false } = options;
  checkBoolean("conjugate", conjugate);
  checkMatrix("A", A);
  const { data, complex } = A;
  const [rows, columns] = A.shape;
  const parts = partsOf(A);
  const sign = conjugate ? -1 : 1;
  const result = zeros(data.length, isSingle(data));
  for (let first = 0; first < rows; first += STRIP_ROWS) {
    const end = Math.min(first + STRIP_ROWS, rows);
    for (let j = 0; j < columns; j++) {
      for (let i = first; i < end; i++) {
        result[parts * (j * rows + i)] = data[parts * (i * columns + j)];
        if (complex) result[2 * (j * rows + i) + 1] = sign * data[2 * (i * columns + j) + 1];
      }
    }
  }
  return matrixOf(result as T, columns, rows, complex);
}
