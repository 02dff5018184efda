// Rules for λ and the noise's level, applied to the linearised problem at each iteration (Haber and Oldenburg, 2000).
import { InputError } from "@ao/core";
import { describe, dot } from "@ao/core/internal";
import { discrepancyWeight, gcvWeight, likelyNoiseNorm, type TikhonovFamily } from "@ao/krylov/internal";
import type { MapOptions } from "./api.js";

/** The least λ that a rule may choose, beside the largest singular value. */
const LOWEST = 1e-9;
/** The search for the most likely noise goes down in steps of this factor. */
const STRIDE = 1.25;
const HALVINGS = 24;
/** This factor beyond the singular values, a step no longer depends on λ. */
const MARGIN = 100;

/** The least x from `low` to `high` that passes a test which `high` passes, by bisection of ln x. */
export function leastThat(passes: (x: number) => boolean, low: number, high: number): number {
  for (let i = 0; i < HALVINGS; i++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (passes(middle)) high = middle;
    else low = middle;
  }
  return high;
}

/** λ, or how it is chosen. "likelihood" keeps the prior as stated, and so makes λ the noise's most likely factor. */
export type WeightRule = number | "discrepancy" | "gcv" | "likelihood";

export function readRule(given: MapOptions["regularization"], estimateNoise: boolean, freeCount: number): WeightRule {
  const isWeight = typeof given === "number" && given > 1e-150 && given < 1e150;
  if (!isWeight && given !== undefined && given !== "discrepancy" && given !== "gcv") {
    throw new InputError(`regularization is ${describe(given)}, expected a positive number, discrepancy or gcv.`);
  }
  if (given === "discrepancy" && estimateNoise) {
    throw new InputError('regularization is "discrepancy" with noise of unknown level, expected a known level.');
  }
  if ((estimateNoise || typeof given === "string") && freeCount < 2) {
    throw new InputError(`The drift leaves ${freeCount} of the data, expected 2 or more, or a known noise and λ.`);
  }
  return given ?? (estimateNoise ? "likelihood" : 1);
}

/** A linear problem with `count` white data, from their variances under the prior and their values along its modes. */
export class SpectralFamily implements TikhonovFamily {
  readonly normOfB: number;
  readonly smallest: number;
  readonly largest: number;
  readonly lowest: number;
  private readonly values: Float64Array;
  private readonly shares: Float64Array;
  private readonly outside: number;
  private readonly count: number;

  /** `values` descend, and `outside` is the squared norm of the data in no mode. */
  constructor(values: Float64Array, shares: Float64Array, outside: number, count: number) {
    this.values = values;
    this.shares = shares;
    this.outside = outside;
    this.count = count;
    this.normOfB = Math.sqrt(dot(shares, shares) + outside) || 1;
    this.largest = Math.sqrt(values[0]) || 1;
    this.smallest = values.length > 0 ? Math.sqrt(values[values.length - 1]) : 1;
    this.lowest = LOWEST * this.largest;
  }

  fit(lambda: number) {
    let [misfit, penalty, freedom] = [this.outside, 0, 0];
    this.values.forEach((value, k) => {
      const [passed, damped] = [value / (value + lambda ** 2), lambda ** 2 / (value + lambda ** 2)];
      misfit += (this.shares[k] * damped) ** 2;
      penalty += this.shares[k] ** 2 * damped * passed;
      freedom += passed;
    });
    return { misfit: misfit / this.normOfB ** 2, penalty: penalty / this.normOfB ** 2, freedom };
  }

  /** The misfit that λ leaves. */
  misfit(lambda: number): number {
    return this.normOfB * Math.sqrt(this.fit(lambda).misfit);
  }

  /** The degrees of freedom that the fit leaves, summed so that nothing cancels. */
  unfitted(lambda: number): number {
    return this.values.reduce(
      (sum, value) => sum + lambda ** 2 / (value + lambda ** 2),
      this.count - this.values.length,
    );
  }

  /** The noise's factor, from those two. */
  noiseScale(lambda: number): number {
    return this.misfit(lambda) / Math.sqrt(this.unfitted(lambda));
  }

  choose(rule: WeightRule): number {
    if (typeof rule === "number") return rule;
    if (rule === "discrepancy") return discrepancyWeight(this, likelyNoiseNorm(this.count));
    return rule === "gcv" ? gcvWeight(this, (lambda) => this.unfitted(lambda)) : this.likeliest();
  }

  /** The largest λ from `floor` to `ceiling` that leaves no more than this misfit, or else `floor`. */
  gentlest(misfit: number, floor: number, ceiling: number): number {
    const top = Math.min(ceiling, MARGIN * this.largest);
    if (top <= floor || this.values.length === 0 || this.misfit(floor) >= misfit) return floor;
    const found = leastThat((lambda) => this.misfit(lambda) >= misfit, floor, top);
    // Far below every singular value, λ no longer changes the step.
    return found > Math.max(this.smallest / MARGIN, this.lowest) ? found : floor;
  }

  /**
   * The maximum, with most noise, of the restricted likelihood times the noise's factor. That factor costs one degree
   * of freedom, and keeps few data from being taken as exact.
   */
  private likeliest(): number {
    const isAbove = (lambda: number): boolean => this.misfit(lambda) ** 2 < lambda ** 2 * (this.unfitted(lambda) - 1);
    let high = Math.max(this.normOfB, this.lowest);
    while (high < Infinity && !isAbove(high)) high *= STRIDE;
    while (high > this.lowest && isAbove(high / STRIDE)) high /= STRIDE;
    return high > this.lowest ? leastThat(isAbove, high / STRIDE, high) : this.lowest;
  }
}
