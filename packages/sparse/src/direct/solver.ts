// The checked solves that every factorisation offers.
import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkFinite, checkRealOrComplexArray, checkVector, formatShape } from "@ao/core/internal";
import { partsOf } from "../compressed.js";
import { squareOperator } from "../square-operator.js";
import type { Analysis } from "./analysis.js";
import type { Lu } from "./api.js";
import type { Refinement } from "./refinement.js";
import { SIDES_AT_ONCE, type StoredFactor } from "./stored-factor.js";

/** Blames the right-hand side if it is not finite, and otherwise overflow. */
function nonFiniteSolution(name: string, values: FloatArray): NumericalError {
  checkFinite(name, values);
  return new NumericalError(`The solution for ${name} is too large for float64.`);
}

export type Solver = Omit<Lu, "determinantSign">;

export function createSolver(factor: StoredFactor, analysis: Analysis, refinement?: Refinement): Solver {
  const { size, parts, logDeterminant } = factor;
  const length = size * parts;
  const trySolve = (b: FloatArray, out: FloatArray, adjoint: boolean): boolean =>
    refinement ? refinement.solve(b, out, adjoint) : factor.solve(b, out, adjoint);
  // Like any operator, it answers NaN with NaN, which an iterative method then reports as its status.
  const apply = (adjoint: boolean) => (b: FloatArray, out: FloatArray) => {
    if (!trySolve(b, out, adjoint)) out.fill(NaN);
  };

  const solver =
    (adjoint: boolean) =>
    <Out extends FloatArray>(b: FloatArray, out = new Float64Array(length) as Out): Out => {
      checkVector("b", b, length);
      checkVector("out", out, length);
      if (!trySolve(b, out, adjoint)) throw nonFiniteSolution("b", b);
      if (out.BYTES_PER_ELEMENT === 4 && (out.includes(Infinity) || out.includes(-Infinity))) {
        throw new NumericalError("The solution for b is too large for float32.");
      }
      return out;
    };

  function solveMatrix(B: NdArray<FloatArray>): NdArray {
    checkRealOrComplexArray("B", B, 2);
    if (B.shape[0] !== size) throw new InputError(`B has shape ${formatShape(B.shape)}, expected ${size} rows.`);
    const complex = parts === 2 || B.complex;
    // To a real factor, a complex column is two real ones.
    const width = B.shape[1] * partsOf({ complex });
    const data = new Float64Array(size * width);
    if (complex && !B.complex) B.data.forEach((value, at) => (data[2 * at] = value));
    else data.set(B.data);
    const group = parts === 1 && width > 1 && !refinement ? SIDES_AT_ONCE : parts;
    const block = new Float64Array(size * group);
    for (let first = 0; first < width; first += group) {
      const count = Math.min(group, width - first);
      if (count < group) block.fill(0);
      for (let i = 0; i < size; i++) for (let k = 0; k < count; k++) block[i * group + k] = data[i * width + first + k];
      const solved = group === parts ? trySolve(block, block, false) : factor.solve(block, block, false, group);
      if (!solved) throw nonFiniteSolution("B", B.data);
      for (let i = 0; i < size; i++) for (let k = 0; k < count; k++) data[i * width + first + k] = block[i * group + k];
    }
    return { data, shape: [...B.shape], ...(complex && { complex: true }) };
  }

  const inverse = squareOperator(size, parts, apply(false), apply(true));
  return { size, logDeterminant, analysis, inverse, solve: solver(false), solveAdjoint: solver(true), solveMatrix };
}
