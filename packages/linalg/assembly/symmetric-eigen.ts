// Hermitian eigenproblems: reduction to a tridiagonal matrix, then divide and conquer (Cuppen 1981).
import { mark, release } from "../../simd/assembly";
import { arrange, combine, partOf, startBasis, takeJoint } from "./basis";
import { factorCholesky } from "./cholesky";
import { factorComplexCholesky } from "./complex-cholesky";
import { copy, copyOf, largestIn, makeHermitian, normalise } from "./entries";
import { LOWER, solveTriangle, UPPER } from "./general-triangular";
import { applyShiftedReflectors } from "./householder";
import { ascendingOrder, List, list } from "./list";
import { Matrix, temporaryVector } from "./matrix";
import { rotate } from "./matrix-vector";
import { tridiagonalise } from "./reductions";
import { EPSILON, hypotenuse, normaliser } from "./scalar";
import { secular, solveSecular } from "./secular";

/** A change below this, in a problem scaled to lie between 1 and 2, is rounding error. */
const NEGLIGIBLE: f64 = 2 * EPSILON;

/** Joins two solved halves. Eigenpairs that the coupling hardly moves are deflated: they stay as they are. */
function merge(d: List<f64>, basis: Matrix, head: i32, coupling: f64, edgesOnly: bool): void {
  const size = basis.columns;
  const scale = normaliser(max(largestIn<f64>(d.at(0), size), abs(coupling)));
  const weight = sqrt(abs(coupling) * scale);
  const z = takeJoint(basis, head, weight, copysign(weight, coupling), edgesOnly);
  const order = ascendingOrder(d, size);
  const problem = secular(size, false);
  for (let position = 0; position < size; position++) {
    const j = order.get(position);
    if (weight * abs(z.get(j)) <= NEGLIGIBLE) continue;
    let pole = d.get(j) * scale;
    const last = problem.size - 1;
    if (last >= 0) {
      // Of two close poles, a rotation leaves one with no weight.
      const length = hypotenuse(problem.z.get(last), z.get(j));
      const c = z.get(j) / length;
      const s = problem.z.get(last) / length;
      const gap = pole - problem.d.get(last);
      if (abs(gap * c * s) <= NEGLIGIBLE) {
        rotate(basis.at(0, j), basis.at(0, problem.columns.get(last)), basis.rows, c, s);
        d.set(problem.columns.get(last), (problem.d.get(last) + s * s * gap) / scale);
        pole -= s * s * gap;
        z.set(j, length);
        problem.size--;
      }
    }
    problem.add(j, pole, z.get(j));
  }
  solveSecular(problem);
  for (let i = 0; i < problem.size; i++) d.set(problem.columns.get(i), problem.roots.get(i) / scale);
  combine(basis, edgesOnly ? 1 : head, problem.columns, problem.vectors);
}

/** Overwrites the diagonal d with the eigenvalues, in no order. */
function solveTridiagonal(d: List<f64>, e: List<f64>, basis: Matrix, edgesOnly: bool): void {
  const size = basis.columns;
  if (size <= 1) return;
  const top = mark();
  const head = size / 2;
  const coupling = e.get(head - 1);
  d.set(head - 1, d.get(head - 1) - abs(coupling));
  d.set(head, d.get(head) - abs(coupling));
  solveTridiagonal(d, e, partOf(basis, 0, head, edgesOnly), edgesOnly);
  solveTridiagonal(d.from(head), e.from(head), partOf(basis, head, size - head, edgesOnly), edgesOnly);
  merge(d, basis, head, coupling, edgesOnly);
  release(top);
}

/** Destroys the column-major A. Returns the eigenvectors on the stack, or nothing of use if `valuesOnly`. */
function decompose<T>(A: Matrix, values: List<f64>, valuesOnly: bool): Matrix {
  const size = A.rows;
  const scale = normalise<T>(A);
  const d = list<f64>(size);
  const e = list<f64>(size);
  const taus = temporaryVector<T>(size);
  tridiagonalise<T>(A, taus, d.at(0), e.at(0));
  const basis = startBasis(size, valuesOnly);
  solveTridiagonal(d, e, basis, valuesOnly);
  const order = ascendingOrder(d, size);
  for (let j = 0; j < size; j++) values.set(j, d.get(order.get(j)) / scale);
  if (valuesOnly) return basis;
  const vectors = arrange<T>(basis, order, size, size);
  applyShiftedReflectors<T>(A, taus, vectors);
  return vectors;
}

/**
 * Solves A x = λ B x from the lower triangles of row-major matrices, with B = I if it is null. The eigenvectors
 * overwrite A. Returns the index of B's first pivot that is not positive, or the size.
 */
export function solveHermitian<T>(A: Matrix, B: Matrix | null, values: List<f64>, valuesOnly: bool): i32 {
  let reduced = copyOf<T>(A);
  makeHermitian<T>(reduced);
  if (B) {
    const pivots = isVector<T>() ? factorComplexCholesky(B) : factorCholesky<f64>(B);
    if (pivots < B.rows) return pivots;
    // With B = L Lᴴ, the same eigenvalues belong to L⁻¹ A L⁻ᴴ.
    solveTriangle<T>(B, LOWER, reduced);
    reduced = copyOf<T>(reduced.adjoint());
    solveTriangle<T>(B, LOWER, reduced);
  }
  const vectors = decompose<T>(reduced, values, valuesOnly);
  if (!valuesOnly) {
    if (B) solveTriangle<T>(B.adjoint(), UPPER, vectors);
    copy<T>(vectors, A);
  }
  return A.rows;
}
