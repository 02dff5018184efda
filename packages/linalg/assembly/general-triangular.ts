// Float64 triangular solves in either field, for one right-hand side or many.
import { mark, release } from "../../simd/assembly";
import { entry } from "./entries";
import { product } from "./general-product";
import { Matrix } from "./matrix";
import { minus, over, times } from "./scalar";
import { LEAF_SIZE, solveLeaf, splitPoint } from "./triangular";

export const LOWER: i32 = 0;
export const UPPER: i32 = 1;
/** Added to LOWER or UPPER: the diagonal is taken to be ones. */
export const UNIT: i32 = 2;

const PLAIN_SIZE: i32 = 8;

function substitute<T>(L: Matrix, X: Matrix, unitDiagonal: bool): void {
  for (let side = 0; side < X.columns; side++) {
    for (let i = 0; i < L.rows; i++) {
      let rest = load<T>(X.at(i, side));
      for (let j = 0; j < i; j++) rest = minus<T>(rest, times<T>(entry<T>(L, i, j), load<T>(X.at(j, side))));
      store<T>(X.at(i, side), unitDiagonal ? rest : over<T>(rest, entry<T>(L, i, i)));
    }
  }
}

/** X = A⁻¹ X, for the triangle of A that `form` names. X's rows or its columns must be contiguous. */
export function solveTriangle<T>(A: Matrix, form: i32, X: Matrix): void {
  if (A.rows === 0) return;
  const top = mark();
  const isUpper = (form & UPPER) !== 0;
  const packs = !isVector<T>() && X.columns > 2;
  if (A.rows <= (packs ? LEAF_SIZE : PLAIN_SIZE)) {
    const L = isUpper ? A.reversed() : A;
    const sides = isUpper ? X.upsideDown() : X;
    if (packs) solveLeaf<f64>(L, sides, (form & UNIT) !== 0);
    else substitute<T>(L, sides, (form & UNIT) !== 0);
  } else {
    const head = splitPoint(A.rows);
    const tail = A.rows - head;
    const A11 = A.block(0, 0, head, head);
    const X1 = X.block(0, 0, head, X.columns);
    const X2 = X.corner(head, 0);
    if (isUpper) {
      solveTriangle<T>(A.corner(head, head), form, X2);
      product<T>(-1, A.block(0, head, head, tail), X2, 1, X1);
      solveTriangle<T>(A11, form, X1);
    } else {
      solveTriangle<T>(A11, form, X1);
      product<T>(-1, A.block(head, 0, tail, head), X1, 1, X2);
      solveTriangle<T>(A.corner(head, head), form, X2);
    }
  }
  release(top);
}
