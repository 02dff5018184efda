// The covariance Q = L^(−α) M⁻¹ with L = M⁻¹K, its root and its inverse.
import { adjoint, compose, diagonal, InputError, type OperatorWithAdjoint } from "@ao/core";
import { checkOptions, describe, lazy } from "@ao/core/internal";
import { cholesky, type FactorizationOptions, type SparseMatrix } from "@ao/sparse";
import type { FractionalOptions } from "../fractional/api.js";
import { checkExponent, directSum, fractionalOperator, powerOf } from "../fractional/operator.js";
import { Pencil } from "../fractional/pencil.js";
import { deferred, type PriorParts } from "../gaussian.js";
import type { MeshPriorOptions } from "./api.js";
import { covarianceRule } from "./covariance-rule.js";
import type { Discretization } from "./discretize.js";
import { rationalInverse, rationalRoot } from "./rational.js";
import { scalesOf } from "./scales.js";
import { pointwiseVariance } from "./variance.js";

export type Powers = Omit<PriorParts, "mean" | "mass">;

const DEFAULT_TOLERANCE = 1e-4;
const [MIN_TOLERANCE, MAX_TOLERANCE] = [1e-11, 0.1];
/** How far an iterative product's error in one entry may exceed its residual. */
const ITERATION_LOSS = 100;
const FRACTIONAL_OPTIONS = ["tolerance", "method", "sinc", "taus", "formulation", "maxIterations", "inner"] as const;

const product = ([first, ...others]: OperatorWithAdjoint[]): OperatorWithAdjoint =>
  others.reduce((left, right) => compose(left, right), first);

const repeated = (count: number, factors: OperatorWithAdjoint[]): OperatorWithAdjoint[] =>
  Array.from({ length: count }, () => factors).flat();

/** G with G Gᵀ = M, and M⁻¹. The analysis is that of K, whose pattern a consistent mass has. */
function factorMass(
  { K, M }: Record<"K" | "M", SparseMatrix>,
  { analysis, threads }: FactorizationOptions,
): Record<"root" | "inverse", OperatorWithAdjoint> {
  if (M.entryCount > M.rows)
    return cholesky(M, { analysis: M.entryCount === K.entryCount ? analysis : undefined, threads });
  return { root: diagonal(M.diagonal().map(Math.sqrt)), inverse: diagonal(M.diagonal().map((entry) => 1 / entry)) };
}

/** The field that `map` makes of another. `map` has at most one entry in a row. */
export function mapped(field: Powers, map: OperatorWithAdjoint, inverse?: OperatorWithAdjoint): Powers {
  return {
    covariance: compose(map, field.covariance, adjoint(map)),
    root: compose(map, field.root),
    precision: field.precision && inverse && compose(adjoint(inverse), field.precision, inverse),
    variance() {
      const deviations = new Float64Array(map.rows);
      map.apply(field.variance().map(Math.sqrt), deviations);
      return deviations.map((deviation) => deviation ** 2);
    },
  };
}

