import { createRandom, type FloatArray, InputError, NumericalError, type Operator, type Random } from "@ao/core";
import { checkFiniteVector, checkInteger, checkOptions, checkPositive, dot, scaleInPlace } from "@ao/core/internal";
import type { InnerProduct, Objective } from "./api.js";
import { CountedObjective } from "./counted-objective.js";
import { Metric } from "./metric.js";
import { TaylorSeries, type TaylorTest } from "./taylor-test.js";
import { combine, rootOfDot } from "./vectors.js";

const SYMMETRY_TRIALS = 2;
/** One extrapolated difference takes two steps, and judging it takes its two neighbours. */
export const LEAST_STEPS = 4;

/** The options of {@link checkDerivatives}. */
export interface DerivativeCheckOptions {
  /** The longest step. By default it is random, with entries a tenth of x's root mean square (of 1, if x is zero). */
  direction?: FloatArray;
  /** Seeds the random vectors; 0 by default. */
  seed?: number;
  /** How many steps to take each way, each half the last; 20 by default. */
  steps?: number;
  /** The largest relative error that passes; 1e-6 by default. */
  tolerance?: number;
  /** Measures the Hessian's errors, and lets the check recognise a gradient that was multiplied by M⁻¹. */
  innerProduct?: InnerProduct;
}

/** What {@link checkDerivatives} found. */
export interface DerivativeCheck {
  /** Whether every derivative is right, and every Hessian symmetric, to the tolerance. */
  readonly passed: boolean;
  /** The finding, in a sentence. */
  readonly message: string;
  /** The steps h that the remainders belong to, as multiples of the direction: 1, ½, ¼, … */
  readonly steps: Float64Array;
  /** The gradient against differences of values. */
  readonly gradient: TaylorTest;
  /** The Hessian, if there is one, against differences of gradients. */
  readonly hessian?: TaylorTest;
  /** How far uᵀ H v is from vᵀ H u, relatively, for the worse of `hessian` and `gaussNewton` if there is either. */
  readonly symmetryError?: number;
}

const euclideanNorm = (vector: Float64Array): number => rootOfDot(vector, vector);

function product(A: Operator, v: Float64Array): Float64Array {
  const out = new Float64Array(A.rows);
  A.apply(v, out);
  return out;
}

export function chooseDirection(x: Float64Array, given: FloatArray | undefined, random: Random): Float64Array {
  if (given === undefined) {
    const direction = random.fillNormal(new Float64Array(x.length));
    scaleInPlace(direction, (euclideanNorm(x) / Math.sqrt(x.length) || 1) / 10);
    return direction;
  }
  checkFiniteVector("direction", given, x.length);
  if (given.length > 0 && given.every((entry) => entry === 0)) {
    throw new InputError("direction is all zeros, expected a step to check along.");
  }
  return Float64Array.from(given);
}

export function symmetryErrorOf(H: Operator, random: Random): number {
  let mismatch = 0;
  let size = 0;
  for (let trial = 0; trial < SYMMETRY_TRIALS; trial++) {
    const [u, v] = [random.fillNormal(new Float64Array(H.rows)), random.fillNormal(new Float64Array(H.rows))];
    const [Hu, Hv] = [product(H, u), product(H, v)];
    mismatch += Math.abs(dot(u, Hv) - dot(v, Hu));
    size += Math.max(euclideanNorm(Hu), euclideanNorm(Hv));
  }
  return size === 0 ? 0 : mismatch / size;
}

export function describeFault(name: string, test: TaylorTest | undefined): string | undefined {
  if (!test || test.verdict === "right") return undefined;
  const error = test.error.toExponential(1);
  if (test.verdict === "wrong") return `The ${name} is wrong: its relative error is ${error}.`;
  const advice = "try another direction, or a point where it is further from zero";
  return `Differences are too inexact to judge the ${name} (relative error ${error}): ${advice}.`;
}

/**
 * Checks an objective's derivatives at x along one direction, by Taylor remainders and by central differences. It takes
 * two values for each step, and two gradients if there is a Hessian. Choose an x that is not a stationary point.
 */
export function checkDerivatives(
  objective: Objective,
  x: FloatArray,
  options: DerivativeCheckOptions = {},
): DerivativeCheck {
  const f = new CountedObjective(objective);
  checkOptions(options, ["direction", "seed", "steps", "tolerance", "innerProduct"]);
  const { seed = 0, steps: count = 20, tolerance = 1e-6, innerProduct } = options;
  checkFiniteVector("x", x, f.size);
  checkInteger("steps", count, LEAST_STEPS);
  checkPositive("tolerance", tolerance);
  const metric = new Metric(innerProduct, f.size);
  const random = createRandom(seed);
  const origin = Float64Array.from(x);
  const direction = chooseDirection(origin, options.direction, random);

  const value = f.value(origin);
  const g = new Float64Array(f.size);
  if (!Number.isFinite(value)) throw new NumericalError(`The value at x is ${value}, expected a finite number.`);
  if (!f.gradient(origin, g)) throw new NumericalError("The gradient at x is not finite, or was not written in full.");
  const values = new TaylorSeries(Float64Array.of(value), Float64Array.of(dot(g, direction)), euclideanNorm, f.noise);
  let gradients: TaylorSeries | undefined;
  let symmetryError: number | undefined;
  for (const kind of ["hessian", "gaussNewton"] as const) {
    if (!f.has(kind)) continue;
    const H = f.hessian(kind, origin);
    if (kind === "hessian") gradients = new TaylorSeries(g, product(H, direction), (v) => metric.dualNorm(v), f.noise);
    symmetryError = Math.max(symmetryError ?? 0, symmetryErrorOf(H, random));
  }

  const point = new Float64Array(f.size);
  const sample = (h: number): { value: Float64Array; gradient: Float64Array } => {
    combine(point, origin, h, direction);
    const [value, gradient] = [f.tryValue(point), new Float64Array(gradients ? f.size : 0)];
    if (gradients && (Number.isNaN(value) || !f.tryGradient(point, gradient))) gradient.fill(NaN);
    return { value: Float64Array.of(value), gradient };
  };
  const steps = Float64Array.from({ length: count }, (_, k) => 2 ** -k);
  for (const h of steps) {
    const [ahead, behind] = [sample(h), sample(-h)];
    values.add(h, ahead.value, behind.value);
    gradients?.add(h, ahead.gradient, behind.gradient);
  }

  const [gradient, hessian] = [values.conclude(tolerance), gradients?.conclude(tolerance)];
  const weightedSlope = Float64Array.of(dot(product(metric.matrix, g), direction));
  const isRiesz = gradient.verdict !== "right" && values.errorOf(weightedSlope) <= tolerance;
  const isSymmetric = symmetryError === undefined || symmetryError <= tolerance;
  const fault = [
    isRiesz && "The gradient has been multiplied by the inner product's M⁻¹, expected the plain partial derivatives.",
    describeFault("gradient", gradient),
    !isSymmetric && `A Hessian is not symmetric: its relative error is ${symmetryError?.toExponential(1)}.`,
    describeFault("Hessian", hessian),
  ].find(Boolean);
  const message = fault || `The derivatives match differences to ${tolerance.toExponential()}.`;
  return { passed: !fault, message, steps, gradient, hessian, symmetryError };
}
