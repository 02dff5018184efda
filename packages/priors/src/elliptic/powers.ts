// The covariance Q = L^(−α) M⁻¹ with L = M⁻¹K, its root and its inverse.
import { adjoint, compose, diagonal, InputError, type OperatorWithAdjoint } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { cholesky, type FactorizationOptions, type SparseMatrix } from "@ao/sparse";
import { createFractional } from "../fractional/internal.js";
import { deferred, once, type PriorParts } from "../gaussian.js";
import type { MeshPriorOptions } from "./api.js";
import type { Discretization } from "./discretize.js";
import { pointwiseVariance } from "./variance.js";

export type Powers = Omit<PriorParts, "mean" | "mass">;

const DEFAULT_VARIANCE_TOLERANCE = 1e-4;
const FRACTIONAL_OPTIONS = [
  "tolerance",
  "method",
  "sinc",
  "taus",
  "formulation",
  "maxIterations",
  "inner",
  "threads",
] as const;

const product = ([first, ...others]: OperatorWithAdjoint[]): OperatorWithAdjoint =>
  others.reduce((left, right) => compose(left, right), first);

const repeated = (count: number, factors: OperatorWithAdjoint[]): OperatorWithAdjoint[] =>
  Array.from({ length: count }, () => factors).flat();

function factorMass(M: SparseMatrix, options: FactorizationOptions): Record<"root" | "inverse", OperatorWithAdjoint> {
  if (M.entryCount > M.rows) return cholesky(M, options);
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

export function powersOf(discretization: Discretization, exponent: number, options: MeshPriorOptions): Powers {
  const { fractional = {}, varianceTolerance: tolerance = DEFAULT_VARIANCE_TOLERANCE } = options;
  checkOptions(fractional, FRACTIONAL_OPTIONS);
  if (!(typeof tolerance === "number" && tolerance > 0 && tolerance <= 0.1)) {
    throw new InputError(`varianceTolerance is ${describe(tolerance)}, expected a number above 0 and at most 0.1.`);
  }
  const { K, M, reactions, padding } = discretization;
  const settings = { ...fractional };
  const { threads } = settings;
  const parts = createFractional({ K, M }, exponent, { ...settings, spectrum: [reactions[0], Infinity] });
  const { operator: covariance, stiffnessFactor } = parts;
  const { analysis, spectrum } = covariance;
  const power = (order: number): OperatorWithAdjoint =>
    createFractional({ K, M }, order, { ...settings, analysis, spectrum }).operator;
  const mass = once(() => factorMass(M, { analysis: M.entryCount === K.entryCount ? analysis : undefined, threads }));
  const isWhole = Number.isInteger(exponent);

  // L^(−α/2) M⁻¹ G with G Gᵀ = M solves the stochastic equation (Antil and Saibaba 2022, §3.2.1).
  const root = (): OperatorWithAdjoint => {
    if (!isWhole || !stiffnessFactor) return compose(power(exponent / 2), mass().root);
    const { inverse, inverseRoot } = stiffnessFactor;
    const last = exponent % 2 === 1 ? [inverseRoot] : [inverse, mass().root];
    return product([...repeated(Math.ceil(exponent / 2) - 1, [inverse, M]), ...last]);
  };
  // M L^α = M L^⌈α⌉ L^(α − ⌈α⌉).
  const precision = (): OperatorWithAdjoint => {
    const whole = Math.ceil(exponent);
    const middle = whole > 1 ? repeated(whole - 1, [mass().inverse, K]) : [];
    return product([K, ...middle, ...(isWhole ? [] : [power(whole - exponent), M])]);
  };
  const size = K.rows;
  const field: Powers = {
    covariance,
    root: deferred(root, size, size),
    // Two sinc quadratures are too coarse to undo each other.
    precision: settings.sinc && !isWhole ? undefined : deferred(precision, size, size),
    variance: () => pointwiseVariance(discretization, parts, { tolerance, threads }),
  };
  return padding ? mapped(field, padding) : field;
}
