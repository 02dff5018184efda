// Rules that choose the weight λ of a Tikhonov problem.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { Regularization } from "./api.js";

const RULES = ["gcv", "projected-gcv", "discrepancy"];
/** The search goes this factor beyond the singular values, where the solution no longer depends on λ. */
const MARGIN = 1e3;
/** How far above its target the discrepancy may end. */
export const DISCREPANCY_SLACK = 1.001;
/** The coarse search's step in ln λ. A filter factor takes about ten of them to switch. */
const GRID_STEP = 0.25;
const REFINEMENTS = 40;
/** The handicap of a minimum of the GCV function, in standard deviations of its logarithm. */
const DOUBT = 3;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** How the solution for one λ fits the data. */
export interface Fit {
  /** The squared residual over ‖b‖². */
  readonly misfit: number;
  /** λ² ‖z‖² over ‖b‖². */
  readonly penalty: number;
  /** The trace of the influence matrix, Σ σ² / (σ² + λ²). */
  readonly freedom: number;
}

/** A Tikhonov problem for every λ. */
export interface TikhonovFamily {
  readonly normOfB: number;
  /** The range of its singular values. */
  readonly smallest: number;
  readonly largest: number;
  /** The least λ for which rounding leaves the solution meaningful. */
  readonly lowest: number;
  fit(lambda: number): Fit;
}

export function checkRegularization(value: Regularization): void {
  if (typeof value === "number" ? Number.isFinite(value) && value > 0 : RULES.includes(value)) return;
  const expected = `a positive number or one of ${RULES.join(", ")}`;
  throw new InputError(`regularization is ${describe(value)}, expected ${expected}.`);
}

/** The local minimum on a grid that is lowest after its handicap, refined by golden section. Of equals the rightmost wins. */
function minimize(f: (t: number) => number, handicap: (t: number) => number, low: number, high: number): number {
  const values = Array.from({ length: Math.floor((high - low) / GRID_STEP) + 1 }, (_, i) => f(high - i * GRID_STEP));
  let [best, least] = [high, Infinity];
  values.forEach((value, i) => {
    if (value >= values[i - 1] || value > values[i + 1]) return;
    const t = high - i * GRID_STEP;
    const score = value + handicap(t);
    if (score < least) [best, least] = [t, score];
  });
  let [a, b] = [Math.max(best - GRID_STEP, low), Math.min(best + GRID_STEP, high)];
  for (let i = 0; i < REFINEMENTS; i++) {
    const reach = GOLDEN * (b - a);
    if (f(b - reach) < f(a + reach)) b = a + reach;
    else a = b - reach;
  }
  return (a + b) / 2;
}

/** Where a rising f is zero, or the end that comes nearest. */
function bisect(f: (t: number) => number, low: number, high: number): number {
  for (let i = 0; i < REFINEMENTS; i++) {
    const middle = (low + high) / 2;
    if (f(middle) > 0) high = middle;
    else low = middle;
  }
  return (low + high) / 2;
}

function searchRange({ smallest, largest, lowest }: TikhonovFamily): [number, number] {
  return [Math.log(Math.max(smallest / MARGIN, lowest)), Math.log(largest * MARGIN)];
}

/**
 * The norm that whitened noise in `count` data seldom exceeds: χ²'s mean plus two standard deviations. The mean alone
 * is too low half of the time, and then λ falls until the noise is fitted.
 */
export function likelyNoiseNorm(count: number): number {
  return Math.sqrt(count + 2 * Math.sqrt(2 * count));
}

/** The λ whose residual is `noiseNorm`, or the end of the range that comes nearest. */
export function discrepancyWeight(family: TikhonovFamily, noiseNorm: number): number {
  const target = (noiseNorm / family.normOfB) ** 2;
  return Math.exp(bisect((t) => family.fit(Math.exp(t)).misfit - target, ...searchRange(family)));
}

/**
 * The λ that minimises the GCV function, misfit / unfitted², where `unfitted` is the trace of I − influence. Where few
 * degrees of freedom are left the function is mostly chance, and can dip below its proper minimum, so minima are
 * compared with their uncertainty added.
 */
export function gcvWeight(family: TikhonovFamily, unfitted: (lambda: number) => number): number {
  const logGcv = (t: number): number => Math.log(family.fit(Math.exp(t)).misfit / unfitted(Math.exp(t)) ** 2);
  const doubt = (t: number): number => DOUBT * Math.sqrt(2 / Math.max(unfitted(Math.exp(t)), 1));
  return Math.exp(minimize(logGcv, doubt, ...searchRange(family)));
}
