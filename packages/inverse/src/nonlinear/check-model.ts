import { adjointError, createRandom, diagonal, type FloatArray, fromDense } from "@ao/core";
import { checkInteger, checkOptions, checkPositive, norm, times } from "@ao/core/internal";
import { chooseDirection, describeFault, LEAST_STEPS, symmetryErrorOf, TaylorSeries } from "@ao/optimize/internal";
import type { Model, ModelSolution } from "../model.js";
import { adjointTimes } from "../operators.js";
import { readVector } from "../problem.js";
import { CountedModel, ifSolvable } from "./counted-model.js";

/** The relative error that a model's data are taken to have. */
const NOISE = 1e-12;

/** The options of {@link checkModel}. */
export interface ModelCheckOptions {
  /** The longest step. By default it is random, with entries a tenth of m's root mean square (of 1, if m is zero). */
  direction?: FloatArray;
  /** How many steps to take each way, each half the last; 10 by default. */
  steps?: number;
  /** The largest relative error that passes; 1e-6 by default. */
  tolerance?: number;
  /** Seeds the random vectors; 0 by default. */
  seed?: number;
}

/** What {@link checkModel} found. The errors are relative. */
export interface ModelCheck {
  /** Whether every error meets the tolerance. */
  readonly passed: boolean;
  /** The finding, in a sentence. */
  readonly message: string;
  /** `jacobian.applyAdjoint` against `jacobian.apply`, by the dot test. */
  readonly adjointError: number;
  /** `jacobian.apply` against central differences of the data. */
  readonly jacobianError: number;
  /** `jacobianMatrix`, if there is one, against the same differences. */
  readonly jacobianMatrixError?: number;
  /** `hessian`, if there is one, against central differences of gradients. */
  readonly hessianError?: number;
  /** How far that Hessian is from symmetric. */
  readonly symmetryError?: number;
}

/**
 * Checks a model's derivatives at m, along one direction, against extrapolated central differences. It takes two
 * forward solves for each step, and two adjoint ones if there is a Hessian.
 */
export function checkModel(model: Model, m: ArrayLike<number>, options: ModelCheckOptions = {}): ModelCheck {
  const counted = new CountedModel(model);
  checkOptions(options, ["direction", "steps", "tolerance", "seed"]);
  const { steps = 10, tolerance = 1e-6, seed = 0 } = options;
  checkInteger("steps", steps, LEAST_STEPS);
  checkPositive("tolerance", tolerance);
  const origin = readVector("m", m, counted.parameterCount);
  const random = createRandom(seed);
  const direction = chooseDirection(origin, options.direction, random);

  const solution = counted.solve(origin);
  const slope = times(solution.jacobian, direction);
  const data = new TaylorSeries(solution.data, slope, norm, NOISE);
  const adjoint = adjointError(solution.jacobian, { seed });
  const matrixSlope = solution.jacobianMatrix && times(fromDense(solution.jacobianMatrix()), direction);

  // A misfit with gradient w and Hessian W in the data, sized so that neither term of the Hessian hides the other.
  const size = Math.max(norm(solution.data), norm(slope)) / Math.sqrt(slope.length) || 1;
  const w = slope.map(() => size * random.normal());
  const weights = slope.map(() => 0.5 + random.uniform());
  const gradientAt = ({ data: moved, jacobian }: ModelSolution): Float64Array =>
    adjointTimes(
      jacobian,
      w.map((entry, i) => entry + weights[i] * (moved[i] - solution.data[i])),
    );
  const H = solution.hessian?.(w.slice(), diagonal(weights));
  const gradients = H && new TaylorSeries(gradientAt(solution), times(H, direction), norm, NOISE);
  const symmetryError = H && symmetryErrorOf(H, random);

  const sample = (h: number): { data: Float64Array; gradient: Float64Array } =>
    ifSolvable(() => {
      const moved = counted.solve(origin.map((value, i) => value + h * direction[i]));
      return { data: moved.data, gradient: H ? gradientAt(moved) : origin };
    }) ?? { data: slope.map(() => NaN), gradient: origin.map(() => NaN) };
  for (let k = 0, h = 1; k < steps; k++, h /= 2) {
    const [ahead, behind] = [sample(h), sample(-h)];
    data.add(h, ahead.data, behind.data);
    gradients?.add(h, ahead.gradient, behind.gradient);
  }

  const [jacobian, hessian] = [data.conclude(tolerance), gradients?.conclude(tolerance)];
  const jacobianMatrixError = matrixSlope && data.errorOf(matrixSlope);
  const describeError = (fault: string, error = 0): string | false =>
    !(error <= tolerance) && `${fault}: its relative error is ${error.toExponential(1)}.`;
  const isStale = times(solution.jacobian, direction).some((entry, i) => Math.abs(entry - slope[i]) > tolerance * size);
  const fault = [
    describeFault("Jacobian", jacobian),
    describeError("applyAdjoint is not the transpose of apply", adjoint),
    describeError("jacobianMatrix is wrong", jacobianMatrixError),
    describeError("The Hessian is not symmetric", symmetryError),
    describeFault("Hessian", hessian),
    isStale && "A solution's Jacobian changed when the model was solved again, expected it to keep its own state.",
  ].find(Boolean);
  return {
    passed: !fault,
    message: fault || `The derivatives match differences to ${tolerance.toExponential()}.`,
    adjointError: adjoint,
    jacobianError: jacobian.error,
    ...(matrixSlope && { jacobianMatrixError }),
    ...(hessian && { hessianError: hessian.error, symmetryError }),
  };
}
