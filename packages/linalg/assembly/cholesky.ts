// Recursive Cholesky factorisation: halving leaves the work to the triangular solve and the product.
import { mark, release } from "../../simd/assembly";
import { Matrix } from "./matrix";
import { subtractGram } from "./product";
import { solveLower, splitPoint } from "./triangular";
import { dot } from "./vectors";

const LEAF_SIZE: i32 = 16;

function factorLeaf<T>(A: Matrix): i32 {
  for (let j = 0; j < A.rows; j++) {
    const row = A.at(j, 0);
    const pivot: T = load<T>(A.at(j, j)) - dot<T>(row, row, j);
    if (!(pivot > 0 && isFinite<T>(pivot))) return j;
    const root = sqrt<T>(pivot);
    store<T>(A.at(j, j), root);
    for (let i = j + 1; i < A.rows; i++)
      store<T>(A.at(i, j), (load<T>(A.at(i, j)) - dot<T>(A.at(i, 0), row, j)) / root);
  }
  return A.rows;
}

/**
 * Overwrites the lower triangle of A, whose rows must be contiguous, with L; the rest is spoilt.
 * Returns the index of the first pivot that is not positive and finite, or the size if there is none.
 */
export function factorCholesky<T>(A: Matrix): i32 {
  if (A.rows <= LEAF_SIZE) return factorLeaf<T>(A);
  const top = mark();
  const head = splitPoint(A.rows);
  const tail = A.rows - head;
  const A11 = A.block(0, 0, head, head);
  const A21 = A.block(head, 0, tail, head);
  const A22 = A.block(head, head, tail, tail);
  let pivots = factorCholesky<T>(A11);
  if (pivots === head) {
    solveLower<T>(A11, A21.transposed());
    subtractGram<T>(A21, A22);
    pivots += factorCholesky<T>(A22);
  }
  release(top);
  return pivots;
}
