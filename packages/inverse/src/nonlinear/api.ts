import type { IterationProgress, IterationStats, NdArray } from "@ao/core";
import type { CovarianceOptions, LinearProblem, Posterior, PosteriorStats } from "../api.js";
import type { Model } from "../model.js";

/** data = model(parameters) + noise, with nothing known of the parameters beforehand. */
export interface FitProblem extends Pick<LinearProblem, "data" | "noise"> {
  /** f, from the parameters to the data. */
  readonly model: Model;
}

/** data = model(field) + noise, where the field is a draw from the prior plus any drift. */
export interface NonlinearProblem extends FitProblem, Pick<LinearProblem, "prior" | "drift"> {}

/** What a model was asked for. A product with a Hessian counts as one linearised solve and one adjoint one. */
export interface SolveCounts {
  /** Calls of `solve`. */
  readonly forward: number;
  /** Products with a Jacobian. */
  readonly linearized: number;
  /** Products with its transpose. */
  readonly adjoint: number;
  /** Calls of `jacobianMatrix`. */
  readonly jacobianMatrices: number;
}

/** All that a search needs to go on. It is plain data, and a list of numbers may stand for `state`. */
export interface Checkpoint {
  /** The version of the layout of `state`. */
  readonly version: number;
  /** Iterations done. */
  readonly iterations: number;
  /** Finite numbers, a few for each parameter, which mean something only to the function that wrote them. */
  readonly state: Float64Array;
}

/** A point that a search has reached. */
export interface Estimate {
  /** The model's parameters. */
  readonly parameters: Float64Array;
  /** The model's data for them. */
  readonly fitted: Float64Array;
  /** The cost so far, which includes that before a checkpoint. */
  readonly solves: SolveCounts;
  /** What `resume` takes to go on from here. */
  checkpoint(): Checkpoint;
}

/** What a search's callback is told. The residual is the gradient's norm over its first. */
export interface SearchProgress extends Estimate, IterationProgress {
  /** ‖data − fitted‖ under R⁻¹, for the noise as stated. */
  readonly misfit: number;
}

/** How a search ended. The residual is the gradient's norm over its first. */
export interface SearchStats extends PosteriorStats {
  /** The length of the step that is left, in posterior standard deviations. It is Infinity if that is not known. */
  readonly distance: number;
}

/** The options of every search. */
export interface SearchOptions {
  /** Stop when the step that is left would move no functional by more than this many of its standard deviations. */
  stepTolerance?: number;
  /** Stop when the gradient's norm has fallen by this factor. Given alone, it replaces `stepTolerance`. */
  tolerance?: number;
  /** The most iterations, with those before a checkpoint; 100 by default. */
  maxIterations?: number;
  /** The most that one step may change any parameter; no limit by default. About 3 suits logarithms. */
  maxStep?: number;
  /** Take the noise as known only up to a factor, and estimate that. By default only if the problem has no `noise`. */
  estimateNoise?: boolean;
  /** A checkpoint of the same problem and options. The result is that of an unbroken run. */
  resume?: Checkpoint;
  /** Called after each iteration. Return `false` to stop. */
  callback?: (progress: SearchProgress) => unknown;
  /** Checked before each iteration. */
  signal?: AbortSignal;
}

/** The options of {@link fitModel}. `stepTolerance` is 0.001 by default. */
export interface FitOptions extends SearchOptions {
  /** The first guess. */
  start: ArrayLike<number>;
  /** The least and the greatest value of each parameter, which may be infinite. */
  bounds?: readonly (readonly [number, number])[];
}

/** The least-squares estimate of a few parameters. */
export interface ModelFit extends Estimate {
  /** How the search ended. Check its status. */
  readonly stats: SearchStats;
  /** The parameters' standard errors, which are Infinity for those that the data cannot determine. */
  readonly standardErrors: Float64Array;
  /** s² (Jᵀ R⁻¹ J)⁻¹, without the directions that the data cannot determine. */
  readonly covariance: NdArray;
  /** s, the estimated factor on the noise, which is its standard deviation if none was given; 1 if not estimated. */
  readonly noiseScale: number;
}

/** How {@link mapEstimate} finds its steps. */
export type MapMethod = "quasi-linear" | "gauss-newton" | "newton";

/** The options of {@link mapEstimate}. `stepTolerance` is 0.2 by default. */
export interface MapOptions extends SearchOptions {
  /** By default "quasi-linear" for few data or a model with a `jacobianMatrix`, and otherwise "gauss-newton". */
  method?: "auto" | MapMethod;
  /**
   * The first guess; the prior's mean by default. Other values take a solve with the prior's covariance. A checkpoint of
   * a search with the same prior and drift spares that, whatever its data, noise or options were.
   */
  start?: ArrayLike<number> | Checkpoint;
  /** λ or the rule that chooses it. By default the prior is taken as stated: λ is 1, or the noise's estimated factor. */
  regularization?: number | "discrepancy" | "gcv";
  /**
   * The relative residual at which CG leaves each step's system. By default it is the square root of the gradient's
   * fall, and at most 0.5. A small number takes fewer steps, and suits data that inform only a few directions.
   */
  forcing?: "square-root" | number;
  /** For the random directions; 0 by default. */
  seed?: number;
}

