// Householder QR of column-major matrices: R overwrites the upper triangle, and the reflectors the rest.
import { mark, release } from "../../simd/assembly";
import { inverseNorm } from "./condition";
import { defer, Deferred } from "./deferred";
import { clearBelow, copyOf, indexOfLargest, normalise, oneNorm, scaleVector, swapRows } from "./entries";
import { LOWER, solveTriangle, UPPER } from "./general-triangular";
import { applyReflectors, blockWidth, copyReflector, makeReflector } from "./householder";
import { bytes, Matrix, temporaryColumns, temporaryVector } from "./matrix";
import { vectorNorm } from "./matrix-vector";
import { swapOrder } from "./ordering";
import { conjugate, EPSILON, modulus, normaliser } from "./scalar";

/** Factors panels, each by narrower ones in turn. */
export function factorQr<T>(A: Matrix, taus: usize): void {
  const steps = min(A.rows, A.columns);
  const width = A.columns <= 16 ? 1 : blockWidth(A.columns);
  const top = mark();
  for (let k = 0; k < steps; k += width) {
    const panel = A.block(k, k, A.rows - k, min(width, steps - k));
    const tau = taus + bytes<T>(k);
    if (width === 1) store<T>(tau, makeReflector<T>(panel.data, panel.rows));
    else factorQr<T>(panel, tau);
    applyReflectors<T>(panel, tau, true, A.corner(k, k + panel.columns));
    release(top);
  }
}

/**
 * Takes row k of R out of the norms of the later columns. `norms` holds each, and beside it the value when it was last
 * computed in full; once half its digits have cancelled it is computed again (Drmač and Bujanović 2008).
 */
function downdateNorms<T>(matrix: Deferred<T>, k: i32, norms: Matrix, scratch: usize): void {
  const A = matrix.A;
  const below = A.rows - k - 1;
  for (let j = k + 1; j < A.columns; j++) {
    const norm = load<f64>(norms.at(j, 0));
    if (norm === 0) continue;
    const share = modulus<T>(load<T>(A.at(k, j))) / norm;
    const downdated = norm * sqrt(max(0, (1 - share) * (1 + share)));
    store<f64>(norms.at(j, 0), downdated);
    if (downdated > sqrt(sqrt(EPSILON)) * load<f64>(norms.at(j, 1))) continue;
    memory.copy(scratch, A.at(k + 1, j), bytes<T>(below));
    matrix.updateColumn(scratch, k + 1, j);
    setNorm(norms, j, vectorNorm<T>(scratch, below));
  }
}

function setNorm(norms: Matrix, column: i32, norm: f64): void {
  store<f64>(norms.at(column, 0), norm);
  store<f64>(norms.at(column, 1), norm);
}

/** Takes the longest remaining column at each step (Quintana-Ortí, Sun and Bischof 1998). */
export function factorPivotedQr<T>(A: Matrix, taus: usize, ordering: usize): void {
  const matrix = defer<T>(A, false);
  const columns = A.transposed();
  const norms = temporaryColumns<f64>(A.columns, 2);
  const scratch = temporaryVector<T>(max(A.rows, A.columns));
  for (let j = 0; j < A.columns; j++) setNorm(norms, j, vectorNorm<T>(A.at(0, j), A.rows));
  for (let k = 0; k < min(A.rows, A.columns); k++) {
    const pivot = k + indexOfLargest<f64>(norms.at(k, 0), A.columns - k);
    swapRows<T>(columns, k, pivot);
    swapRows<T>(matrix.Q, k, pivot);
    swapRows<f64>(norms, k, pivot);
    swapOrder(ordering, k, pivot);

    matrix.updateColumn(A.at(k, k), k, k);
    const tau = makeReflector<T>(A.at(k, k), A.rows - k);
    store<T>(taus + bytes<T>(k), tau);
    const v = matrix.P.at(k, matrix.count);
    copyReflector<T>(v, A.at(k, k), A.rows - k);
    matrix.multiply(matrix.Q.at(k + 1, matrix.count), tau, k, k + 1, true, v);
    matrix.count++;

    matrix.readConjugateRow(scratch, k, k + 1);
    for (let j = k + 1; j < A.columns; j++) store<T>(A.at(k, j), conjugate<T>(load<T>(scratch + bytes<T>(j - k - 1))));
    matrix.flushIfFull(k + 1, k + 1);
    downdateNorms<T>(matrix, k, norms, scratch);
  }
}

/** X = R⁻¹ X, or R⁻ᴴ X. */
export function solveR<T>(R: Matrix, X: Matrix, adjoint: bool): void {
  solveTriangle<T>(adjoint ? R.adjoint() : R, adjoint ? LOWER : UPPER, X);
}

/** A copy of the square R, on the stack. */
export function copyOfR<T>(factors: Matrix): Matrix {
  const R = copyOf<T>(factors.block(0, 0, factors.columns, factors.columns));
  clearBelow<T>(R, 0);
  return R;
}

/** The condition number of the square R, with its columns first brought to one length if asked. */
export function conditionOfR<T>(factors: Matrix, scalesColumns: bool): f64 {
  if (factors.columns === 0) return 1;
  const R = copyOfR<T>(factors);
  if (!scalesColumns) normalise<T>(R);
  else
    for (let j = 0; j < R.columns; j++) scaleVector<T>(R.at(0, j), j + 1, normaliser(vectorNorm<T>(R.at(0, j), j + 1)));
  return oneNorm<T>(R) * inverseNorm<T>(R, (triangle, X, adjoint) => solveR<T>(triangle, X, adjoint));
}
