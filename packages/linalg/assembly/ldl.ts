// P A Pᵀ = L D Lᵀ for a real symmetric matrix, with rook pivoting, which bounds L (Ashcraft, Grimes and Lewis 1998).
// The column-major result holds L below the diagonal, and D on it and just above it.
import { mark, release } from "../../simd/assembly";
import { inverseNorm } from "./condition";
import { defer, Deferred } from "./deferred";
import { indexOfLargest, largestIn, makeHermitian, oneNorm, swapRows } from "./entries";
import { LOWER, solveTriangle, UNIT, UPPER } from "./general-triangular";
import { bytes, Matrix, temporaryVector } from "./matrix";
import { resetOrdering, scaleAt, setScale, swapOrder } from "./ordering";
import { normaliser, swap } from "./scalar";

/** (1 + √17) / 8, which minimises the bound on growth (Bunch and Parlett 1971). */
const PIVOT_RATIO: f64 = 0.6403882032022076;
/** Each pass halves the spread of the exponents. */
const MAX_SCALING_PASSES: i32 = 12;

/** Scales rows and columns alike by powers of two, until the largest entry of each is near 1 (Ruiz 2001). */
function equilibrate(A: Matrix, ordering: usize): void {
  const size = A.rows;
  const factors = temporaryVector<f64>(size);
  for (let pass = 0; pass < MAX_SCALING_PASSES; pass++) {
    let isSettled = true;
    for (let j = 0; j < size; j++) {
      const factor = normaliser(sqrt(largestIn<f64>(A.at(0, j), size)));
      store<f64>(factors + bytes<f64>(j), factor);
      setScale(ordering, j, scaleAt(ordering, j) * factor);
      if (factor !== 1) isSettled = false;
    }
    if (isSettled) return;
    for (let j = 0; j < size; j++) {
      const factor = load<f64>(factors + bytes<f64>(j));
      for (let i = 0, at = A.at(0, j); i < size; i++, at += 8) {
        store<f64>(at, load<f64>(at) * factor * load<f64>(factors + bytes<f64>(i)));
      }
    }
  }
}

/** Writes column `index`, from row k down, to column `slot` of Q. Returns the row of its largest other entry. */
function readColumn(matrix: Deferred<f64>, k: i32, index: i32, slot: i32): i32 {
  const A = matrix.A;
  const Q = matrix.Q;
  for (let i = k; i < index; i++) store<f64>(Q.at(i, slot), load<f64>(A.at(index, i)));
  memory.copy(Q.at(index, slot), A.at(index, index), bytes<f64>(A.rows - index));
  matrix.updateColumn(Q.at(k, slot), k, index);
  const diagonal = load<f64>(Q.at(index, slot));
  store<f64>(Q.at(index, slot), 0);
  const row = k + indexOfLargest<f64>(Q.at(k, slot), A.rows - k);
  store<f64>(Q.at(index, slot), diagonal);
  return row;
}

/** Exchanges two unknowns, `first` being the earlier. */
function exchange(matrix: Deferred<f64>, ordering: usize, first: i32, second: i32): void {
  if (first === second) return;
  const A = matrix.A;
  for (let j = 0; j < first; j++) swap<f64>(A.at(first, j), A.at(second, j));
  for (let i = first + 1; i < second; i++) swap<f64>(A.at(i, first), A.at(second, i));
  for (let i = second + 1; i < A.rows; i++) swap<f64>(A.at(i, first), A.at(i, second));
  swap<f64>(A.at(first, first), A.at(second, second));
  swapRows<f64>(matrix.P, first, second);
  swapRows<f64>(matrix.Q, first, second);
  swapOrder(ordering, first, second);
}

