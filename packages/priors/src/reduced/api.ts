import type { FloatArray, NdArray, Operator } from "@ao/core";
import type { SparseMatrix } from "@ao/sparse";
import type { FractionalSolveOptions, SincOptions } from "../fractional/api.js";

/** The factor of each term of an {@link AffineModel} at the parameters μ. Those of the loads are 1 by default. */
export type AffineCoefficients = (parameters: Float64Array) => {
  readonly stiffness: ArrayLike<number>;
  readonly loads?: ArrayLike<number>;
};

/** The equation (M⁻¹K)^α y = M⁻¹ f, where K and f are sums of fixed terms whose factors depend on parameters. */
export interface AffineModel {
  /** The terms of K. Each is symmetric, and their sum is positive definite. */
  readonly stiffness: readonly SparseMatrix[];
  /** The terms of f. */
  readonly loads: readonly FloatArray[];
  /** Their factors. */
  readonly coefficients: AffineCoefficients;
  /** M; the identity by default. */
  readonly mass?: SparseMatrix;
  /** Linear outputs of the field, such as the readings of sensors, which a query gives without forming the field. */
  readonly outputs?: Operator;
}

/** The parameters to train at. */
export interface TrainingSet {
  /** One list of parameters for each sample. */
  readonly points: readonly ArrayLike<number>[];
  /** The interval of each parameter that the points stand for; by default, the least that holds them. */
  readonly ranges?: readonly (readonly [low: number, high: number])[];
}

/** The options of {@link trainReducedBasis}. */
export interface TrainingOptions {
  /** The most vectors in the basis. Without it, `tolerance` sets their number. */
  rank?: number;
  /** The relative L² error to reach at the training points, if there is no `rank`; 1e-6 by default. */
  tolerance?: number;
  /**
   * What a sample contributes: the "search-basis" of MPGMRES-Sh, all its shifted "solutions", or (the default) the
   * search basis "weighted" by its share in the solutions, which gives far more accuracy for a rank.
   */
  snapshots?: "weighted" | "search-basis" | "solutions";
  /**
   * "sketch" (the default with a `rank`) and "incremental" (without) discard each sample once they have seen it.
   * "svd" stores all the snapshots.
   */
  compression?: "sketch" | "incremental" | "svd";
  /** The largest α to train for; 1 by default. Each further unit repeats the iterations, but not the factorisations. */
  maxExponent?: number;
  /** For the full solve at each sample. */
  fractional?: FractionalSolveOptions;
  /** For the sketch and the error estimate; 0 by default. */
  seed?: number;
  /** Called after each sample. Return `false` to stop, and to have the basis of the samples so far. */
  callback?: (progress: { readonly samples: number; readonly total: number }) => unknown;
  /** Checked after each sample, with the same effect. */
  signal?: AbortSignal;
}

/** What training did, and what it cost. */
export interface TrainingStats {
  /** "aborted" if the callback or the signal left samples out. A full solve that does not converge throws. */
  readonly status: "complete" | "aborted";
  /** The samples that were used. */
  readonly samples: number;
  /** The shifted systems that were solved. */
  readonly shifts: number;
  /** The iterations of MPGMRES-Sh. */
  readonly iterations: number;
  /** The vectors of all search bases, each of which took one inner solve. */
  readonly searchVectors: number;
  /** The sparse matrices that were factorised, or given a multigrid hierarchy. */
  readonly factorizations: number;
  /** The snapshots that were compressed. */
  readonly snapshots: number;
  /** The milliseconds spent on making snapshots and streaming them into the compression. */
  readonly snapshotMs: number;
  /** The milliseconds that the compression took after the last sample. */
  readonly compressionMs: number;
  /** The milliseconds spent on choosing the rank, projecting the model and preparing the error estimate. */
  readonly projectionMs: number;
}

/** The options of a query. */
export interface QueryOptions {
  /** Use this quadrature in place of the exact powers of the reduced eigenvalues. */
  sinc?: SincOptions;
  /** One "eigen" decomposition (the default), or one small solve "per-node" of the quadrature, which needs `sinc`. */
  route?: "eigen" | "per-node";
}

/** A field in the span of a reduced basis. */
export interface ReducedField {
  /** Its coefficient on each of the basis's vectors. */
  readonly coordinates: Float64Array;
  /** The model's outputs for it. */
  readonly outputs: Float64Array;
  /** Its values. Of all that a query offers, only this takes time in proportion to the mesh. */
  field(out?: Float64Array): Float64Array;
}

/** The answer to a query. */
export interface ReducedSolution extends ReducedField {
  /** Whether a parameter or the exponent lies outside what was trained for. */
  readonly extrapolated: boolean;
  /** An estimate, from residuals, of the relative L² distance to the full solution. It is not a bound. */
  errorEstimate(): number;
  /** The derivatives of the exact power in each parameter and in α. The model's coefficients are differenced. */
  derivatives(): { readonly parameters: ReducedField[]; readonly exponent: ReducedField };
}

/** A trained model. It holds nothing of the sparse matrices. */
export interface ReducedBasis {
  /** The number of vectors. */
  readonly rank: number;
  /** The orthonormal vectors, in the columns of an (unknowns, rank) matrix. */
  readonly vectors: NdArray;
  /** Those of the snapshots, as far as the compression found them. */
  readonly singularValues: Float64Array;
  /** The interval of each parameter that was trained for. */
  readonly ranges: readonly (readonly [low: number, high: number])[];
  /** Solves for any α > 0. Successive queries at the same parameters share one eigendecomposition. */
  solve(parameters: ArrayLike<number>, exponent: number, options?: QueryOptions): ReducedSolution;
  /** An npz file for {@link loadReducedBasis}, with everything but the `coefficients` function. */
  toBytes(): Uint8Array;
}
