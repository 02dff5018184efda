// λ⁻ˢ is a sum of 1 / (λ + t) with positive weights. Projecting a fine such sum onto its own solutions at m points gives
// m terms, again positive, that touch it at those points and lie below it elsewhere. At Zolotarev's points the relative
// error is nearly the least that m terms allow: about 4 exp(−2π² m / ln(16 high / low)).
import { NumericalError } from "@ao/core";
import { addScaled, dot, norm, scaleInPlace } from "@ao/core/internal";
import { symmetricEigen } from "@ao/linalg";
import type { FractionalRule } from "./api.js";
import { evaluateRule, geometricSum, katoFactor } from "./sinc-rule.js";

/** The trapezoid rule's error in Kato's integral is exp(−2π² / step): below rounding. */
const FINE_STEP = 0.5;
/** How far beyond the spectrum the fine rule runs, in ln t. Its lumped tails are wrong by exp(−2 TAIL). */
const TAIL = 18;
const SAMPLES_PER_TERM = 24;
/** Leaves room for the error's peaks between samples. */
const SAFETY = 0.98;
const MAX_EXTRA_TERMS = 6;

function arithmeticGeometricMean(a: number, b: number): number {
  while (Math.abs(a - b) > 1e-15 * a) [a, b] = [(a + b) / 2, Math.sqrt(a * b)];
  return a;
}

/** Maps [0, 1] onto [1 / reach, reach] so that even steps are Zolotarev's points: reach · dn², by its series in sech. */
function zolotarevMap(reach: number): (position: number) => number {
  const mean = arithmeticGeometricMean(1, Math.sqrt(1 - reach ** -2));
  const period = (Math.PI * mean) / arithmeticGeometricMean(1, 1 / reach);
  return (position) => {
    let dn = 0;
    for (let n = -12; n <= 12; n++) dn += mean / Math.cosh(period * ((1 - position) / 2 - n));
    return reach * dn * dn;
  };
}

/** A rule that is exact to rounding on [1 / reach, reach]. Each endless tail is one node with the same two moments. */
export function fineRule(s: number, reach: number): FractionalRule {
  const half = Math.ceil((Math.log(reach) + TAIL) / FINE_STEP);
  const shifts = Float64Array.from({ length: 2 * half + 1 }, (_, j) => Math.exp((j - half) * FINE_STEP));
  const weights = shifts.map((shift) => FINE_STEP * katoFactor(s) * shift ** (1 - s));
  const [lower, lowerMoment, upper, upperMoment] = [1 - s, 2 - s, s, 1 + s].map((p) => geometricSum(p * FINE_STEP));
  weights[0] *= lower;
  shifts[0] *= lowerMoment / lower;
  weights[2 * half] *= upper * (upper / upperMoment);
  shifts[2 * half] *= upper / upperMoment;
  return { shifts, weights };
}

/** An orthonormal basis of the vectors source / (point + t), by rational Arnoldi. */
function rationalBasis(t: Float64Array, source: Float64Array, points: number[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const point of points) {
    const last = basis.at(-1);
    const next = t.map((ti, i) => (last ? last[i] * ti : source[i] * (1 + ti)) / (point + ti));
    for (let pass = 0; pass < 2; pass++) for (const q of basis) addScaled(next, -dot(q, next), q);
    scaleInPlace(next, 1 / norm(next));
    basis.push(next);
  }
  return basis;
}

/** The Galerkin projection of a rule. It works on x = t / (1 + t), which is bounded, and keeps 1 − x apart from it. */
export function projectRule({ shifts: t, weights }: FractionalRule, points: number[]): FractionalRule {
  const count = points.length;
  const [x, rest] = [t.map((ti) => ti / (1 + ti)), t.map((ti) => 1 / (1 + ti))];
  const source = weights.map((weight, i) => Math.sqrt(weight * rest[i]));
  const basis = rationalBasis(t, source, points);
  const images = basis.map((q) => q.map((value, i) => value * x[i]));
  const data = Float64Array.from(basis.flatMap((q) => images.map((image) => dot(q, image))));
  const { vectors } = symmetricEigen({ data, shape: [count, count] }, { threads: 1 });
  const rule = { shifts: new Float64Array(count), weights: new Float64Array(count) };
  for (let j = 0; j < count; j++) {
    const ritz = new Float64Array(t.length);
    basis.forEach((q, k) => addScaled(ritz, vectors.data[k * count + j], q));
    // Sums of positive terms keep their relative accuracy, which the eigenvalues near 0 and 1 lack.
    const squares = ritz.map((value) => value * value);
    rule.shifts[j] = dot(squares, x) / dot(squares, rest);
    rule.weights[j] = dot(ritz, source) ** 2 / dot(squares, rest);
  }
  return rule;
}

/** The shortest such rule for λ⁻ˢ, 0 < s < 1, whose relative error from `low` to `high` is within the tolerance. */
export function rationalRule(s: number, [low, high]: readonly [number, number], tolerance: number): FractionalRule {
  const center = Math.sqrt(low) * Math.sqrt(high);
  const reach = Math.max(high / center, 2);
  const [fine, pointAt] = [fineRule(s, reach), zolotarevMap(reach)];
  const needed = (Math.log((4 * Math.PI * katoFactor(s)) / tolerance) * 2 * Math.log(4 * reach)) / (2 * Math.PI ** 2);
  const expected = Math.max(Math.floor(needed), 1);
  let best = Infinity;
  for (let count = expected; count <= Math.min(expected + MAX_EXTRA_TERMS, fine.shifts.length); count++) {
    const points = Array.from({ length: count }, (_, k) => pointAt((k + 0.5) / count));
    const rule = projectRule(fine, points);
    const samples = SAMPLES_PER_TERM * count;
    const ratios = Array.from({ length: samples + 1 }, (_, k) => pointAt(k / samples)).map(
      (lambda) => evaluateRule(rule, lambda) * lambda ** s,
    );
    // The error has one sign, so rescaling halves it.
    const [least, most] = [Math.min(...ratios), Math.max(...ratios)];
    const error = (most - least) / (most + least);
    if (error < best) best = error;
    if (!(error <= SAFETY * tolerance)) continue;
    scaleInPlace(rule.shifts, center);
    scaleInPlace(rule.weights, (2 / (most + least)) * center ** (1 - s));
    return rule;
  }
  const range = `${low.toPrecision(2)} to ${high.toPrecision(2)}`;
  throw new NumericalError(
    `Rounding limits the error to ${best.toPrecision(2)} on eigenvalues from ${range}, expected a tolerance above that.`,
  );
}
