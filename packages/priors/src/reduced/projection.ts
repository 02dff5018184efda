// The model on the span of a basis V, and its solutions: Antil and Saibaba, "Randomized reduced basis methods for
// parameterized fractional elliptic PDEs" (2022), §3.2 and §3.3.
import { type NdArray, NumericalError } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { cholesky, matmul, symmetricEigen, type ThreadOptions, transpose } from "@ao/linalg";
import type { SparseMatrix } from "@ao/sparse";
import type { FractionalRule } from "../fractional/api.js";
import type { AffineModel } from "./api.js";
import { applyToRows, combineTerms, corner, multiply, slice, stack } from "./dense.js";
import type { Factors } from "./model.js";

/** Wᵀ M V, and Wᵀ Aₜ V and Wᵀ gₜ along a first axis. The reduced model has W = V. */
export interface Projection {
  readonly mass: NdArray;
  readonly stiffness: NdArray;
  readonly loads: NdArray;
}

/** The eigenpairs of K̂ x = λ M̂ x, with Xᵀ M̂ X = I, and the load's share Xᵀ ĝ of each. */
export interface Modes {
  readonly values: Float64Array;
  readonly vectors: NdArray;
  readonly amplitudes: Float64Array;
}

/** Both V and W are given with a vector in each row. */
export function project(
  model: AffineModel,
  M: SparseMatrix,
  W: NdArray,
  V: NdArray,
  threads: ThreadOptions,
): Projection {
  const reduce = (A: SparseMatrix): NdArray => matmul(W, applyToRows(A, V), { transposeB: true, ...threads });
  return {
    mass: reduce(M),
    stiffness: stack(model.stiffness.map(reduce)),
    loads: stack(model.loads.map((load) => ({ data: multiply(W, Float64Array.from(load)), shape: [W.shape[0]] }))),
  };
}

/** The projection onto the first `size` vectors. */
export function truncate({ mass, stiffness, loads }: Projection, size: number): Projection {
  return {
    mass: corner(mass, size, size),
    stiffness: stack(Array.from({ length: stiffness.shape[0] }, (_, t) => corner(slice(stiffness, t), size, size))),
    loads: corner(loads, loads.shape[0], size),
  };
}

export function modesOf({ mass, stiffness, loads }: Projection, factors: Factors): Modes {
  const { values, vectors } = symmetricEigen(combineTerms(factors.stiffness, stiffness), { B: mass });
  if (!(values[0] > 0)) {
    const found = `The reduced K has the eigenvalue ${values[0].toPrecision(3)} at these parameters`;
    throw new NumericalError(`${found}, expected it positive definite.`);
  }
  return { values, vectors, amplitudes: multiply(transpose(vectors), combineTerms(factors.loads, loads).data) };
}

/** Equation (16): the coordinates of f(M̂⁻¹K̂) M̂⁻¹ ĝ. */
export function solveByModes({ values, vectors, amplitudes }: Modes, f: (eigenvalue: number) => number): Float64Array {
  return multiply(
    vectors,
    amplitudes.map((amplitude, k) => amplitude * f(values[k])),
  );
}

/** Equation (15), after `whole` plain solves: one small factorisation for each node of the rule. */
export function solveByNodes(
  projection: Projection,
  factors: Factors,
  whole: number,
  rule?: FractionalRule,
): Float64Array {
  const { mass } = projection;
  const K = combineTerms(factors.stiffness, projection.stiffness);
  const factorAt = (shift: number) =>
    cholesky({ data: K.data.map((k, i) => k + shift * mass.data[i]), shape: K.shape });
  const plain = factorAt(0);
  const load = combineTerms(factors.loads, projection.loads).data;
  const result = new Float64Array(load.length);
  for (let step = 0; step < whole; step++) multiply(mass, plain.solve(load, result), load);
  if (rule) result.fill(0);
  rule?.shifts.forEach((shift, j) => addScaled(result, rule.weights[j], factorAt(shift).solve(load)));
  return result;
}

/** The change of the coordinates of the exact power as the factors change: the formula of Daleckii and Krein. */
export function differentiate(projection: Projection, modes: Modes, exponent: number, change: Factors): Float64Array {
  const { values, vectors, amplitudes } = modes;
  const size = values.length;
  const powers = values.map((value) => value ** -exponent);
  const coupling = matmul(vectors, matmul(combineTerms(change.stiffness, projection.stiffness), vectors), {
    transposeA: true,
  });
  const result = multiply(transpose(vectors), combineTerms(change.loads, projection.loads).data);
  for (let i = 0; i < size; i++) {
    result[i] *= powers[i];
    for (let j = 0; j < size; j++) {
      // The divided difference of λ^(−α), in a form that neither cancels nor overflows.
      const least = Math.min(i, j);
      const gap = Math.abs(values[i] - values[j]) / values[least];
      const slope = gap === 0 ? -exponent : Math.expm1(-exponent * Math.log1p(gap)) / gap;
      result[i] += ((slope * powers[least]) / values[least]) * coupling.data[i * size + j] * amplitudes[j];
    }
  }
  return multiply(vectors, result);
}
