// Recursive LU factorisation with partial pivoting (Toledo 1997), on column-major matrices.
import { allocate, mark, release } from "../../simd/assembly";
import { inverseNorm } from "./condition";
import { indexOfLargest, largestEntry, largestIn, oneNorm, scaleVector, swapRows } from "./entries";
import { product } from "./general-product";
import { LOWER, solveTriangle, UNIT, UPPER } from "./general-triangular";
import { bytes, Matrix, temporaryVector } from "./matrix";
import { multiplyVector, subtractMultiple } from "./matrix-vector";
import { resetOrdering, scaleAt, setScale, swapOrder } from "./ordering";
import { fromReal, magnitude, normaliser, over, scaled, swap } from "./scalar";
import { splitPoint } from "./triangular";

const LEAF_COLUMNS: i32 = 8;
/** Entries that grow this much have lost half their digits. Random matrices grow by less than their size. */
const MAX_GROWTH: f64 = 1e8;

/** Swaps each row k below `count` with the row `pivots[k]` further down. */
export function applyPivots<T>(A: Matrix, pivots: usize, count: i32): void {
  for (let j = 0; j < A.columns; j++) {
    for (let k = 0, at = A.at(0, j); k < count; k++, at += sizeof<T>()) {
      swap<T>(at, at + bytes<T>(load<i32>(pivots + bytes<i32>(k))));
    }
  }
}

function factorLeaf<T>(A: Matrix, pivots: usize): void {
  for (let k = 0; k < A.columns; k++) {
    const below = A.rows - k - 1;
    const offset = indexOfLargest<T>(A.at(k, k), below + 1);
    store<i32>(pivots + bytes<i32>(k), offset);
    swapRows<T>(A, k, k + offset);
    const pivot = load<T>(A.at(k, k));
    if (magnitude<T>(pivot) === 0) continue;
    multiplyVector<T>(A.at(k + 1, k), below, over<T>(fromReal<T>(1), pivot));
    for (let j = k + 1; j < A.columns; j++) {
      subtractMultiple<T>(A.at(k + 1, j), A.at(k + 1, k), load<T>(A.at(k, j)), below);
    }
  }
}

/** Overwrites A, which has no fewer rows than columns, with L and U. A zero pivot is left in U. */
export function factorLu<T>(A: Matrix, pivots: usize): void {
  if (A.columns <= LEAF_COLUMNS) {
    factorLeaf<T>(A, pivots);
    return;
  }
  const top = mark();
  const head = splitPoint(A.columns);
  const tail = A.columns - head;
  const A12 = A.block(0, head, head, tail);
  const A21 = A.block(head, 0, A.rows - head, head);
  const A22 = A.corner(head, head);
  factorLu<T>(A.block(0, 0, A.rows, head), pivots);
  applyPivots<T>(A.corner(0, head), pivots, head);
  solveTriangle<T>(A.block(0, 0, head, head), LOWER | UNIT, A12);
  product<T>(-1, A21, A12, 1, A22);
  factorLu<T>(A22, pivots + bytes<i32>(head));
  applyPivots<T>(A21, pivots + bytes<i32>(head), tail);
  release(top);
}

/** X = (L U)⁻¹ X, or (L U)⁻ᴴ X. */
export function solveLu<T>(factors: Matrix, X: Matrix, adjoint: bool): void {
  const triangles = adjoint ? factors.adjoint() : factors;
  solveTriangle<T>(triangles, adjoint ? LOWER : LOWER | UNIT, X);
  solveTriangle<T>(triangles, adjoint ? UPPER | UNIT : UPPER, X);
}

/** Scales the rows and then the columns by powers of two, so that the largest entry of each is near 1. */
function equilibrate<T>(A: Matrix, rowOrdering: usize, columnOrdering: usize): void {
  const size = A.rows;
  const largest = allocate(<f64>bytes<f64>(size));
  for (let j = 0; j < size; j++) {
    for (let i = 0, at = A.at(0, j); i < size; i++, at += sizeof<T>()) {
      const here = magnitude<T>(load<T>(at));
      if (here > load<f64>(largest + bytes<f64>(i))) store<f64>(largest + bytes<f64>(i), here);
    }
  }
  for (let i = 0; i < size; i++) setScale(rowOrdering, i, normaliser(load<f64>(largest + bytes<f64>(i))));
  for (let j = 0; j < size; j++) {
    for (let i = 0, at = A.at(0, j); i < size; i++, at += sizeof<T>()) {
      store<T>(at, scaled<T>(load<T>(at), scaleAt(rowOrdering, i)));
    }
    const scale = normaliser(largestIn<T>(A.at(0, j), size));
    setScale(columnOrdering, j, scale);
    if (scale !== 1) scaleVector<T>(A.at(0, j), size, scale);
  }
}

/** Scales and factors a square matrix. Returns its condition number once scaled, or −1 if elimination was unstable. */
export function factorScaledLu<T>(A: Matrix, rowOrdering: usize, columnOrdering: usize): f64 {
  const size = A.rows;
  if (size === 0) return 1;
  resetOrdering(rowOrdering, size);
  resetOrdering(columnOrdering, size);
  equilibrate<T>(A, rowOrdering, columnOrdering);
  const norm = oneNorm<T>(A);
  const pivots = temporaryVector<i32>(size);
  factorLu<T>(A, pivots);
  for (let k = 0; k < size; k++) swapOrder(rowOrdering, k, k + load<i32>(pivots + bytes<i32>(k)));
  if (largestEntry<T>(A) > MAX_GROWTH) return -1;
  return norm * inverseNorm<T>(A, (factors, X, adjoint) => solveLu<T>(factors, X, adjoint));
}
