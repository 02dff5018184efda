import { strided } from "../../linalg/assembly/matrix";
import { subtractProduct } from "../../linalg/assembly/matrix-vector";
import { mark, release } from "../../simd/assembly";

/** y = −A x, or −Aᵀ x, for a row-major matrix of float64s. */
export function negatedProduct(a: usize, rows: i32, columns: i32, isAdjoint: bool, x: usize, y: usize): void {
  const top = mark();
  const stored = strided(a, rows, columns, <usize>columns * sizeof<f64>(), sizeof<f64>());
  const A = isAdjoint ? stored.transposed() : stored;
  memory.fill(y, 0, <usize>A.rows * sizeof<f64>());
  subtractProduct<f64>(y, A, x);
  release(top);
}