/** How the search for a MAP estimate ended. */
export interface MapStats extends SearchStats {
  /** Conjugate gradient iterations in all. The quasi-linear method has none. */
  readonly innerIterations: number;
}

/** The most probable field under noise of covariance noiseScale² R and a prior of covariance (noiseScale / λ)² Q. */
export interface MapEstimate extends Estimate {
  /** How the search ended. Check its status. */
  readonly stats: MapStats;
  /** The method that was used. */
  readonly method: MapMethod;
  /** λ. */
  readonly regularization: number;
  /**
   * The estimated factor on the noise, which is its standard deviation if none was given; 1 if it was not estimated.
   * If the prior could fit all the data, it is only an upper bound, and may be far too high.
   */
  readonly noiseScale: number;
  /** The estimated coefficient of each field of the drift. */
  readonly driftCoefficients: Float64Array;
  /** The Gaussian with the posterior's curvature here. It reuses what the search's last iteration computed. */
  laplace(options?: LaplaceOptions): LaplacePosterior;
}

/** The options of a Laplace approximation. */
export interface LaplaceOptions extends CovarianceOptions {
  /** The misfit's Hessian: Jᵀ R⁻¹ J by default, the exact one, or that clipped of its negative eigenvalues. */
  hessian?: "gauss-newton" | "exact" | "clipped";
  /**
   * "data-space" conditions on combinations of the data, and on all of up to 500. "low-rank" finds the Hessian's leading
   * eigenvectors. The default, "auto", is the first after the quasi-linear method, with the Gauss-Newton Hessian.
   */
  approximation?: "auto" | "data-space" | "low-rank";
  /** The fraction by which any variance may be too high; 0.01 by default. With 0 the rank is full. */
  covarianceTolerance?: number;
  /** For the random directions of "low-rank"; 0 by default. */
  seed?: number;
}

/** A Gaussian approximation to the posterior of a nonlinear problem, about its MAP estimate. */
export interface LaplacePosterior extends Posterior {
  /** The approximation that was used. */
  readonly approximation: "data-space" | "low-rank";
  /**
   * Those found of the misfit's Hessian against the prior's precision, descending. Along an eigenvector the data divide
   * the variance by 1 + the eigenvalue. Negative ones are listed even if they are "clipped". A drift has none.
   */
  readonly eigenvalues: Float64Array;
  /** What it cost beyond the search. */
  readonly solves: SolveCounts;
  /** Samples the true posterior by a Markov chain that starts at the mean, at one forward solve a sample. */
  pcn(options: PcnOptions): Chain;
}

/** What a chain's callback is told. */
export interface ChainProgress {
  /** Steps taken, with those of the burn-in. */
  readonly iterations: number;
  /** Whether the burn-in is over, so that this state is a sample. */
  readonly isSample: boolean;
  /** The chain's state. It may be kept, but not changed. */
  readonly parameters: Float64Array;
  /** The share of proposals accepted so far, in the burn-in or since. */
  readonly acceptanceRate: number;
}

/** The options of a preconditioned Crank-Nicolson chain. */
export interface PcnOptions {
  /** How many samples to take after the burn-in. */
  samples: number;
  /** Steps that come first and are not counted; a fifth of `samples` by default. */
  burnIn?: number;
  /** A fixed β, above 0 and at most 1, where proposals are independent. By default the burn-in tunes it. */
  step?: number;
  /** The quantities whose statistics are wanted, from a state and its data; the parameters by default. */
  observe?: (parameters: Float64Array, fitted: Float64Array) => ArrayLike<number>;
  /** For the proposals; 0 by default. */
  seed?: number;
  /** Called after each step. Return `false` to stop. */
  callback?: (progress: ChainProgress) => unknown;
  /** Checked before each step. */
  signal?: AbortSignal;
}

/** What a Markov chain found, for each observed quantity. */
export interface Chain {
  /** The samples' mean. Its standard error is √(variance / effectiveSampleSize). */
  readonly mean: Float64Array;
  /** Their variance. */
  readonly variance: Float64Array;
  /** How many independent samples they are worth. */
  readonly effectiveSampleSize: Float64Array;
  /** How many were taken. */
  readonly samples: number;
  /** The share of proposals accepted after the burn-in. */
  readonly acceptanceRate: number;
  /** The β that was used for them. */
  readonly step: number;
  /** What the chain cost. */
  readonly solves: SolveCounts;
  /**
   * The residual is the largest standard error of a mean, in standard deviations. The status is "converged" if that is
   * at most 0.1, which takes 100 effective samples, and "max-iterations" if not.
   */
  readonly stats: IterationStats;
}
