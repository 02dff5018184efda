import { InputError } from "@ao/core";
import {
  addScaled,
  checkFiniteVector,
  checkFunction,
  checkLength,
  checkNumber,
  checkOperator,
  checkOptions,
  describe,
} from "@ao/core/internal";
import { combine, diagonalMatrix, type SparseMatrix } from "@ao/sparse";
import { checkSparse } from "../fractional/pencil.js";
import type { AffineCoefficients, AffineModel } from "./api.js";

/** The factors of a model's terms at one point. */
export interface Factors {
  readonly stiffness: Float64Array;
  readonly loads: Float64Array;
}

/** A checked copy of a list of finite numbers. */
export function toNumbers(name: string, list: ArrayLike<number>, length?: number): Float64Array {
  if (typeof list !== "object" || list?.length === undefined) {
    throw new InputError(`${name} is ${describe(list)}, expected a list of numbers.`);
  }
  if (length !== undefined) checkLength(name, list, length);
  for (let i = 0; i < list.length; i++) checkNumber(`${name}[${i}]`, list[i]);
  return Float64Array.from(list);
}

export function checkList(name: string, list: readonly unknown[], of: string): void {
  if (Array.isArray(list) && list.length > 0) return;
  throw new InputError(`${name} is ${describe(list)}, expected a list of one or more ${of}.`);
}

/** Checks a model, and returns its mass matrix. */
export function checkModel(model: AffineModel): SparseMatrix {
  checkList("stiffness", model?.stiffness, "sparse matrices");
  checkOptions(model, ["stiffness", "loads", "coefficients", "mass", "outputs"]);
  const { stiffness, loads, mass, outputs } = model;
  stiffness.forEach((A, t) => checkSparse(`stiffness[${t}]`, A, t === 0 ? undefined : stiffness[0].rows));
  const size = stiffness[0].rows;
  checkList("loads", loads, "vectors");
  loads.forEach((load, t) => checkFiniteVector(`loads[${t}]`, load, size));
  checkFunction("coefficients", model.coefficients);
  if (outputs !== undefined) checkOperator("outputs", outputs, outputs?.rows, size);
  if (mass === undefined) return diagonalMatrix(new Float64Array(size).fill(1));
  checkSparse("mass", mass, size);
  return mass;
}

/** Calls the user's function, and checks what it returns against the numbers of terms. */
export function factorsAt(
  coefficients: AffineCoefficients,
  parameters: Float64Array,
  [stiffnessTerms, loadTerms]: readonly [number, number],
): Factors {
  const name = `coefficients([${parameters.join(", ")}])`;
  const result = coefficients(parameters.slice());
  const stiffness = toNumbers(`${name}.stiffness`, result?.stiffness, stiffnessTerms);
  checkOptions(result, ["stiffness", "loads"]);
  if (result.loads === undefined) return { stiffness, loads: new Float64Array(loadTerms).fill(1) };
  return { stiffness, loads: toNumbers(`${name}.loads`, result.loads, loadTerms) };
}

export const termCounts = (model: AffineModel): [number, number] => [model.stiffness.length, model.loads.length];

/** Equation (12) of Antil and Saibaba (2022). */
export function sumTerms(model: AffineModel, factors: Factors): { K: SparseMatrix; load: Float64Array } {
  const K = combine(...model.stiffness.map((A, t) => [factors.stiffness[t], A] as const));
  const load = new Float64Array(K.rows);
  model.loads.forEach((term, t) => addScaled(load, factors.loads[t], term));
  return { K, load };
}

/** The full problem at one point, for {@link solveFractional} or {@link fractionalOperator}. */
export function affineProblem(
  model: AffineModel,
  parameters: ArrayLike<number>,
): { matrices: { K: SparseMatrix; M: SparseMatrix }; load: Float64Array } {
  const M = checkModel(model);
  const { K, load } = sumTerms(
    model,
    factorsAt(model.coefficients, toNumbers("parameters", parameters), termCounts(model)),
  );
  return { matrices: { K, M }, load };
}
