import {
  diagonal,
  fromDense,
  InputError,
  type NdArray,
  NumericalError,
  type Operator,
  type OperatorWithAdjoint,
  type Random,
  toDense,
} from "@ao/core";
import {
  checkArray,
  checkChoice,
  checkFinite,
  checkLength,
  checkOperator,
  describe,
  lazy,
  randomSigns,
  symmetric,
  times,
} from "@ao/core/internal";
import { cgWorkspace } from "@ao/krylov";
import { cholesky } from "@ao/linalg";
import type { Noise } from "./api.js";
import { asymmetry } from "./operators.js";

const INNER_TOLERANCE = 1e-11;
/** Up to this size an operator is inverted as a dense matrix. */
const LARGEST_DENSE = 2000;
const LARGEST_ASYMMETRY = 1e-6;

/** The noise, in the forms that the methods need. Each is computed when it is asked for. */
export interface NoiseModel {
  /** Whether a datum has no noise, so that there is no precision. */
  readonly isSingular: boolean;
  /** R^(−1/2), if the data's errors are independent. */
  readonly whitener?: Operator;
  covariance(): NdArray;
  precision(): Operator;
  /** L with L Lᵀ = R. */
  root(): OperatorWithAdjoint;
}

export function badPrecision(): NumericalError {
  return new NumericalError("The noise's precision is singular or indefinite, expected it to be positive definite.");
}

/** A random vector of covariance R. */
export function drawNoise(noise: NoiseModel, random: Random): Float64Array {
  const root = noise.root();
  return times(root, randomSigns(random, root.columns));
}

function independent(noise: number | ArrayLike<number>, size: number): NoiseModel {
  if (typeof noise !== "number") checkLength("noise", noise, size);
  const deviations = Float64Array.from({ length: size }, (_, i) => {
    const value = typeof noise === "number" ? noise : noise[i];
    if (Number.isFinite(value) && value >= 0) return value;
    const received = typeof noise === "number" ? `is ${value}` : `holds ${describe(value)} at index ${i}`;
    throw new InputError(`noise ${received}, expected a standard deviation of at least 0.`);
  });
  return {
    isSingular: deviations.includes(0),
    whitener: diagonal(deviations.map((deviation) => 1 / deviation)),
    covariance() {
      const data = new Float64Array(size * size);
      deviations.forEach((deviation, i) => (data[i * (size + 1)] = deviation ** 2));
      return { data, shape: [size, size] };
    },
    precision: lazy(() => diagonal(deviations.map((deviation) => deviation ** -2))),
    root: () => diagonal(deviations),
  };
}

/** The inverse of a large covariance operator, by conjugate gradients. */
function iterativeInverse(covariance: Operator): Operator {
  const solver = cgWorkspace(covariance.rows);
  const options = { tolerance: INNER_TOLERANCE };
  return symmetric(covariance.rows, (x, out) => {
    const { status } = solver.solve(covariance, x, options);
    if (status !== "converged") {
      throw new NumericalError(`Inverting noise.covariance ended in ${status}, expected convergence or a precision.`);
    }
    out.set(solver.x);
  });
}

/** One of the two matrices that can describe correlated noise. */
function readMatrix(name: string, given: Operator | NdArray, size: number) {
  const isOperator = typeof given !== "object" || given === null || !("shape" in given) || "apply" in given;
  if (!isOperator) checkArray(name, given, 2);
  const operator = isOperator ? given : fromDense(given);
  checkOperator(name, operator, size);
  const dense = lazy(() => {
    const matrix = isOperator ? toDense(operator) : { data: Float64Array.from(given.data), shape: given.shape };
    checkFinite(name, matrix.data);
    if (asymmetry(matrix) > LARGEST_ASYMMETRY) throw new InputError(`${name} is not symmetric, expected it to be.`);
    return matrix;
  });
  const factor = lazy(() => {
    try {
      return cholesky(dense());
    } catch (error) {
      if (!(error instanceof NumericalError)) throw error;
      throw new NumericalError(`${name} is singular or indefinite, expected it to be positive definite.`);
    }
  });
  const inverse = (): Operator => (isOperator && size > LARGEST_DENSE ? iterativeInverse(operator) : factor().inverse);
  return { operator, dense, factor, inverse };
}

function correlated(noise: Exclude<Noise, number | ArrayLike<number>>, size: number): NoiseModel {
  for (const name in noise) checkChoice("A key of noise", name, ["covariance", "precision"]);
  const precision = noise.precision === undefined ? undefined : readMatrix("noise.precision", noise.precision, size);
  const covariance = lazy(() => {
    if (noise.covariance !== undefined) return readMatrix("noise.covariance", noise.covariance, size);
    if (precision) return readMatrix("noise.precision", toDense(precision.factor().inverse), size);
    throw new InputError("noise has neither a covariance nor a precision, expected at least one.");
  });
  if (!precision || noise.covariance !== undefined) covariance();
  return {
    isSingular: false,
    covariance() {
      covariance().factor();
      return covariance().dense();
    },
    precision: lazy(() => precision?.operator ?? covariance().inverse()),
    root: lazy(() => fromDense(covariance().factor().lower())),
  };
}

export function readNoise(noise: Noise, size: number): NoiseModel {
  if (typeof noise === "number") return independent(noise, size);
  if (typeof noise !== "object" || noise === null || "apply" in noise || "shape" in noise) {
    throw new InputError(`noise is ${describe(noise)}, expected standard deviations, { covariance } or { precision }.`);
  }
  return "length" in noise ? independent(noise, size) : correlated(noise, size);
}
