// Von Kármán's covariance as a sum of Gaussians. Each is a product of one function of x and one of y, and has
// closed integrals; and since all have positive weights, a covariance matrix made of them is positive by construction.
import { lazy, logGamma } from "@ao/core/internal";
import type { Geometry } from "@ao/optics/internal";

/** weight · exp(−r² / 2 width²). */
export interface Gaussian {
  readonly width: number;
  readonly weight: number;
}

const ORDER = 5 / 6;
/** The trapezoidal rule's step in ln t, which leaves an error near 1e-6, and its last node. */
const STEP = 0.6;
const LAST_NODE = 5;

/** The terms down to a width of `finest`, from u^ν K_ν(u) = 2^(ν−1) ∫ t^ν exp(−t − u² / 4t) d ln t. */
export function gaussiansOf({ turbulence, outerScale }: Geometry, finest: number): Gaussian[] {
  const scale = (STEP * turbulence.variance) / Math.exp(logGamma(ORDER));
  const terms: Gaussian[] = [];
  do {
    const t = Math.exp((LAST_NODE - terms.length) * STEP);
    terms.push({ width: (Math.sqrt(2 * t) * outerScale) / (2 * Math.PI), weight: scale * t ** ORDER * Math.exp(-t) });
  } while (terms[terms.length - 1].width > finest);
  return terms;
}

/** Beyond this many widths a Gaussian is below rounding error. */
export const REACH = 8.5;
const NODES_PER_WIDTH = 32;
const LAST = REACH * NODES_PER_WIDTH;
const COEFFICIENTS = 8;

/** The derivatives of exp(−z² / 2), by Hermite's recurrence. */
function derivativesAt(z: number, count: number): number[] {
  const values = [Math.exp(-(z * z) / 2), -z * Math.exp(-(z * z) / 2)];
  for (let k = 1; values.length < count; k++) values.push(-z * values[k] - k * values[k - 1]);
  return values;
}

const taylor = (derivatives: number[]): number[] => {
  let factorial = 1;
  return derivatives.map((value, k) => value / (factorial *= Math.max(k, 1)));
};

/**
 * Taylor series, at even steps of z ≥ 0, of exp(−z² / 2) − 1 and of the first and second integrals of exp(−z² / 2) from 0.
 * All three vanish at 0, so that differences across a subaperture keep their digits at any outer scale.
 */
export const integralTables = lazy(() => {
  const tables = [0, 1, 2].map(() => new Float64Array(COEFFICIENTS * (LAST + 1)));
  let first = 0;
  for (let node = 0; node <= LAST; node++) {
    const z = node / NODES_PER_WIDTH;
    const drop = Math.expm1(-(z * z) / 2);
    const derivatives = derivativesAt(z, 12).map((value) => (node < LAST ? value : 0));
    const series = [
      [drop, ...derivatives.slice(1)],
      [first, ...derivatives],
      [z * first + drop, first, ...derivatives],
    ].map(taylor);
    series.forEach((terms, order) => tables[order].set(terms.slice(0, COEFFICIENTS), COEFFICIENTS * node));
    first = series[1].reduceRight((sum, term) => term + sum / NODES_PER_WIDTH, 0);
  }
  return tables;
});

/** The value of one of those tables at z ≥ 0. */
export function integralAt(table: Float64Array, z: number): number {
  const node = z < REACH ? (z * NODES_PER_WIDTH + 0.5) | 0 : LAST;
  const t = z - node * (1 / NODES_PER_WIDTH);
  const at = COEFFICIENTS * node;
  const square = t * t;
  const low = table[at] + t * table[at + 1] + square * (table[at + 2] + t * table[at + 3]);
  const high = table[at + 4] + t * table[at + 5] + square * (table[at + 6] + t * table[at + 7]);
  return low + square * square * high;
}
