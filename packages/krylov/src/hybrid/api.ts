import type { FloatArray, IterationOptions, IterationProgress, IterationStats, Operator } from "@ao/core";

/**
 * The weight λ of the prior against the data, or a rule that chooses it.
 * - `gcv`: generalised cross-validation, which needs no noise level. Its trace comes from a second Krylov sequence that
 *   starts from noise (Golub and von Matt, 1997).
 * - `projected-gcv`: the same of the projected problem alone, as in Antil and Saibaba (2022). It takes half of the
 *   products, but can smooth far too much.
 * - `discrepancy`: the λ at which the misfit is what the noise alone would give.
 */
export type Regularization = number | "gcv" | "projected-gcv" | "discrepancy";

/** What the callback of {@link hybridLsqr} is shown. */
export interface HybridProgress extends IterationProgress {
  /** This iteration's λ. */
  readonly regularization: number;
  /** Forms this iteration's estimate, in a new array. */
  readonly estimate: () => Float64Array;
}

/** The options of {@link hybridLsqr}. */
export interface HybridOptions extends Pick<IterationOptions, "maxIterations" | "signal"> {
  /** Called after each iteration. Return `false` to stop. */
  callback?: (progress: HybridProgress) => unknown;
  /** Q, symmetric and positive semidefinite; the identity by default. It is never inverted. */
  covariance?: Operator;
  /** R⁻¹, the inverse of the noise's covariance; the identity by default. */
  noisePrecision?: Operator;
  /** λ or its rule; "gcv" by default. */
  regularization?: Regularization;
  /**
   * The noise's norm under R⁻¹. "discrepancy" aims at it, by default at √(m + 2 √(2 m)) for m data. "gcv" searches about
   * ten times as far before it accepts a misfit well above it.
   */
  noiseNorm?: number;
  /** A random vector of covariance R, which "gcv" needs if there is a `noisePrecision`. */
  noiseSample?: FloatArray;
  /** For the random signs that are the default `noiseSample`; 0 by default. */
  seed?: number;
  /** The limit on `error`; 1e-6 by default for a fixed λ, and 1e-2 for a chosen one, which must also have settled. */
  tolerance?: number;
}

/** How {@link hybridLsqr} ended. The residual is that of the normal equations, under Q, computed from x. */
export interface HybridStats extends IterationStats {
  /** λ. */
  readonly regularization: number;
  /** A bound on the relative distance, under Q⁻¹, from x to the exact minimiser for this λ. */
  readonly error: number;
  /** ‖b − A x‖ under R⁻¹. */
  readonly misfit: number;
  /** The trace of the influence matrix: estimated by "gcv", and otherwise the projected one's, a lower bound. */
  readonly degreesOfFreedom: number;
}

/**
 * The generalised Golub-Kahan relations after k iterations: A Q Vₖ = Uₖ₊₁ B and Aᵀ R⁻¹ Uₖ₊₁ = Vₖ Bᵀ + γₖ₊₁ vₖ₊₁ eₖ₊₁ᵀ,
 * with Uᵀ R⁻¹ U = I, Vᵀ Q V = I and a lower bidiagonal B of k + 1 rows. A last vector is absent, and its entry zero, if
 * the Krylov space has run out.
 */
export interface GolubKahanBasis {
  /** u₁ to uₖ₊₁, of which the first is b normalised. */
  readonly U: readonly Float64Array[];
  /** v₁ to vₖ₊₁. */
  readonly V: readonly Float64Array[];
  /** Q times each v. x is a combination of the first k. */
  readonly covarianceV: readonly Float64Array[];
  /** γ₁ to γₖ₊₁: the diagonal of B, and the entry that would come next. */
  readonly diagonal: Float64Array;
  /** δ₂ to δₖ₊₁, which lie under the diagonal. */
  readonly subdiagonal: Float64Array;
}

/** What {@link hybridLsqr} returns. */
export interface HybridSolution {
  /** The answer. It meets the tolerance only if `stats.status` is "converged". */
  readonly x: Float64Array;
  /** How the iteration ended. */
  readonly stats: HybridStats;
  /** The vectors and the bidiagonal matrix that it built. */
  readonly basis: GolubKahanBasis;
}
