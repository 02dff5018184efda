import { applyAdjoint, type Operator } from "./operator.js";
import { checkOperator, checkOptions } from "./checks.js";
import { createRandom } from "./random.js";
import { dot, norm } from "./vectors.js";

const TRIALS = 3;

/** A norm that overflowed or underflowed would make any mismatch look like zero. */
function safeNorm(x: Float64Array): number {
  const largest = x.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return largest === 0 ? 0 : largest * norm(x.map((value) => value / largest));
}

/**
 * The dot test: how far ⟨A x, y⟩ is from ⟨x, Aᵀ y⟩ for random x and y, relative to the size such products have.
 * A right adjoint gives rounding error (about 1e-15 in float64), a wrong one about 1.
 */
export function adjointError(A: Operator, options: { seed?: number } = {}): number {
  checkOperator("A", A);
  checkOptions(options, ["seed"]);
  const random = createRandom(options.seed ?? 0);
  const [x, adjointY] = [new Float64Array(A.columns), new Float64Array(A.columns)];
  const [y, forwardX] = [new Float64Array(A.rows), new Float64Array(A.rows)];
  let mismatch = 0;
  let size = 0;
  for (let trial = 0; trial < TRIALS; trial++) {
    // The outputs start as noise, since two that were never written would agree as zeros.
    A.apply(random.fillNormal(x), random.fillNormal(forwardX));
    applyAdjoint(A, random.fillNormal(y), random.fillNormal(adjointY));
    mismatch += Math.abs(dot(forwardX, y) - dot(x, adjointY));
    // The product of v with a standard normal vector has deviation ‖v‖, whatever its length.
    size += Math.max(safeNorm(forwardX), safeNorm(adjointY));
  }
  return size === 0 ? 0 : mismatch / size;
}
