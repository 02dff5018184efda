// The 1-norm of an inverse, estimated from a few solves (Hager 1984; Higham 1988).
import { mark, release } from "../../simd/assembly";
import { indexOfLargest, oneNorm } from "./entries";
import { bytes, Matrix, temporaryColumns } from "./matrix";
import { fromReal, modulus, over } from "./scalar";

const MAX_STEPS: i32 = 5;

/** A lower bound that is seldom short by more than a factor 3. It is not finite for a singular matrix. */
export function inverseNorm<T>(factors: Matrix, solve: (factors: Matrix, X: Matrix, adjoint: bool) => void): f64 {
  const top = mark();
  const size = factors.rows;
  const x = temporaryColumns<T>(size, 1);
  // A vector that swings and grows catches the matrices on which the ascent below stalls.
  for (let i = 0; i < size; i++) store<T>(x.at(i, 0), fromReal<T>((i % 2 ? -1.0 : 1.0) * (1 + <f64>i / <f64>size)));
  const swingNorm = oneNorm<T>(x);
  solve(factors, x, false);
  const fallback = oneNorm<T>(x) / swingNorm;

  for (let i = 0; i < size; i++) store<T>(x.at(i, 0), fromReal<T>(1 / <f64>size));
  let estimate: f64 = 0;
  for (let step = 0, column = -1; step < MAX_STEPS; step++) {
    solve(factors, x, false);
    const previous = estimate;
    estimate = max(estimate, oneNorm<T>(x));
    if (!(estimate > previous)) break;
    for (let i = 0; i < size; i++) {
      const value = load<T>(x.at(i, 0));
      const length = modulus<T>(value);
      store<T>(x.at(i, 0), length === 0 ? fromReal<T>(1) : over<T>(value, fromReal<T>(length)));
    }
    solve(factors, x, true);
    const steepest = indexOfLargest<T>(x.data, size);
    if (steepest === column) break;
    column = steepest;
    memory.fill(x.data, 0, bytes<T>(size));
    store<T>(x.at(column, 0), fromReal<T>(1));
  }
  release(top);
  return max(estimate, fallback);
}
