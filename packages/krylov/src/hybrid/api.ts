import type { FloatArray, IterationOptions, IterationStats, Operator } from "@ao/core";

/**
 * The weight λ of the prior against the data, or a rule that chooses it.
 * - `gcv`: generalised cross-validation of the projected problem. It needs no noise level, and tends to smooth too much.
 * - `weighted-gcv`: the same with the adaptive weight of Chung, Nagy and O'Leary (2008), which smooths less.
 * - `randomized-gcv`: cross-validation of the whole problem, with the trace from a second Krylov sequence that starts
 *   from noise (Golub and von Matt, 1997). It costs twice as much, and holds where the other two fit the noise.
 * - `discrepancy`: the λ at which the misfit is what the noise alone would give.
 */
export type Regularization = number | "gcv" | "weighted-gcv" | "randomized-gcv" | "discrepancy";

/** The options of {@link hybridLsqr}. */
export interface HybridOptions extends Pick<IterationOptions, "maxIterations" | "callback" | "signal"> {
  /** Q, symmetric and positive semidefinite; the identity by default. It is never inverted. */
  covariance?: Operator;
  /** R⁻¹, the inverse of the noise's covariance; the identity by default. */
  noisePrecision?: Operator;
  /** λ or its rule; "weighted-gcv" by default. */
  regularization?: Regularization;
  /** The ‖b − A x‖, under R⁻¹, that "discrepancy" aims at; by default √(m + 2 √(2 m)) for m data. */
  noiseNorm?: number;
  /** A random vector of covariance R, which "randomized-gcv" needs if there is a `noisePrecision`. */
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
  /** The trace of the influence matrix: estimated by "randomized-gcv", and otherwise the projected one's, a lower bound. */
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
  /** R⁻¹ times each u. */
  readonly precisionU: readonly Float64Array[];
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
