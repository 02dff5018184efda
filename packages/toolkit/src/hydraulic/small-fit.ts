// Least squares for the few logarithms of a uniform aquifer.
import { rootMeanSquare } from "@ao/core/internal";
import { fitModel, type FitOptions, type Model, type ModelFit } from "@ao/inverse";
import type { Unknowns } from "./unknowns.js";

/** Converged within this many standard errors. No step changes a logarithm by more than `maxStep`. */
const LIMITS = { stepTolerance: 0.01, maxStep: 2 };
/** Where there are no more data than unknowns, the fit is taken to this share of their size. */
const EXACT = 1e-4;

export interface Weighted {
  readonly data: Float64Array;
  readonly weights?: Float64Array;
}

export const weighted = (values: Float64Array, weights?: Float64Array): Float64Array =>
  weights ? values.map((value, i) => value * weights[i]) : values;

/** The result's `noiseScale` is the standard deviation of a weighted residual on which its covariance rests. */
export function fitLogarithms(
  model: Model,
  { data, weights }: Weighted,
  unknowns: Unknowns,
  options: FitOptions,
): ModelFit {
  const estimateNoise = data.length > model.parameterCount;
  const level = estimateNoise ? 1 : EXACT * rootMeanSquare(weighted(data, weights));
  const noise = weights ? weights.map((weight) => level / weight) : level;
  const fit = fitModel({ model, data, noise }, { ...LIMITS, bounds: unknowns.bounds(), estimateNoise, ...options });
  return estimateNoise ? fit : { ...fit, noiseScale: level };
}
