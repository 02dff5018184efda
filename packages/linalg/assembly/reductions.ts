// Blocked reductions of column-major matrices to condensed forms by reflectors, which they leave below the form.
import { mark, release } from "../../simd/assembly";
import { defer } from "./deferred";
import { copyReflector, makeReflector } from "./householder";
import { bytes, Matrix } from "./matrix";
import { innerProduct, subtractMultiple } from "./matrix-vector";
import { scaled, times } from "./scalar";

/** A = Q T Qᴴ, for the Hermitian matrix whose lower triangle is A's. T is real, with diagonal d and subdiagonal e. */
export function tridiagonalise<T>(A: Matrix, taus: usize, d: usize, e: usize): void {
  const top = mark();
  const matrix = defer<T>(A, true);
  for (let k = 0; k < A.rows; k++) {
    const below = A.rows - k - 1;
    matrix.updateColumn(A.at(k, k), k, k);
    store<f64>(d + bytes<f64>(k), load<f64>(A.at(k, k)));
    if (below === 0) break;
    const tau = makeReflector<T>(A.at(k + 1, k), below);
    store<T>(taus + bytes<T>(k), tau);
    store<f64>(e + bytes<f64>(k), load<f64>(A.at(k + 1, k)));

    // Hᴴ A H = A − v wᴴ − w vᴴ.
    const v = matrix.P.at(k + 1, matrix.count);
    const w = matrix.Q.at(k + 1, matrix.count);
    copyReflector<T>(v, A.at(k + 1, k), below);
    matrix.multiply(w, tau, k + 1, k + 1, false, v);
    subtractMultiple<T>(w, v, times<T>(scaled<T>(tau, 0.5), innerProduct<T>(w, v, below)), below);
    memory.copy(matrix.P.at(k + 1, matrix.count + 1), w, bytes<T>(below));
    memory.copy(matrix.Q.at(k + 1, matrix.count + 1), v, bytes<T>(below));
    matrix.count += 2;
    matrix.flushIfFull(k + 1, k + 1);
  }
  release(top);
}

/**
 * A = Q B Zᴴ, for A with no fewer rows than columns. B is real, with diagonal d and superdiagonal e.
 * Z's reflectors go below the subdiagonal of the square matrix `right`.
 */
export function bidiagonalise<T>(A: Matrix, taus: usize, right: Matrix, rightTaus: usize, d: usize, e: usize): void {
  const top = mark();
  const matrix = defer<T>(A, false);
  for (let k = 0; k < A.columns; k++) {
    const beyond = A.columns - k - 1;
    matrix.updateColumn(A.at(k, k), k, k);
    const tau = makeReflector<T>(A.at(k, k), A.rows - k);
    store<T>(taus + bytes<T>(k), tau);
    store<f64>(d + bytes<f64>(k), load<f64>(A.at(k, k)));
    if (beyond === 0) break;
    const v = matrix.P.at(k, matrix.count);
    copyReflector<T>(v, A.at(k, k), A.rows - k);
    matrix.multiply(matrix.Q.at(k + 1, matrix.count), tau, k, k + 1, true, v);
    matrix.count++;

    const row = right.at(k + 1, k);
    matrix.readConjugateRow(row, k, k + 1);
    const rightTau = makeReflector<T>(row, beyond);
    store<T>(rightTaus + bytes<T>(k), rightTau);
    store<f64>(e + bytes<f64>(k), load<f64>(row));
    const w = matrix.Q.at(k + 1, matrix.count);
    copyReflector<T>(w, row, beyond);
    matrix.multiply(matrix.P.at(k + 1, matrix.count), rightTau, k + 1, k + 1, false, w);
    matrix.count++;
    matrix.flushIfFull(k + 1, k + 1);
  }
  release(top);
}

/** A = Q H Qᴴ, where H is zero below its subdiagonal. */
export function reduceToHessenberg<T>(A: Matrix, taus: usize): void {
  const top = mark();
  const matrix = defer<T>(A, false);
  for (let k = 0; k < A.rows; k++) {
    const below = A.rows - k - 1;
    matrix.updateColumn(A.at(0, k), 0, k);
    if (below === 0) break;
    const tau = makeReflector<T>(A.at(k + 1, k), below);
    store<T>(taus + bytes<T>(k), tau);
    const v = matrix.P.at(k + 1, matrix.count);
    memory.fill(matrix.P.at(0, matrix.count), 0, bytes<T>(k + 1));
    copyReflector<T>(v, A.at(k + 1, k), below);
    matrix.multiply(matrix.Q.at(k + 1, matrix.count), tau, k + 1, k + 1, true, v);
    matrix.count++;
    matrix.multiply(matrix.P.at(0, matrix.count), tau, 0, k + 1, false, v);
    memory.copy(matrix.Q.at(k + 1, matrix.count), v, bytes<T>(below));
    matrix.count++;
    matrix.flushIfFull(0, k + 1);
  }
  release(top);
}
