// A X + X B = C by the method of Bartels and Stewart (1972), with the triangular equation halved recursively so that
// its work is in products (Jonsson and Kågström 2002).
import { mark, release } from "../../simd/assembly";
import { copy, copyOf, identity, largestEntry, oneNorm } from "./entries";
import { product } from "./general-product";
import { columnMajor, Matrix, temporaryColumns, temporaryVector } from "./matrix";
import { applyPivots, factorLu, solveLu } from "./lu";
import { EPSILON, fromReal, magnitude, plus } from "./scalar";
import { reduceToSchur, startsPair } from "./schur";

const SOLVED: i32 = 0;
const NOT_CONVERGED: i32 = 1;
const SINGULAR: i32 = 2;

/** Solves for one diagonal block of each, as a linear system of at most four unknowns. */
function solveBlock<T>(A: Matrix, B: Matrix, X: Matrix, smallestPivot: f64): bool {
  const rows = X.rows;
  const size = rows * X.columns;
  const system = temporaryColumns<T>(size, size);
  for (let p = 0; p < size; p++) {
    for (let q = 0; q < size; q++) {
      const fromA = p / rows === q / rows ? load<T>(A.at(p % rows, q % rows)) : fromReal<T>(0);
      const fromB = p % rows === q % rows ? load<T>(B.at(q / rows, p / rows)) : fromReal<T>(0);
      store<T>(system.at(p, q), plus<T>(fromA, fromB));
    }
  }
  const pivots = temporaryVector<i32>(size);
  factorLu<T>(system, pivots);
  for (let p = 0; p < size; p++) if (magnitude<T>(load<T>(system.at(p, p))) <= smallestPivot) return false;
  const block = copyOf<T>(X);
  const unknowns = columnMajor<T>(block.data, size, 1);
  applyPivots<T>(unknowns, pivots, size);
  solveLu<T>(system, unknowns, false);
  copy<T>(block, X);
  return true;
}

/** Where to halve a Schur form without cutting a block; its size if it is one block. */
function halve<T>(S: Matrix): i32 {
  const head = (S.rows + 1) / 2;
  return startsPair<T>(S, head - 1) ? (head + 1 === S.rows && head > 1 ? head - 1 : head + 1) : head;
}

/** Overwrites the right-hand side X with the solution, for A and B in Schur form. Returns false if there is none. */
function solveTriangular<T>(A: Matrix, B: Matrix, X: Matrix, smallestPivot: f64): bool {
  const top = mark();
  const rows = halve<T>(A);
  const columns = halve<T>(B);
  let isSolved: bool;
  if (rows < A.rows && (A.rows >= B.rows || columns === B.rows)) {
    const X1 = X.block(0, 0, rows, X.columns);
    const X2 = X.corner(rows, 0);
    isSolved = solveTriangular<T>(A.corner(rows, rows), B, X2, smallestPivot);
    product<T>(-1, A.block(0, rows, rows, X2.rows), X2, 1, X1);
    isSolved = isSolved && solveTriangular<T>(A.block(0, 0, rows, rows), B, X1, smallestPivot);
  } else if (columns < B.rows) {
    const X1 = X.block(0, 0, X.rows, columns);
    const X2 = X.corner(0, columns);
    isSolved = solveTriangular<T>(A, B.block(0, 0, columns, columns), X1, smallestPivot);
    product<T>(-1, X1, B.block(0, columns, columns, X2.columns), 1, X2);
    isSolved = isSolved && solveTriangular<T>(A, B.corner(columns, columns), X2, smallestPivot);
  } else {
    isSolved = solveBlock<T>(A, B, X, smallestPivot);
  }
  release(top);
  return isSolved;
}

/** Overwrites C with X. */
export function solveSylvester<T>(A: Matrix, B: Matrix, C: Matrix): i32 {
  if (C.rows === 0 || C.columns === 0) return SOLVED;
  const S = copyOf<T>(A);
  const R = copyOf<T>(B);
  // What rounding can move an eigenvalue by, at the least.
  const noise = 4 * EPSILON * oneNorm<T>(S) + 4 * EPSILON * oneNorm<T>(R);
  const U = identity<T>(A.rows, A.rows);
  const V = identity<T>(B.rows, B.rows);
  if (!reduceToSchur<T>(S, U) || !reduceToSchur<T>(R, V)) return NOT_CONVERGED;
  const half = temporaryColumns<T>(C.rows, C.columns);
  const Y = temporaryColumns<T>(C.rows, C.columns);
  product<T>(1, U.adjoint(), C, 0, half);
  product<T>(1, half, V, 0, Y);
  const sideSize = largestEntry<T>(Y);
  // Sensitive eigenvalues can hide a singular equation from the pivots, but not from the size of the solution.
  if (!solveTriangular<T>(S, R, Y, noise)) return SINGULAR;
  const solutionSize = largestEntry<T>(Y);
  if (isFinite(solutionSize) && noise * solutionSize > sideSize) return SINGULAR;
  product<T>(1, U, Y, 0, half);
  product<T>(1, half, V.adjoint(), 0, C);
  return SOLVED;
}
