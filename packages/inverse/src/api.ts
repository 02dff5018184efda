import type { IterationStats, IterationStatus, NdArray, Operator } from "@ao/core";
import type { HybridOptions, Regularization } from "@ao/krylov";
import type { Prior } from "@ao/priors";

/** Gaussian noise: one standard deviation, one for each datum, or its covariance, its precision or both. */
export type Noise =
  | number
  | ArrayLike<number>
  | {
      /** R, symmetric and positive definite. */
      readonly covariance?: Operator | NdArray;
      /** R⁻¹. */
      readonly precision?: Operator | NdArray;
    };

/** data = forward · field + noise, where the field is a draw from the prior plus any drift. */
export interface LinearProblem {
  /** A, from the field's values to the data. It needs `applyAdjoint`. */
  readonly forward: Operator;
  /** The measurements. */
  readonly data: ArrayLike<number>;
  /** What is known of the field without them. */
  readonly prior: Prior;
  /** Their error. Without it the noise is white, and its level is estimated. */
  readonly noise?: Noise;
  /** Fields that are added with unknown coefficients: "constant" for ordinary kriging, a list for universal kriging. */
  readonly drift?: "constant" | readonly ArrayLike<number>[];
}

/** How the sizes of the prior and of the noise are set. */
export interface ScaleOptions {
  /**
   * λ, which divides the prior's standard deviation, or the rule that chooses it. By default it is 1, the prior as
   * stated, but "gcv" when the noise's level is estimated.
   */
  regularization?: Regularization;
  /** Take the noise as known only up to a factor, and estimate that. By default only if the problem has no `noise`. */
  estimateNoise?: boolean;
}

/** How far a covariance of low rank is taken. The work is done when a variance or a sample is first needed. */
export interface CovarianceOptions {
  /** The fraction by which any variance may be too high; 0.01 by default. Infinity keeps to the estimate's own basis. */
  covarianceTolerance?: number;
  /** The rank at which the basis is no longer extended; no limit by default. */
  maxRank?: number;
  /** For the random directions, and for "gcv"; 0 by default. */
  seed?: number;
}

/** The options of {@link linearPosterior}. Those of an iteration go to `hybridLsqr`, if it is used, and a callback's `estimate()` is the mean so far. */
export interface LinearPosteriorOptions
  extends ScaleOptions, CovarianceOptions, Pick<HybridOptions, "tolerance" | "maxIterations" | "callback" | "signal"> {
  /**
   * "data-space" is exact, and takes one product with the prior's covariance for each datum. "golub-kahan" takes one
   * for each iteration. The default, "auto", is the first for up to 500 data or where a datum has no noise.
   */
  method?: "auto" | "data-space" | "golub-kahan";
}

/** How the search for a posterior's mean ended. */
export interface PosteriorStats extends IterationStats {
  /** ‖data − A mean‖ under R⁻¹, for the noise as stated. Far above √m for m data, the mean does not explain them. */
  readonly misfit: number;
}

/** How near a posterior's covariance is to the exact one. */
export interface CovarianceStats {
  /** "converged" if `excess` meets `covarianceTolerance`, or "max-iterations" if `maxRank` came first. */
  readonly status: IterationStatus;
  /** How many combinations of the data it takes in. */
  readonly rank: number;
  /** An estimate of the largest fraction by which the variance of any functional is too high. None is too low. */
  readonly excess: number;
}

/** The posterior of some linear functionals of the field. */
export interface Prediction {
  /** Their means. */
  readonly mean: Float64Array;
  /** Their variances, which include no noise. */
  readonly variance: Float64Array;
}

/** A Gaussian posterior, whose mean is the MAP estimate. It can be the prior for further data. */
export interface Posterior extends Prior {
  /** How the search for the mean ended. Check its status. */
  readonly stats: PosteriorStats;
  /** The posterior of each row of an operator, at one product with the covariance a row. It needs `applyAdjoint`. */
  predict(functionals: Operator): Prediction;
  /** How near the covariance is to the exact one. */
  covarianceStats(): CovarianceStats;
}

/** The posterior under noise of covariance noiseScale² R and a prior of covariance (noiseScale / λ)² Q. */
export interface LinearPosterior extends Posterior {
  /** The method that was used. */
  readonly method: "data-space" | "golub-kahan";
  /** λ. */
  readonly regularization: number;
  /** The estimated factor on the noise, which is its standard deviation if none was given; 1 if it was not estimated. */
  readonly noiseScale: number;
  /** The estimated coefficient of each field of the drift. */
  readonly driftCoefficients: Float64Array;
}
