// The eigenvalues of a general matrix, after the balancing of Parlett and Reinsch (1969).
import { copyOf, normalise, swapRows } from "./entries";
import { List } from "./list";
import { Matrix } from "./matrix";
import { complex, imaginary, magnitude, normaliser, real, scaled } from "./scalar";
import { blockEigenvalue, reduceToSchur, startsPair } from "./schur";

const MAX_BALANCING_PASSES: i32 = 100;

function isAloneInRow<T>(A: Matrix, row: i32, size: i32): bool {
  for (let j = 0; j < size; j++) if (j !== row && magnitude<T>(load<T>(A.at(row, j))) !== 0) return false;
  return true;
}

/** Moves to the end each diagonal entry that is alone in its row or column, and so is an eigenvalue. Returns the rest. */
function isolate<T>(A: Matrix): Matrix {
  const transposed = A.transposed();
  let size = A.rows;
  for (let i = size - 1; i >= 0; i--) {
    if (!isAloneInRow<T>(A, i, size) && !isAloneInRow<T>(transposed, i, size)) continue;
    size--;
    swapRows<T>(A, i, size);
    swapRows<T>(transposed, i, size);
    i = size;
  }
  return A.block(0, 0, size, size);
}

/** A diagonal similarity by powers of two that evens out each row with its column, which shrinks the norm. */
function balance<T>(A: Matrix): void {
  for (let pass = 0, isSettled = false; pass < MAX_BALANCING_PASSES && !isSettled; pass++) {
    isSettled = true;
    for (let i = 0; i < A.rows; i++) {
      let row: f64 = 0;
      let column: f64 = 0;
      for (let j = 0; j < A.rows; j++) {
        row += magnitude<T>(load<T>(A.at(i, j)));
        column += magnitude<T>(load<T>(A.at(j, i)));
      }
      const factor = normaliser((Math.SQRT2 * sqrt(column)) / sqrt(row));
      if (!(column * factor + row / factor < 0.95 * (column + row))) continue;
      isSettled = false;
      for (let j = 0; j < A.rows; j++) {
        if (j === i) continue;
        store<T>(A.at(i, j), scaled<T>(load<T>(A.at(i, j)), 1 / factor));
        store<T>(A.at(j, i), scaled<T>(load<T>(A.at(j, i)), factor));
      }
    }
  }
}

/** Writes the eigenvalues, in no order. Returns false if the iteration does not converge. */
export function findEigenvalues<T>(matrix: Matrix, values: List<v128>): bool {
  const A = copyOf<T>(matrix);
  const rest = isolate<T>(A);
  balance<T>(rest);
  const scale = normalise<T>(rest);
  if (!reduceToSchur<T>(rest, null)) return false;
  for (let k = 0; k < A.rows; k++) {
    const diagonal = load<T>(A.at(k, k));
    values.set(k, complex(real<T>(diagonal), imaginary<T>(diagonal)));
    if (!startsPair<T>(rest, k)) continue;
    values.set(k, blockEigenvalue<T>(rest, k, false));
    values.set(k + 1, blockEigenvalue<T>(rest, k, true));
    k++;
  }
  for (let k = 0; k < rest.rows; k++) values.set(k, scaled<v128>(values.get(k), 1 / scale));
  return true;
}
