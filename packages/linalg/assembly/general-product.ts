// The float64 product in either field. A complex one is a real one of twice the width and depth (Van Zee 2020).
import { mark, release } from "../../simd/assembly";
import { copy, entry } from "./entries";
import { Matrix, strided, temporary } from "./matrix";
import { isStreamable, subtractProduct } from "./matrix-vector";
import { multiply } from "./product";
import { conjugate, fromReal, plus, scaled, swapParts, times } from "./scalar";
import { splitPoint } from "./triangular";

/** Up to this many multiplications, plain loops finish before the operands would be packed. */
const MAX_PLAIN_WORK: f64 = 100;
const COMPLEX_SLAB_DEPTH: i32 = 128;
const MAX_WHOLE_SQUARE: i32 = 48;

function multiplyPlainly<T>(alpha: f64, A: Matrix, B: Matrix, beta: f64, C: Matrix): void {
  for (let i = 0; i < C.rows; i++) {
    for (let j = 0; j < C.columns; j++) {
      let sum = fromReal<T>(0);
      for (let k = 0; k < A.columns; k++) sum = plus<T>(sum, times<T>(entry<T>(A, i, k), entry<T>(B, k, j)));
      sum = scaled<T>(sum, alpha);
      store<T>(C.at(i, j), beta === 0 ? sum : plus<T>(sum, scaled<T>(load<T>(C.at(i, j)), beta)));
    }
  }
}

/** A complex matrix with contiguous rows, seen as a real one of twice the width. */
function asReal(A: Matrix): Matrix {
  return strided(A.data, A.rows, 2 * A.columns, A.rowStride, sizeof<f64>());
}

/** Needs contiguous rows in C. */
function multiplyComplex(alpha: f64, A: Matrix, B: Matrix, beta: f64, C: Matrix): void {
  const top = mark();
  for (let first = 0; first < A.columns; first += COMPLEX_SLAB_DEPTH) {
    const depth = min(COMPLEX_SLAB_DEPTH, A.columns - first);
    const left = temporary<v128>(A.rows, depth);
    copy<v128>(A.block(0, first, A.rows, depth), left);
    // The real part of an entry of A meets a row of B, and the imaginary part meets i times that row.
    const right = temporary<v128>(2 * depth, B.columns);
    for (let k = 0; k < depth; k++) {
      for (let j = 0; j < B.columns; j++) {
        const value = entry<v128>(B, first + k, j);
        v128.store(right.at(2 * k, j), value);
        v128.store(right.at(2 * k + 1, j), swapParts(conjugate<v128>(value)));
      }
    }
    multiply<f64>(alpha, asReal(left), asReal(right), first === 0 ? beta : 1, asReal(C));
    release(top);
  }
}

/** C = alpha · A B + beta · C, on the terms of `multiply`. A and B may be conjugated. */
export function product<T>(alpha: f64, A: Matrix, B: Matrix, beta: f64, C: Matrix): void {
  const top = mark();
  const onVectors = C.columns === 1 && B.rowStride === sizeof<T>() && C.rowStride === sizeof<T>() && !B.conjugated;
  if (onVectors && alpha === -1 && beta === 1 && isStreamable<T>(A)) subtractProduct<T>(C.data, A, B.data);
  else if (<f64>C.rows * <f64>C.columns * <f64>A.columns <= MAX_PLAIN_WORK) multiplyPlainly<T>(alpha, A, B, beta, C);
  else if (!isVector<T>()) multiply<f64>(alpha, A, B, beta, C);
  else if (C.columnStride === sizeof<T>()) multiplyComplex(alpha, A, B, beta, C);
  else multiplyComplex(alpha, B.transposed(), A.transposed(), beta, C.transposed());
  release(top);
}

/** C −= A Bᴴ on and below the diagonal; entries just above it are spoilt. */
export function subtractLower<T>(A: Matrix, B: Matrix, C: Matrix): void {
  const top = mark();
  if (C.rows <= MAX_WHOLE_SQUARE) {
    product<T>(-1, A, B.adjoint(), 1, C);
  } else {
    const head = splitPoint(C.rows);
    const B1 = B.block(0, 0, head, B.columns);
    subtractLower<T>(A.block(0, 0, head, A.columns), B1, C.block(0, 0, head, head));
    product<T>(-1, A.corner(head, 0), B1.adjoint(), 1, C.block(head, 0, C.rows - head, head));
    subtractLower<T>(A.corner(head, 0), B.corner(head, 0), C.corner(head, head));
  }
  release(top);
}
