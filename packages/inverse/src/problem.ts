import { createRandom, InputError, type OperatorWithAdjoint } from "@ao/core";
import {
  addScaled,
  checkBoolean,
  checkChoice,
  checkFinite,
  checkFunction,
  checkInteger,
  checkLength,
  checkOperator,
  describe,
  norm,
  times,
} from "@ao/core/internal";
import type { Regularization } from "@ao/krylov";
import { checkRegularization, OrthonormalColumns } from "@ao/krylov/internal";
import type { Prior } from "@ao/priors";
import type { CovarianceOptions, LinearProblem, ScaleOptions } from "./api.js";
import { undetermined } from "./drift.js";
import { type NoiseModel, readNoise } from "./noise.js";
import { checkOnFields } from "./operators.js";

/** A field of the drift whose data are this nearly a combination of the others' cannot be told from them. */
const LEAST_INDEPENDENCE = 1e-11;

/** A linear problem that has been checked. */
export interface Posed {
  readonly A: OperatorWithAdjoint;
  readonly prior: Prior;
  readonly noise: NoiseModel;
  /** The data less those of the prior's mean. */
  readonly b: Float64Array;
  /** The columns of X, the drift. */
  readonly drift: readonly Float64Array[];
  /** The columns of H = A X. */
  readonly driftData: readonly Float64Array[];
  /** Whether the mean and the drift fit the data to rounding, which then say nothing of any scale. */
  readonly isExplained: boolean;
}

/** λ or its rule, and whether the noise has an unknown factor. */
export interface Scaling {
  readonly rule: Regularization;
  readonly estimateNoise: boolean;
}

export const SCALE_OPTIONS = ["regularization", "estimateNoise"] as const;
export const COVARIANCE_OPTIONS = ["covarianceTolerance", "maxRank", "seed"] as const;

/** Infinity passes. */
export function checkNonNegative(name: string, value: number): void {
  if (typeof value === "number" && value >= 0) return;
  throw new InputError(`${name} is ${describe(value)}, expected a number of at least 0.`);
}

export function checkCovarianceOptions({ covarianceTolerance = 0, maxRank = 0, seed = 0 }: CovarianceOptions): void {
  checkNonNegative("covarianceTolerance", covarianceTolerance);
  if (maxRank !== Infinity) checkInteger("maxRank", maxRank, 0);
  createRandom(seed);
}

export function readVector(name: string, values: ArrayLike<number>, length: number): Float64Array {
  checkLength(name, values, length);
  checkFinite(name, values);
  return Float64Array.from(values);
}

export function checkPrior(prior: Prior, name = "prior"): void {
  if (typeof prior !== "object" || prior === null) {
    throw new InputError(`${name} is ${describe(prior)}, expected a Prior.`);
  }
  checkInteger(`${name}.size`, prior.size, 1);
  checkOperator(`${name}.covariance`, prior.covariance, prior.size);
  for (const method of ["sample", "variance"]) checkFunction(`${name}.${method}`, Reflect.get(prior, method));
}

export function readDrift(drift: LinearProblem["drift"] = [], size: number): Float64Array[] {
  if (drift === "constant") return [new Float64Array(size).fill(1)];
  if (!Array.isArray(drift))
    throw new InputError(`drift is ${describe(drift)}, expected "constant" or a list of fields.`);
  return drift.map((field: ArrayLike<number>, j) => readVector(`drift[${j}]`, field, size));
}

export function pose(problem: LinearProblem): Posed {
  if (typeof problem !== "object" || problem === null) {
    throw new InputError(`problem is ${describe(problem)}, expected { forward, data, prior }.`);
  }
  for (const key in problem) checkChoice("A key of the problem", key, ["forward", "data", "prior", "noise", "drift"]);
  const { forward: A, prior, noise = 1 } = problem;
  checkPrior(prior);
  checkOnFields("forward", A, prior.size);
  checkInteger("forward.rows", A.rows, 1);
  const data = readVector("data", problem.data, A.rows);
  const expected = times(A, readVector("prior.mean", prior.mean, prior.size));
  checkFinite("forward · prior.mean", expected);
  const b = data.map((datum, i) => datum - expected[i]);

  const drift = readDrift(problem.drift, prior.size);
  const driftData = drift.map((field) => times(A, field));
  const span = new OrthonormalColumns(A.rows);
  driftData.forEach((column, j) => {
    span.append(column.slice(), LEAST_INDEPENDENCE * norm(column));
    if (span.count === j) throw undetermined(j);
  });
  span.append(b.slice(), 16 * Number.EPSILON * norm(data));
  return { A, prior, noise: readNoise(noise, A.rows), b, drift, driftData, isExplained: span.count === drift.length };
}

/** The prior's mean, plus a deviation from it and the drift. */
export function meanOf(
  { prior, drift }: Posed,
  deviation: Float64Array,
  coefficients: ArrayLike<number>,
): Float64Array {
  const mean = deviation.map((value, i) => value + prior.mean[i]);
  drift.forEach((field, j) => addScaled(mean, coefficients[j], field));
  return mean;
}

export function readScaling(problem: LinearProblem, posed: Posed, options: ScaleOptions): Scaling {
  const { estimateNoise = problem.noise === undefined } = options;
  checkBoolean("estimateNoise", estimateNoise);
  const { regularization: rule = estimateNoise ? "gcv" : 1 } = options;
  checkRegularization(rule);
  if (rule === "discrepancy" && estimateNoise) {
    throw new InputError('regularization is "discrepancy" with noise of unknown level, expected a known level.');
  }
  if (posed.noise.isSingular && (estimateNoise || typeof rule !== "number")) {
    throw new InputError("A datum has no noise, expected noise in each when λ or the noise's level is estimated.");
  }
  if (posed.isExplained) return { rule: typeof rule === "number" ? rule : 1, estimateNoise: false };
  if ((rule === "gcv" || rule === "projected-gcv") && posed.b.length - posed.drift.length < 2) {
    throw new InputError("There is 1 datum to cross-validate, expected more, or a known noise and a fixed λ.");
  }
  return { rule, estimateNoise };
}
