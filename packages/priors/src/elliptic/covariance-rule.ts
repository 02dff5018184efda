// The sum Σ wⱼ / (λ + zⱼ) that stands for the fractional part of a covariance λ^(−α). Large eigenvalues hold little of the
// variance, so their relative error may grow as a power of λ. The sum is then short, and for a smooth field it stops
// growing as the mesh is refined.
import { NumericalError } from "@ao/core";
import type { FractionalRule } from "../fractional/api.js";
import { MIN_POWER } from "../fractional/pencil.js";
import { fineRule, projectRule } from "../fractional/rational-rule.js";
import { evaluateRule } from "../fractional/sinc-rule.js";
import { maternVariance } from "../matern.js";
import { ENVELOPE_SMOOTHNESS, type Scales } from "./scales.js";

/** A smoother field's variance would allow more, but its leading modes and its derivatives should stay right too. */
const MAX_GROWTH = 1.25;
const MAX_TERMS = 48;
const SAMPLES_PER_GAP = 12;
/** Leaves room for the error's peaks between samples. */
const SAFETY = 0.97;
const MAX_SWEEPS = 60;
/** Peaks within this factor of each other are level. */
const LEVEL = 1.05;
/** The largest change in the logarithm of a gap's width in one sweep. */
const MAX_STRETCH = 0.3;

/** The relative error that is allowed at λ is `least` times (λ / knee)^growth, or `least` below the knee. */
function envelopeOf(smoothness: number, dimension: number, tolerance: number): { least: number; growth: number } {
  const growth = Math.min(smoothness - ENVELOPE_SMOOTHNESS, MAX_GROWTH);
  if (!(growth > 0)) return { least: tolerance, growth: 0 };
  // The error is the spectrum of a rougher field, whose variance is to be the tolerance times this one's.
  const share = maternVariance(smoothness, dimension) / maternVariance(smoothness - growth, dimension);
  return { least: tolerance * share, growth };
}

/**
 * A rule that touches λ⁻ˢ at `count` points with a logarithm within ±`half`, and its largest error over what is allowed.
 * Gaps between points narrow where the error peaks most, until it is level.
 */
function levelRule(s: number, half: number, count: number, allowed: (at: number) => number) {
  const fine = fineRule(s, Math.exp(half));
  let gaps = Array.from({ length: count + 1 }, (_, k): number => (k === 0 ? 0.25 : 1));
  let best = { rule: fine, excess: Infinity };
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const total = gaps.reduce((sum, gap) => sum + gap);
    const ends = [-half];
    gaps.forEach((gap, k) => ends.push(ends[k] + (2 * half * gap) / total));
    const rule = projectRule(fine, ends.slice(1, -1).map(Math.exp));
    const peaks = gaps.map((_, k) => {
      let peak = Number.MIN_VALUE;
      for (let i = 0; i <= SAMPLES_PER_GAP; i++) {
        const at = ends[k] + ((ends[k + 1] - ends[k]) * i) / SAMPLES_PER_GAP;
        peak = Math.max(peak, Math.abs(evaluateRule(rule, Math.exp(at)) * Math.exp(s * at) - 1) / allowed(at));
      }
      return peak;
    });
    const [least, most] = [Math.min(...peaks), Math.max(...peaks)];
    if (most < best.excess) best = { rule, excess: most };
    // No rule of this length does much better than the lowest peak.
    if (!(most > LEVEL * least) || least > 1) break;
    const mean = peaks.reduce((sum, peak) => sum + Math.log(peak), 0) / peaks.length;
    const stretchOf = (peak: number): number => (mean - Math.log(peak)) / (4 + count);
    gaps = gaps.map((gap, k) => gap * Math.exp(Math.max(-MAX_STRETCH, Math.min(stretchOf(peaks[k]), MAX_STRETCH))));
  }
  return best;
}

/**
 * The shortest such rule for α − ⌊α⌋ > 0 that changes no covariance by more than `tolerance` times the variance. It is
 * positive and below the power at every eigenvalue.
 */
export function covarianceRule(
  exponent: number,
  dimension: number,
  { unit, knee, top }: Omit<Scales, "rounding">,
  tolerance: number,
): FractionalRule {
  const s = Math.max(exponent % 1, MIN_POWER);
  const { least, growth } = envelopeOf(exponent - dimension / 2, dimension, tolerance);
  // The relative error never reaches 1, so the eigenvalues for which that is allowed do not matter.
  const half = Math.log(Math.max(Math.min(top, knee * least ** (-1 / growth)), 4)) / 2;
  const allowed = (at: number): number => SAFETY * least * Math.max(Math.exp(at + half) / knee, 1) ** growth;
  const center = unit * Math.exp(half);
  for (let count = 1; count <= MAX_TERMS; count++) {
    const { rule, excess } = levelRule(s, half, count, allowed);
    if (!(excess <= 1)) continue;
    return { shifts: rule.shifts.map((z) => z * center), weights: rule.weights.map((w) => w * center ** (1 - s)) };
  }
  throw new NumericalError(`Rounding keeps the covariance from a tolerance of ${tolerance}, expected a larger one.`);
}
