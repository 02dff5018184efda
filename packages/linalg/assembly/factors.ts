// How a float64 factorisation lies in memory, and how to solve with it. It is one run of values, which JavaScript keeps:
//   LU        the factors, the ordering of the rows, the ordering of the columns
//   LDL       the factors, the ordering
//   QR        the factors, the ordering of the columns, the reflectors' τ
//   Cholesky  the factor (complex only: a real one is a compact triangle)
import { factorComplexCholesky } from "./complex-cholesky";
import { copy } from "./entries";
import { LOWER, solveTriangle, UPPER } from "./general-triangular";
import { applyReflectors, formOrthogonal } from "./householder";
import { factorScaledLdl, solveLdl } from "./ldl";
import { factorScaledLu, solveLu } from "./lu";
import { bytes, Matrix, temporary, temporaryColumns } from "./matrix";
import { reorderRows, resetOrdering } from "./ordering";
import { factorPivotedQr, factorQr, solveR } from "./qr";

// As in src/kernels.ts.
const LU: i32 = 0;
const LDL: i32 = 1;
const CHOLESKY: i32 = 2;
const PIVOTED_QR: i32 = 4;

function firstOrdering(factors: Matrix): usize {
  return factors.at(0, factors.columns);
}

function afterOrdering(factors: Matrix): usize {
  return firstOrdering(factors) + bytes<v128>(factors.columns);
}

/** Returns the condition number for LU and LDL, and the count of good pivots for Cholesky. */
export function factorise<T>(method: i32, A: Matrix, factors: Matrix): f64 {
  copy<T>(A, factors);
  const ordering = firstOrdering(factors);
  if (method === LU) return factorScaledLu<T>(factors, ordering, afterOrdering(factors));
  if (method === LDL) return factorScaledLdl(factors, ordering);
  if (method === CHOLESKY) return <f64>factorComplexCholesky(factors);
  resetOrdering(ordering, A.columns);
  if (method === PIVOTED_QR) factorPivotedQr<T>(factors, afterOrdering(factors), ordering);
  else factorQr<T>(factors, afterOrdering(factors));
  return 0;
}

export function writeQ<T>(factors: Matrix, Q: Matrix): void {
  const reflectors = factors.block(0, 0, factors.rows, min(factors.rows, factors.columns));
  copy<T>(formOrthogonal<T>(reflectors, afterOrdering(factors), Q.columns), Q);
}

/** Applies the pseudo-inverse P R⁻¹ Qᴴ of a tall matrix, or its adjoint. */
function solveQr<T>(factors: Matrix, X: Matrix, adjoint: bool): void {
  const size = factors.columns;
  const Y = temporaryColumns<T>(X.rows, X.columns);
  const head = Y.block(0, 0, size, X.columns);
  const R = factors.block(0, 0, size, size);
  if (adjoint) {
    memory.fill(Y.data, 0, Y.columnStride * <usize>Y.columns);
    reorderRows<T>(X, head, firstOrdering(factors), false);
    solveR<T>(R, head, true);
    applyReflectors<T>(factors, afterOrdering(factors), false, Y);
    copy<T>(Y, X);
  } else {
    copy<T>(X, Y);
    applyReflectors<T>(factors, afterOrdering(factors), true, Y);
    solveR<T>(R, head, false);
    reorderRows<T>(X, head, firstOrdering(factors), true);
  }
}

/** X = A⁻¹ X, or A⁻ᴴ X. X has as many rows as A; the shorter of the two sides is at its top. */
export function solveFactored<T>(method: i32, factors: Matrix, X: Matrix, adjoint: bool): void {
  if (method === CHOLESKY) {
    solveTriangle<T>(factors, LOWER, X);
    solveTriangle<T>(factors.adjoint(), UPPER, X);
  } else if (method === LU || method === LDL) {
    const rows = firstOrdering(factors);
    const columns = method === LU ? afterOrdering(factors) : rows;
    const Y = temporary<T>(X.rows, X.columns);
    reorderRows<T>(X, Y, adjoint ? columns : rows, false);
    if (method === LU) solveLu<T>(factors, Y, adjoint);
    else solveLdl(factors, Y);
    reorderRows<T>(X, Y, adjoint ? rows : columns, true);
  } else {
    solveQr<T>(factors, X, adjoint);
  }
}
