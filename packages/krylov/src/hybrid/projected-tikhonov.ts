import { dot, norm } from "@ao/core/internal";
import type { Bidiagonalization } from "./bidiagonalization.js";
import type { Fit, TikhonovFamily } from "./rules.js";

/** Halvings of the interval, in the logarithm, that holds B's least singular value. */
const BISECTIONS = 24;
/** The least λ, as a fraction of B's largest entry. */
const RESOLVED = 1e-10;

/**
 * The problem min ‖B z − δ₁ e₁‖² + λ² ‖z‖² of a bidiagonalisation as it stands. A λ costs O(k), by the QR factorisation
 * of [B; λ I] (Eldén, 1977), so no SVD is needed. Inside, B's largest entry and δ₁ are both 1.
 */
export class ProjectedTikhonov implements TikhonovFamily {
  /** The rows of B. */
  readonly rows: number;
  readonly normOfB: number;
  readonly largest: number;
  readonly smallest: number;
  readonly lowest: number;
  /** z for the last λ, in the inner units. */
  private readonly z: Float64Array;
  private readonly gamma: Float64Array;
  private readonly delta: Float64Array;
  /** The factor's superdiagonal over its diagonal. */
  private readonly ratios: Float64Array;
  private readonly unit: number;

  constructor({ diagonal, subdiagonal, normOfB }: Bidiagonalization) {
    const unit = [...diagonal, ...subdiagonal].reduce((a, b) => Math.max(a, b));
    this.unit = unit;
    this.rows = subdiagonal.length + 1;
    this.normOfB = normOfB;
    this.gamma = Float64Array.from(diagonal, (entry) => entry / unit);
    this.delta = Float64Array.from(subdiagonal, (entry) => entry / unit);
    this.z = new Float64Array(subdiagonal.length);
    this.ratios = new Float64Array(subdiagonal.length);
    this.largest = 2 * unit;
    this.lowest = RESOLVED * unit;
    this.smallest = unit * this.leastSingularValue();
  }

  fit(lambda: number): Fit {
    const { gamma, delta, z, ratios } = this;
    const k = z.length;
    const shift = (lambda / this.unit) ** 2;
    // The trace of (BᵀB + λ² I)⁻¹ is the derivative in λ² of the log-determinant, Σ ln ρⱼ², so each pivot carries its own.
    let rhoBarSquared = gamma[0] ** 2;
    let slope = 1;
    let gradient = gamma[0];
    let freedom = 0;
    for (let j = 0; j < k; j++) {
      const damped = rhoBarSquared + shift;
      const rhoSquared = damped + delta[j] ** 2;
      freedom += 1 - (shift * slope) / rhoSquared;
      ratios[j] = (gamma[j + 1] * delta[j]) / rhoSquared;
      z[j] = gradient / rhoSquared;
      gradient *= -ratios[j];
      rhoBarSquared = gamma[j + 1] ** 2 * (damped / rhoSquared);
      slope = 1 + slope * ratios[j] ** 2;
    }
    for (let j = k - 2; j >= 0; j--) z[j] -= ratios[j] * z[j + 1];
    let misfit = (gamma[0] * z[0] - 1) ** 2 + (delta[k - 1] * z[k - 1]) ** 2;
    for (let j = 1; j < k; j++) misfit += (delta[j - 1] * z[j - 1] + gamma[j] * z[j]) ** 2;
    return { misfit, penalty: shift * dot(z, z), freedom };
  }

  /** z, the normal equations' relative residual, and the bound ‖residual‖ / (λ² ‖z‖) on z's relative error. */
  solve(lambda: number): { z: Float64Array; residual: number; error: number } {
    const { gamma, delta, z, unit } = this;
    const k = z.length;
    this.fit(lambda);
    const gradient = Math.abs(gamma[k] * delta[k - 1] * z[k - 1]);
    return {
      z: z.map((entry) => entry * (this.normOfB / unit)),
      residual: gradient / gamma[0],
      error: gradient === 0 ? 0 : gradient / ((lambda / unit) ** 2 * norm(z)),
    };
  }

  private leastSingularValue(): number {
    let [low, high] = [Number.EPSILON, 2];
    for (let i = 0; i < BISECTIONS; i++) {
      const middle = Math.sqrt(low * high);
      if (this.hasValueBelow(middle)) high = middle;
      else low = middle;
    }
    return high;
  }

  /** Whether BᵀB − σ² I has a pivot that is not positive. */
  private hasValueBelow(sigma: number): boolean {
    const { gamma, delta } = this;
    let rhoBarSquared = gamma[0] ** 2;
    for (let j = 0; j < delta.length; j++) {
      const shifted = rhoBarSquared - sigma * sigma;
      const pivot = shifted + delta[j] ** 2;
      if (pivot <= 0) return true;
      rhoBarSquared = gamma[j + 1] ** 2 * (shifted / pivot);
    }
    return false;
  }
}
