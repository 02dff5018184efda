// Short sums Σ wⱼ / (λ + zⱼ) that stand in for λ^(−α) where only the pointwise variance is wanted. Each term's diagonal
// is one selected inverse. The fractional operator's own rule will not do, as it leaves a whole power in front.
import type { NdArray } from "@ao/core";
import { qr } from "@ao/linalg";
import { maternVariance } from "../matern.js";
import { ENVELOPE_SMOOTHNESS, type Scales } from "./scales.js";

/** A function of the eigenvalues, in units where a bound below them is 1. */
export interface Target extends Omit<Scales, "unit"> {
  /** The function, which is λ^(−α) or nearly. */
  readonly symbol: (eigenvalue: number) => number;
  readonly exponent: number;
  readonly dimension: number;
  /** The shifts that are factored already, and so cost least. */
  readonly factored: readonly number[];
}

/** Its weights have both signs, and its shifts exceed −1. */
export interface ResolventRule {
  readonly shifts: readonly number[];
  readonly weights: Float64Array;
  /** The largest misfit, with the rounding error that the weights magnify, as a share of the variance. */
  readonly error: number;
}

const SAMPLES = 96;
/** Beyond α of them. */
const MAX_EXTRA_TERMS = 36;
/** A term seldom divides the error by more than this, so a count that is far off is passed over. */
const MAX_GAIN = 10;
/** ln(1 + z) runs from a start to a share of the spectrum's span, as a power of the term's number. */
const STARTS = [-2.5, -1.5, -0.6, -0.2, 0];
const SPANS = [0.03, 0.06, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1];
/** Shifts that crowd into a narrower span give columns that rounding cannot tell apart. */
const MIN_TOP = 30;
const POWERS = [1, 1.4, 2, 3];
/** The spacings in ln(1 + z) of a divided difference. */
const SPACINGS = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1];

/** Least squares that does not refuse nearly dependent columns, since every fit is judged by its misfit anyway. */
function fitLastColumn(matrix: NdArray): Float64Array {
  const width = matrix.shape[1];
  const R = qr(matrix, { threads: 1 }).r().data;
  const x = new Float64Array(width - 1);
  for (let i = x.length - 1; i >= 0; i--) {
    let rest = R[i * width + x.length];
    for (let j = i + 1; j < x.length; j++) rest -= R[i * width + j] * x[j];
    x[i] = rest / R[i * width + i];
  }
  return x;
}

/** Returns the function that finds the best weights for some shifts, by least squares. */
function fitter({ symbol, exponent, dimension, knee, top, rounding }: Target): (shifts: number[]) => ResolventRule {
  const smoothness = exponent - dimension / 2;
  const isSmooth = smoothness > ENVELOPE_SMOOTHNESS;
  const slope = isSmooth ? dimension / 2 + ENVELOPE_SMOOTHNESS : exponent;
  const excess = isSmooth ? maternVariance(ENVELOPE_SMOOTHNESS, dimension) / maternVariance(smoothness, dimension) : 1;
  const points = Array.from({ length: SAMPLES }, (_, i) => top ** ((i / (SAMPLES - 1)) ** 2));
  const scales = points.map((point) => (excess * Math.max(point / knee, 1) ** slope) / symbol(Math.min(point, knee)));
  const wanted = points.map((point, i) => scales[i] * symbol(point));
  const noiseScale = Math.max(...points.map((point, i) => (point <= knee ? scales[i] / point ** 2 : 0)));
  return (shifts) => {
    const count = shifts.length;
    const width = count + 1;
    const data = new Float64Array((SAMPLES + count) * width);
    for (let i = 0; i < SAMPLES; i++) {
      for (let j = 0; j < count; j++) data[i * width + j] = scales[i] / (points[i] + shifts[j]);
      data[i * width + count] = wanted[i];
    }
    // One more row for each term holds its rounding error, which keeps the weights from cancelling too finely.
    const noises = shifts.map((shift) => (rounding * noiseScale) / (1 + shift) ** 2);
    noises.forEach((noise, j) => (data[(SAMPLES + j) * width + j] = Math.sqrt(SAMPLES * count) * noise));
    const weights = fitLastColumn({ data, shape: [SAMPLES + count, width] });
    let misfit = 0;
    for (let i = 0; i < SAMPLES; i++) {
      let value = 0;
      for (let j = 0; j < count; j++) value += data[i * width + j] * weights[j];
      misfit = Math.max(misfit, Math.abs(value - wanted[i]));
    }
    return { shifts, weights, error: misfit + noises.reduce((sum, noise, j) => sum + noise * Math.abs(weights[j]), 0) };
  };
}

const spread = (count: number, logarithm: (share: number) => number): number[] =>
  Array.from({ length: count }, (_, j) => Math.expm1(logarithm(count > 1 ? j / (count - 1) : 0.5)));

/** The sets of shifts that are worth trying. */
function* candidates({ exponent, top }: Target, count: number): Generator<number[]> {
  // λ⁻ʳ is a derivative of the resolvent.
  if (count === exponent) {
    for (const spacing of SPACINGS) yield spread(count, (t) => spacing * (count - 1) * (t - 0.5));
    return;
  }
  const span = Math.log(MIN_TOP + 5 * top);
  for (const start of STARTS) {
    for (const share of SPANS)
      for (const power of POWERS) yield spread(count, (t) => start + (share * span - start) * t ** power);
  }
}

/**
 * The partial fractions of λ⁻ʳ Σ wⱼ / (λ + zⱼ) have the shifts that are factored, and r − 1 derivatives at 0. So they
 * need only that many more factors, however fine the mesh.
 */
function* partialFractions({ exponent, factored }: Target): Generator<number[]> {
  const offsets = Array.from({ length: Math.max(Math.floor(exponent) - 1, 0) }, (_, j) => (-1) ** j * ((j >> 1) + 1));
  for (const spacing of SPACINGS) yield [...factored, ...offsets.map((offset) => Math.expm1(spacing * offset))];
}

/** The cheapest rule found that meets the tolerance, or else the most accurate one. */
export function resolventRule(target: Target, tolerance: number): ResolventRule {
  const fit = fitter(target);
  let best: ResolventRule = { shifts: [], weights: new Float64Array(), error: Infinity };
  const consider = (sets: Iterable<number[]>): void => {
    for (const shifts of sets) {
      const rule = fit(shifts);
      if (rule.error < best.error) best = rule;
    }
  };
  consider(partialFractions(target));
  for (let count = Math.ceil(target.exponent); count <= target.exponent + MAX_EXTRA_TERMS && best.error > tolerance;) {
    consider(candidates(target, count));
    count += Math.max(1, Math.floor(Math.log(Math.min(best.error, 1) / tolerance) / Math.log(MAX_GAIN)));
  }
  return best;
}
