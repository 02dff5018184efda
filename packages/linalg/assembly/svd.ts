// The singular value decomposition: reduction to a bidiagonal matrix, then divide and conquer (Gu and Eisenstat 1995).
import { mark, release } from "../../simd/assembly";
import { arrange, combine, partOf, startBasis, takeJoint } from "./basis";
import { copy, copyOf, identity, largestIn, normalise } from "./entries";
import { applyReflectors, applyShiftedReflectors } from "./householder";
import { ascendingOrder, List, list } from "./list";
import { Matrix, temporaryColumns, temporaryVector } from "./matrix";
import { rotate } from "./matrix-vector";
import { copyOfR, factorQr } from "./qr";
import { bidiagonalise } from "./reductions";
import { EPSILON, hypotenuse, normaliser } from "./scalar";
import { Secular, secular, solveSecular } from "./secular";

/** A change below this, in a problem scaled to lie between 1 and 2, is rounding error. */
const NEGLIGIBLE: f64 = 2 * EPSILON;
/** Stands in for a zero that the secular equation cannot take. Far below rounding error, so that rank is not blurred. */
const NEAR_ZERO: f64 = EPSILON * EPSILON;
/** From this ratio of rows to columns on, it is quicker to start with a QR factorisation. */
const MIN_TALLNESS: f64 = 1.6;

/** The secular problem of the matrix diag(d) with z as its row `middle`, less what deflates. U is null if not wanted. */
function deflate(d: List<f64>, z: List<f64>, size: i32, middle: i32, scale: f64, U: Matrix | null, V: Matrix): Secular {
  const order = ascendingOrder(d, size);
  const problem = secular(size, true);
  problem.add(middle, 0, copysign(max(abs(z.get(middle)), NEAR_ZERO), z.get(middle)));
  for (let position = 0; position < size; position++) {
    const j = order.get(position);
    if (j === middle || abs(z.get(j)) <= NEGLIGIBLE) continue;
    const pole = max(d.get(j) * scale, NEAR_ZERO);
    const last = problem.size - 1;
    if (last > 0 && pole - problem.d.get(last) <= NEGLIGIBLE) {
      const length = hypotenuse(problem.z.get(last), z.get(j));
      const c = z.get(j) / length;
      const s = problem.z.get(last) / length;
      rotate(V.at(0, j), V.at(0, problem.columns.get(last)), V.rows, c, s);
      if (U) rotate(U.at(0, j), U.at(0, problem.columns.get(last)), U.rows, c, s);
      z.set(j, length);
      problem.size--;
    }
    problem.add(j, pole, z.get(j));
  }
  return problem;
}

/** The left singular vectors of a solved problem, not yet of unit length. */
function leftVectors(problem: Secular): Matrix {
  const vectors = copyOf<f64>(problem.vectors);
  for (let i = 0; i < problem.size; i++) {
    const vector = changetype<List<f64>>(vectors.at(0, i));
    vector.set(0, -1);
    for (let j = 1; j < problem.size; j++) vector.set(j, vector.get(j) * problem.d.get(j));
  }
  return vectors;
}

/** Joins the solved parts above and below row `middle`, whose entries are d[middle] and `beside`. */
function merge(d: List<f64>, size: i32, middle: i32, beside: f64, U: Matrix | null, V: Matrix): void {
  const scale = normaliser(max(largestIn<f64>(d.at(0), size), abs(beside)));
  const z = takeJoint(V, middle + 1, d.get(middle) * scale, beside * scale, !U);
  if (V.columns > size && abs(z.get(size)) > NEAR_ZERO) {
    // Both parts have a null vector. One combination of them stays null.
    const length = hypotenuse(z.get(middle), z.get(size));
    rotate(V.at(0, middle), V.at(0, size), V.rows, z.get(middle) / length, z.get(size) / length);
    z.set(middle, length);
  }
  const problem = deflate(d, z, size, middle, scale, U, V);
  solveSecular(problem);
  for (let i = 0; i < problem.size; i++) {
    const root = problem.size === 1 ? abs(z.get(middle)) : problem.roots.get(i);
    d.set(problem.columns.get(i), problem.size > 1 && root < 2 * NEAR_ZERO ? 0 : root / scale);
  }
  if (U) combine(U, middle + 1, problem.columns, leftVectors(problem));
  combine(V, U ? middle + 1 : 1, problem.columns, problem.vectors);
}

/**
 * Overwrites the diagonal d of a bidiagonal matrix of `size` rows with its singular values, in no order.
 * It has as many columns as V: `size`, or one more. If U is null, V is only edges.
 */
function solveBidiagonal(d: List<f64>, e: List<f64>, size: i32, U: Matrix | null, V: Matrix): void {
  if (size === 0) return;
  const top = mark();
  const middle = size / 2;
  const next = middle + 1;
  const lowerU = U ? U.corner(next, next) : null;
  solveBidiagonal(d, e, middle, U ? U.block(0, 0, middle, middle) : null, partOf(V, 0, next, !U));
  solveBidiagonal(d.from(next), e.from(next), size - next, lowerU, partOf(V, next, V.columns - next, !U));
  merge(d, size, middle, next < V.columns ? e.get(middle) : 0, U, V);
  release(top);
}

/** Destroys the column-major A, which has no fewer rows than columns. U and V are both wanted or both null. */
function decomposeTall<T>(A: Matrix, values: List<f64>, U: Matrix | null, V: Matrix | null): void {
  const size = A.columns;
  const taus = temporaryVector<T>(size);
  if (size > 0 && <f64>A.rows >= MIN_TALLNESS * <f64>size) {
    factorQr<T>(A, taus);
    const left = U ? identity<T>(U.rows, U.columns) : null;
    decomposeTall<T>(copyOfR<T>(A), values, left ? left.block(0, 0, size, size) : null, V);
    if (left && U) {
      applyReflectors<T>(A, taus, false, left);
      copy<T>(left, U);
    }
    return;
  }
  const d = list<f64>(size);
  const e = list<f64>(size);
  const rightReflectors = temporaryColumns<T>(size, size);
  const rightTaus = temporaryVector<T>(size);
  bidiagonalise<T>(A, taus, rightReflectors, rightTaus, d.at(0), e.at(0));
  const leftBasis = U ? startBasis(size, false) : null;
  const rightBasis = startBasis(size, !U);
  solveBidiagonal(d, e, size, leftBasis, rightBasis);
  for (let j = 0; j < size; j++) d.set(j, -d.get(j));
  const order = ascendingOrder(d, size);
  for (let j = 0; j < size; j++) values.set(j, -d.get(order.get(j)));
  if (!(leftBasis && U && V)) return;

  const top = mark();
  const left = arrange<T>(leftBasis, order, U.rows, U.columns);
  applyReflectors<T>(A, taus, false, left);
  copy<T>(left, U);
  release(top);
  const right = arrange<T>(rightBasis, order, size, size);
  applyShiftedReflectors<T>(rightReflectors, rightTaus, right);
  copy<T>(right, V);
}

/** A = U diag(values) Vᴴ, with values descending. The taller of U and V may have more columns than there are values. */
export function decomposeSingular<T>(A: Matrix, values: List<f64>, U: Matrix | null, V: Matrix | null): void {
  const isWide = A.rows < A.columns;
  const tall = copyOf<T>(isWide ? A.adjoint() : A);
  const scale = normalise<T>(tall);
  decomposeTall<T>(tall, values, isWide ? V : U, isWide ? U : V);
  for (let j = 0; j < tall.columns; j++) values.set(j, values.get(j) / scale);
}
