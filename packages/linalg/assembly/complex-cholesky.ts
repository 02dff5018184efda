import { mark, release } from "../../simd/assembly";
import { copy, copyOf } from "./entries";
import { subtractLower } from "./general-product";
import { LOWER, solveTriangle } from "./general-triangular";
import { Matrix } from "./matrix";
import { complex } from "./scalar";

/** `factorCholesky` for a complex Hermitian matrix, A = L Lᴴ, whose rows or columns are contiguous. */
export function factorComplexCholesky(A: Matrix): i32 {
  if (A.rows === 0) return 0;
  if (A.rows === 1) {
    const pivot = load<f64>(A.data);
    v128.store(A.data, complex(sqrt(pivot), 0));
    return pivot > 0 && isFinite(pivot) ? 1 : 0;
  }
  const top = mark();
  const head = A.rows / 2;
  const A11 = A.block(0, 0, head, head);
  const A21 = A.block(head, 0, A.rows - head, head);
  const A22 = A.corner(head, head);
  let pivots = factorComplexCholesky(A11);
  if (pivots === head) {
    const sides = copyOf<v128>(A21.adjoint());
    solveTriangle<v128>(A11, LOWER, sides);
    copy<v128>(sides.adjoint(), A21);
    subtractLower<v128>(A21, A21, A22);
    pivots += factorComplexCholesky(A22);
  }
  release(top);
  return pivots;
}
