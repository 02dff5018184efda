// Compares a claimed derivative of a curve c(h) at zero with the curve itself, at steps that halve.
import { combine } from "./vectors.js";

/** A mismatch must be this many times the differences' own uncertainty to count against the claim. */
const MARGIN = 10;
/** The order is fitted to this many of the smallest steps whose remainders stand clear of noise. */
const FITTED_STEPS = 4;

/** How one derivative compares with differences. */
export interface TaylorTest {
  /** "inconclusive" means that the differences are too inexact to confirm or refute it at the tolerance. */
  readonly verdict: "right" | "wrong" | "inconclusive";
  /** Its relative distance from the best extrapolated central difference. */
  readonly error: number;
  /** For each step h, the norm of c(h) − c(0) − h c′(0). NaN where the objective has no value. */
  readonly remainders: Float64Array;
  /** The power of h that they fall with: 2 if it is right, 1 if wrong, and Infinity if they are all mere noise. */
  readonly order: number;
}

/** The least-squares slope through points (x, y). */
function fitSlope(points: [number, number][]): number {
  const mean = points.reduce((total, [x]) => total + x, 0) / points.length;
  const moment = points.reduce((total, [x, y]) => total + (x - mean) * y, 0);
  return moment / points.reduce((total, [x]) => total + (x - mean) ** 2, 0);
}

export class TaylorSeries {
  /** The difference quotient that its neighbours agree with best. */
  estimate: Float64Array | undefined;
  private uncertainty = Infinity;
  private readonly remainders: number[] = [];
  /** log h and the log of the remainder, where that is more than noise. */
  private readonly clear: [number, number][] = [];
  private lastCentral: Float64Array | undefined;
  /** The latest three, newest first. */
  private extrapolated: Float64Array[] = [];
  private readonly origin: Float64Array;
  private readonly claim: Float64Array;
  private readonly norm: (vector: Float64Array) => number;
  private readonly noise: number;

  /** `origin` is c(0), `claim` is the supposed c′(0), and `noise` is the relative error of c. */
  constructor(origin: Float64Array, claim: Float64Array, norm: (vector: Float64Array) => number, noise: number) {
    this.origin = origin;
    this.claim = claim;
    this.norm = norm;
    this.noise = noise * norm(origin);
  }

  /** Takes in c(h) and c(−h), where h is half the last one. */
  add(h: number, ahead: Float64Array, behind: Float64Array): void {
    const { origin, claim } = this;
    const remainder = this.norm(ahead.map((value, i) => value - origin[i] - h * claim[i]));
    this.remainders.push(remainder);
    const rounding = 1000 * Number.EPSILON * this.norm(ahead);
    if (remainder > this.noise + rounding) this.clear.push([Math.log(h), Math.log(remainder)]);

    const central = ahead.map((value, i) => (value - behind[i]) / (2 * h));
    const coarser = this.lastCentral;
    this.lastCentral = central;
    if (!coarser) return;
    // Richardson's extrapolation takes out the error in h².
    this.extrapolated = [central.map((value, i) => (4 * value - coarser[i]) / 3), ...this.extrapolated.slice(0, 2)];
    if (this.extrapolated.length < 3) return;
    const [fine, middle, coarse] = this.extrapolated;
    const uncertainty = this.distance(fine, middle) + this.distance(middle, coarse) + this.noise / (2 * h);
    if (uncertainty < this.uncertainty) [this.estimate, this.uncertainty] = [middle, uncertainty];
  }

  /** The relative distance of a derivative from the estimate. */
  errorOf(claim: Float64Array): number {
    if (!this.estimate) return NaN;
    const mismatch = this.distance(claim, this.estimate);
    return mismatch === 0 ? 0 : mismatch / Math.max(this.norm(claim), this.norm(this.estimate));
  }

  conclude(tolerance: number): TaylorTest {
    const error = this.errorOf(this.claim);
    const isRefuted = this.estimate && !(this.distance(this.claim, this.estimate) <= MARGIN * this.uncertainty);
    const verdict = error <= tolerance ? "right" : isRefuted ? "wrong" : "inconclusive";
    const isAllNoise = this.clear.length === 0 && this.estimate !== undefined;
    const order = isAllNoise ? Infinity : fitSlope(this.clear.slice(-FITTED_STEPS));
    return { verdict, error, remainders: Float64Array.from(this.remainders), order };
  }

  private distance(a: Float64Array, b: Float64Array): number {
    const difference = new Float64Array(a.length);
    combine(difference, a, -1, b);
    return this.norm(difference);
  }
}