/** Brings a pivot of one or two rows to row k, with its columns next in Q, and returns how many. */
function choosePivot(matrix: Deferred<f64>, ordering: usize, k: i32): i32 {
  const Q = matrix.Q;
  const slot = matrix.count;
  let first = k;
  let second = readColumn(matrix, k, k, slot);
  let largest = abs(load<f64>(Q.at(second, slot)));
  while (abs(load<f64>(Q.at(first, slot))) < PIVOT_RATIO * largest) {
    const next = readColumn(matrix, k, second, slot + 1);
    const nextLargest = abs(load<f64>(Q.at(next, slot + 1)));
    const hasSmallDiagonal = abs(load<f64>(Q.at(second, slot + 1))) < PIVOT_RATIO * nextLargest;
    if (hasSmallDiagonal && (next === first || nextLargest <= largest)) {
      exchange(matrix, ordering, k, first);
      exchange(matrix, ordering, k + 1, second === k ? first : second);
      return 2;
    }
    memory.copy(Q.at(k, slot), Q.at(k, slot + 1), bytes<f64>(Q.rows - k));
    first = second;
    second = next;
    largest = nextLargest;
  }
  exchange(matrix, ordering, k, first);
  return 1;
}

/** Applies the inverse of the 2 x 2 block of D at row k to the values at x and y. */
function solvePair(factors: Matrix, k: i32, x: usize, y: usize): void {
  // The off-diagonal entry is the largest, so dividing by it first keeps all in range.
  const coupling = load<f64>(factors.at(k, k + 1));
  const first = load<f64>(factors.at(k, k)) / coupling;
  const second = load<f64>(factors.at(k + 1, k + 1)) / coupling;
  const determinant = coupling * (first * second - 1);
  const held = load<f64>(x);
  store<f64>(x, (second * held - load<f64>(y)) / determinant);
  store<f64>(y, (first * load<f64>(y) - held) / determinant);
}

function factor(A: Matrix, ordering: usize): void {
  const matrix = defer<f64>(A, true);
  for (let k = 0; k < A.rows;) {
    const width = choosePivot(matrix, ordering, k);
    const next = k + width;
    for (let j = 0; j < width; j++) {
      memory.copy(A.at(k, k + j), matrix.Q.at(k, matrix.count + j), bytes<f64>(A.rows - k));
    }
    if (k > 0) store<f64>(A.at(k - 1, k), 0);
    if (width === 2) {
      store<f64>(A.at(k, k + 1), load<f64>(A.at(k + 1, k)));
      store<f64>(A.at(k + 1, k), 0);
      for (let i = next; i < A.rows; i++) solvePair(A, k, A.at(i, k), A.at(i, k + 1));
    } else {
      const pivot = load<f64>(A.at(k, k));
      if (pivot !== 0) for (let i = next; i < A.rows; i++) store<f64>(A.at(i, k), load<f64>(A.at(i, k)) / pivot);
    }
    for (; k < next; k++) memory.copy(matrix.P.at(next, matrix.count++), A.at(next, k), bytes<f64>(A.rows - next));
    matrix.flushIfFull(next, next);
  }
}

/** X = (L D Lᵀ)⁻¹ X. */
export function solveLdl(factors: Matrix, X: Matrix): void {
  const top = mark();
  solveTriangle<f64>(factors, LOWER | UNIT, X);
  for (let k = 0; k < X.rows; k++) {
    if (k + 1 < X.rows && load<f64>(factors.at(k, k + 1)) !== 0) {
      for (let j = 0; j < X.columns; j++) solvePair(factors, k, X.at(k, j), X.at(k + 1, j));
      k++;
    } else {
      for (let j = 0; j < X.columns; j++) store<f64>(X.at(k, j), load<f64>(X.at(k, j)) / load<f64>(factors.at(k, k)));
    }
  }
  solveTriangle<f64>(factors.transposed(), UPPER | UNIT, X);
  release(top);
}

/** Scales and factors the matrix whose lower triangle is A's. Returns its condition number once scaled. */
export function factorScaledLdl(A: Matrix, ordering: usize): f64 {
  if (A.rows === 0) return 1;
  makeHermitian<f64>(A);
  resetOrdering(ordering, A.rows);
  equilibrate(A, ordering);
  const norm = oneNorm<f64>(A);
  factor(A, ordering);
  return norm * inverseNorm<f64>(A, (factors, X) => solveLdl(factors, X));
}
