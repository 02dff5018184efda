import type { Operator, OperatorWithAdjoint } from "@ao/core";
import type { Columns } from "@ao/krylov/internal";
import type { CovarianceStats, PosteriorStats } from "./api.js";

/**
 * What k combinations Dᵀ y of the data say of a field of covariance C = Q / λ², apart from any drift. They are scaled
 * to be white, Dᵀ (A C Aᵀ + R) D = I, so the covariance that they leave is C − G Gᵀ with the gain G = C Aᵀ D.
 */
export interface Conditioning {
  readonly gain: Columns;
  /** Dᵀ. */
  readonly reduce: OperatorWithAdjoint;
  /** A root of Dᵀ R D, the noise in the combinations. */
  readonly noiseRoot: OperatorWithAdjoint;
  /** D (Dᵀ R D)⁻¹ Dᵀ, which is R⁻¹ at full rank. It is not used with a drift or a singular R. */
  readonly weight: Operator;
  stats(): CovarianceStats;
}

/** What a method finds. */
export interface Solved {
  readonly stats: PosteriorStats;
  readonly lambda: number;
  readonly noiseScale: number;
  /** The estimate, less the prior's mean and the drift. */
  readonly deviation: Float64Array;
  readonly driftCoefficients: Float64Array;
  conditioning(): Conditioning;
}