/** From the factor of K and, if α is not whole, those of a short rule, which the root and the variance share. */
function factoredPowers(pencil: Pencil, discretization: Discretization, exponent: number, tolerance: number): Powers {
  const { K, M, size } = pencil;
  const whole = Math.floor(exponent);
  const stiffness = pencil.factorOf(pencil.stiffnessInverse());
  const scales = lazy(() => scalesOf(pencil, discretization, exponent));
  const mass = lazy(() => factorMass(pencil, { analysis: pencil.analysis, threads: pencil.options.threads }));
  const rule = exponent > whole ? covarianceRule(exponent, discretization.dimension, scales(), tolerance) : undefined;
  const inverses = Array.from(rule?.shifts ?? [], (shift) => pencil.invert(1, shift));
  const isOdd = whole % 2 === 1;

  // Each two whole powers give the root one solve. With a load G ξ, that is the stochastic equation's solution.
  const root = (): OperatorWithAdjoint => {
    const solves = repeated(whole >> 1, [stiffness.inverse, M]);
    if (!rule) return product(isOdd ? [...solves, stiffness.inverseRoot] : [...solves.slice(0, -1), mass().root]);
    const G = mass().root;
    const loads = isOdd ? ([compose(M, stiffness.inverseRoot), G] as const) : ([G, stiffness.root] as const);
    return product([...solves, rationalRoot(rule, inverses, loads)]);
  };
  const precision = (): OperatorWithAdjoint => {
    const count = rule ? whole : whole - 1;
    const last = rule ? rationalInverse(pencil, rule) : K;
    return product([...(count > 0 ? repeated(count, [K, mass().inverse]) : []), last]);
  };
  const covariance = powerOf(pencil, whole, rule && directSum(inverses, rule.weights));
  const request = { covariance, productError: 0, exponent, rule, inverses, scales, tolerance };
  return {
    covariance,
    root: deferred(root, size, rule ? 2 * size : size),
    precision: deferred(precision, size, size),
    variance: () => pointwiseVariance(pencil, discretization, request),
  };
}

/** Each as a fractional operator of its own, as Antil and Saibaba (2022) have them. */
function separatePowers(
  discretization: Discretization,
  exponent: number,
  tolerance: number,
  options: FractionalOptions,
): Powers {
  const { K, M, reactions } = discretization;
  const covariance = fractionalOperator({ K, M }, exponent, { ...options, spectrum: [reactions[0], Infinity] });
  const { analysis, spectrum } = covariance;
  const { threads } = options;
  const power = (order: number): OperatorWithAdjoint =>
    fractionalOperator({ K, M }, order, { ...options, analysis, spectrum });
  const mass = lazy(() => factorMass({ K, M }, { analysis, threads }));
  const ceiling = Math.ceil(exponent);
  const rule = ceiling > exponent ? covariance : undefined;
  // M L^α = M L^⌈α⌉ L^(α − ⌈α⌉).
  const precision = (): OperatorWithAdjoint => {
    const middle = ceiling > 1 ? repeated(ceiling - 1, [mass().inverse, K]) : [];
    return product([K, ...middle, ...(rule ? [power(ceiling - exponent), M] : [])]);
  };
  return {
    covariance,
    // L^(−α/2) M⁻¹ G, of their §3.2.1.
    root: deferred(() => compose(power(exponent / 2), mass().root), K.rows, K.rows),
    // Two sinc quadratures are too coarse to undo each other.
    precision: options.sinc && rule ? undefined : deferred(precision, K.rows, K.rows),
    variance() {
      const pencil = new Pencil({ K, M }, { analysis, spectrum, threads });
      const scales = () => scalesOf(pencil, discretization, exponent);
      const productError = ITERATION_LOSS * (options.tolerance ?? pencil.tolerance);
      const request = { covariance, productError, exponent, rule, inverses: [], scales, tolerance };
      return pointwiseVariance(pencil, discretization, request);
    },
  };
}

export function powersOf(discretization: Discretization, exponent: number, options: MeshPriorOptions): Powers {
  const { fractional, tolerance = DEFAULT_TOLERANCE, threads } = options;
  if (fractional !== undefined) checkOptions(fractional, FRACTIONAL_OPTIONS);
  if (!(typeof tolerance === "number" && tolerance >= MIN_TOLERANCE && tolerance <= MAX_TOLERANCE)) {
    const expected = `expected a number from ${MIN_TOLERANCE} to ${MAX_TOLERANCE}`;
    throw new InputError(`tolerance is ${describe(tolerance)}, ${expected}.`);
  }
  checkExponent("exponent", exponent);
  const { K, M, padding } = discretization;
  const field = fractional
    ? separatePowers(discretization, exponent, tolerance, { ...fractional, threads })
    : factoredPowers(new Pencil({ K, M }, { threads }), discretization, exponent, tolerance);
  return padding ? mapped(field, padding) : field;
}
