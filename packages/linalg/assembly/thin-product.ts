// Products with so few columns that packing A would cost more than multiplying it: A is read where it lies.
import { bytes, Matrix, temporary } from "./matrix";
import { dot, subtract, subtractFourDots, subtractFourRows, subtractRow } from "./vectors";

const MAX_COLUMNS: i32 = 4;
/** Shorter vectors spend their time outside the SIMD loop. */
const MIN_LENGTH: i32 = 16;

export function isThin<T>(A: Matrix, columns: i32): bool {
  if (columns > MAX_COLUMNS) return false;
  return A.columnStride === sizeof<T>() ? A.columns >= MIN_LENGTH : A.rowStride === sizeof<T>() && A.rows >= MIN_LENGTH;
}

/** Y −= X Aᵀ, where A's rows are contiguous. */
function subtractByRows<T>(A: Matrix, X: Matrix, Y: Matrix): void {
  const step = A.rowStride;
  let i = 0;
  for (; i + 4 <= A.rows; i += 4) {
    const a = A.at(i, 0);
    for (let j = 0; j < X.rows; j++) {
      subtractFourDots<T>(Y.at(j, i), a, a + step, a + 2 * step, a + 3 * step, X.at(j, 0), A.columns);
    }
  }
  for (; i < A.rows; i++) {
    for (let j = 0; j < X.rows; j++) subtract<T>(Y.at(j, i), dot<T>(A.at(i, 0), X.at(j, 0), A.columns));
  }
}

/** Y −= X Aᵀ, where A's columns are contiguous. */
function subtractByColumns<T>(A: Matrix, X: Matrix, Y: Matrix): void {
  const step = A.columnStride;
  let k = 0;
  for (; k + 4 <= A.columns; k += 4) {
    const a = A.at(0, k);
    for (let j = 0; j < X.rows; j++) {
      subtractFourRows<T>(Y.at(j, 0), a, a + step, a + 2 * step, a + 3 * step, X.at(j, k), A.rows);
    }
  }
  for (; k < A.columns; k++) {
    for (let j = 0; j < X.rows; j++) subtractRow<T>(Y.at(j, 0), A.at(0, k), load<T>(X.at(j, k)), A.rows);
  }
}

/** C = alpha · A B + beta · C, where `isThin(A, B.columns)`. The caller releases the stack. */
export function multiplyThin<T>(alpha: T, A: Matrix, B: Matrix, beta: T, C: Matrix): void {
  // With X = −Bᵀ, the subtracting kernels leave (A B)ᵀ in Y.
  const X = temporary<T>(B.columns, B.rows);
  const Y = temporary<T>(C.columns, C.rows);
  for (let j = 0; j < B.columns; j++) {
    for (let k = 0; k < B.rows; k++) store<T>(X.at(j, k), -load<T>(B.at(k, j)));
  }
  memory.fill(Y.data, 0, bytes<T>(Y.rows * Y.columns));
  if (A.columnStride === sizeof<T>()) subtractByRows<T>(A, X, Y);
  else subtractByColumns<T>(A, X, Y);
  for (let j = 0; j < C.columns; j++) {
    for (let i = 0; i < C.rows; i++) {
      const value: T = alpha * load<T>(Y.at(j, i));
      store<T>(C.at(i, j), beta === 0 ? value : value + beta * load<T>(C.at(i, j)));
    }
  }
}
