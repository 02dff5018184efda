import { type FloatArray, InputError, type Operator, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, checkChoice, checkFiniteVector, checkOptions, describe, symmetric } from "@ao/core/internal";
import type {
  EllipticMatrices,
  FractionalOperator,
  FractionalOptions,
  FractionalSolutions,
  FractionalSolveOptions,
} from "./api.js";
import { Pencil, SOLVE_OPTIONS } from "./pencil.js";
import { ShiftedSum, solveRepeatedly } from "./shifted-sum.js";

/** Each unit costs a solve, and long before this the powers of any but unit eigenvalues leave float64. */
const MAX_EXPONENT = 1000;
const MPGMRES_OPTIONS = ["taus", "formulation", "maxIterations"] as const;

export function checkExponent(name: string, exponent: number): void {
  if (typeof exponent === "number" && exponent > 0 && exponent <= MAX_EXPONENT) return;
  throw new InputError(`${name} is ${describe(exponent)}, expected a number above 0 and at most ${MAX_EXPONENT}.`);
}

/** From a load to the weighted sum of its shifted solutions. */
type ShiftedSolve = (load: Float64Array, field: Float64Array) => void;

/** `whole` plain solves, and then the sum that stands for the rest of the exponent, if it has any. */
export function powerOf(pencil: Pencil, whole: number, sum?: ShiftedSolve): OperatorWithAdjoint {
  const { size } = pencil;
  const [load, field] = [0, 1].map(() => new Float64Array(size));
  return symmetric(size, (x, out) => {
    load.set(x);
    solveRepeatedly(pencil, whole, load, field);
    sum?.(load, field);
    out.set(field);
  });
}

/** Σ weights[j] inverses[j]. */
export function directSum(inverses: readonly Operator[], weights: Float64Array): ShiftedSolve {
  const term = new Float64Array(inverses[0].rows);
  return (load, field) => {
    field.fill(0);
    for (let j = 0; j < inverses.length; j++) {
      inverses[j].apply(load, term);
      addScaled(field, weights[j], term);
    }
  };
}

/**
 * The operator from a load f to the field (M⁻¹K)^(−α) M⁻¹ f, for any α > 0. It is symmetric, and is the covariance
 * matrix of a Whittle-Matérn field. For a right-hand side given by its values at the nodes, f is M times them.
 */
export function fractionalOperator(
  matrices: EllipticMatrices,
  exponent: number,
  options: FractionalOptions = {},
): FractionalOperator {
  checkOptions(options, [...SOLVE_OPTIONS, "method"]);
  checkExponent("exponent", exponent);
  const iterativeOption = MPGMRES_OPTIONS.find((name) => options[name] !== undefined);
  const { method = options.sinc || iterativeOption ? "mpgmres" : "direct" } = options;
  checkChoice("method", method, ["direct", "mpgmres"]);
  if (method === "direct" && iterativeOption) {
    throw new InputError(`${iterativeOption} is given with the method "direct", expected it only with "mpgmres".`);
  }
  const pencil = new Pencil(matrices, options);
  const whole = Math.floor(exponent);
  if (whole > 0) pencil.stiffnessInverse();
  const rule = pencil.rule(exponent - whole);
  const { shifts, weights } = rule;
  const iterative = method === "mpgmres" && exponent > whole ? new ShiftedSum(pencil, rule) : undefined;
  let sum: ShiftedSolve | undefined;
  if (iterative) {
    sum = (load, field) => {
      iterative.solve(load);
      iterative.sum(field);
    };
  } else if (exponent > whole) {
    const inverses = Array.from(shifts, (shift) => pencil.invert(1, shift));
    sum = directSum(inverses, weights);
  }
  pencil.dropSpares();
  return {
    ...powerOf(pencil, whole, sum),
    exponent,
    shifts: shifts.slice(),
    weights: weights.slice(),
    spectrum: [...pencil.bounds],
    analysis: pencil.analysis,
    stats: iterative?.stats,
  };
}

/**
 * The fields (M⁻¹K)^(−α) M⁻¹ f for one load and several α, by MPGMRES-Sh. Exponents with the same whole part share one
 * basis, so many cost little more than one. It throws a `NumericalError` if it does not converge.
 */
export function solveFractional(
  matrices: EllipticMatrices,
  load: FloatArray,
  exponents: ArrayLike<number>,
  options: FractionalSolveOptions = {},
): FractionalSolutions {
  checkOptions(options, SOLVE_OPTIONS);
  if (typeof exponents !== "object" || exponents?.length === undefined) {
    throw new InputError(`exponents is ${describe(exponents)}, expected a list of numbers.`);
  }
  const list = Array.from(exponents);
  list.forEach((exponent, i) => checkExponent(`exponents[${i}]`, exponent));
  const pencil = new Pencil(matrices, options);
  checkFiniteVector("load", load, pencil.size);
  const [source, field] = [Float64Array.from(load), new Float64Array(pencil.size)];
  const solutions = list.map(() => new Float64Array(pencil.size));
  const stats = { status: "converged" as const, iterations: 0, residual: 0 };
  const wholeParts = [...new Set(list.map(Math.floor))].sort((a, b) => a - b);
  if (wholeParts.some((whole) => whole > 0)) pencil.stiffnessInverse();
  let shifted: ShiftedSum | undefined;
  wholeParts.forEach((whole, w) => {
    solveRepeatedly(pencil, whole - (wholeParts[w - 1] ?? 0), source, field);
    let hasBasis = false;
    for (const [i, exponent] of list.entries()) {
      if (exponent === whole) solutions[i].set(field);
      if (exponent === whole || Math.floor(exponent) !== whole) continue;
      const rule = pencil.rule(exponent - whole);
      const isRuleSet = !shifted;
      shifted ??= new ShiftedSum(pencil, rule);
      if (!hasBasis) shifted.solve(source);
      if (!isRuleSet) shifted.reuse(rule);
      shifted.sum(solutions[i]);
      hasBasis = true;
    }
    if (!hasBasis || !shifted) return;
    stats.iterations += shifted.stats.iterations;
    stats.residual = Math.max(stats.residual, shifted.stats.residual);
  });
  return { solutions, stats };
}
