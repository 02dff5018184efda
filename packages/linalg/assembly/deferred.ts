// The blocking that the pivoted factorisations and the two-sided reductions share (Dongarra, Hammarling and Sorensen
// 1989). Each step needs only a row, a column or a product of the matrix, so its rank-one updates wait in a panel and
// are applied together as one matrix product.
import { mark, release, reserve } from "../../simd/assembly";
import { product, subtractLower } from "./general-product";
import { subtractHermitianProduct } from "./hermitian-product";
import { bytes, Matrix, temporaryColumns, temporaryVector } from "./matrix";
import { multiplyVector, subtractProduct } from "./matrix-vector";
import { conjugate, scaled } from "./scalar";

/** The matrix A − P Qᴴ, with `count` columns of P and Q in use. Rows of them that no later step reads are not set. */
@unmanaged
export class Deferred<T> {
  A: Matrix;
  P: Matrix;
  Q: Matrix;
  count: i32;
  /** Whether the matrix is Hermitian, and only A's lower triangle is kept. */
  hermitian: bool;
  weights: usize;

  /** Turns column `index` of A, held in y from row `first` down, into that of the matrix. */
  updateColumn(y: usize, first: i32, index: i32): void {
    this.update(y, this.P, first, this.Q, index);
  }

  /** Writes the conjugate of the matrix's row `index`, from column `first` on, to y. */
  readConjugateRow(y: usize, index: i32, first: i32): void {
    for (let j = first; j < this.A.columns; j++) {
      store<T>(y + bytes<T>(j - first), conjugate<T>(load<T>(this.A.at(index, j))));
    }
    this.update(y, this.Q, first, this.P, index);
  }

  /** y = factor · M x, where M is the matrix's corner from (row, column), or the adjoint of that corner. */
  multiply(y: usize, factor: T, row: i32, column: i32, adjoint: bool, x: usize): void {
    const top = mark();
    const M = adjoint ? this.A.corner(row, column).adjoint() : this.A.corner(row, column);
    const P = this.inUse(this.P, row);
    const Q = this.inUse(this.Q, column);
    memory.fill(y, 0, bytes<T>(M.rows));
    memory.fill(this.weights, 0, bytes<T>(this.count));
    if (this.hermitian) subtractHermitianProduct<T>(y, M, x);
    else subtractProduct<T>(y, M, x);
    subtractProduct<T>(this.weights, (adjoint ? P : Q).adjoint(), x);
    subtractProduct<T>(y, adjoint ? Q : P, this.weights);
    multiplyVector<T>(y, M.rows, scaled<T>(factor, -1));
    release(top);
  }

  /** Applies the updates to A's corner from (row, column), if the panel has no room for two more. */
  flushIfFull(row: i32, column: i32): void {
    if (this.count + 2 <= this.P.columns) return;
    const top = mark();
    const P = this.inUse(this.P, row);
    const Q = this.inUse(this.Q, column);
    if (this.hermitian) subtractLower<T>(P, Q, this.A.corner(row, column));
    else product<T>(-1, P, Q.adjoint(), 1, this.A.corner(row, column));
    this.count = 0;
    release(top);
  }

  private inUse(panel: Matrix, first: i32): Matrix {
    return panel.block(first, 0, panel.rows - first, this.count);
  }

  private update(y: usize, left: Matrix, first: i32, right: Matrix, index: i32): void {
    const top = mark();
    for (let k = 0; k < this.count; k++)
      store<T>(this.weights + bytes<T>(k), conjugate<T>(load<T>(right.at(index, k))));
    subtractProduct<T>(y, this.inUse(left, first), this.weights);
    release(top);
  }
}

/** For a column-major A. The caller releases the stack. */
export function defer<T>(A: Matrix, hermitian: bool): Deferred<T> {
  // A wide panel makes the product efficient, but each step pays for its width.
  const width = A.columns < 256 ? 16 : A.columns < 1024 ? 32 : 64;
  const matrix = changetype<Deferred<T>>(reserve(<f64>offsetof<Deferred<T>>()));
  matrix.A = A;
  matrix.P = temporaryColumns<T>(A.rows, width);
  matrix.Q = temporaryColumns<T>(A.columns, width);
  matrix.count = 0;
  matrix.hermitian = hermitian;
  matrix.weights = temporaryVector<T>(width);
  return matrix;
}
