// Shifts far outside the spectrum of K x = λ M x all behave alike, and need no τ of their own. A quadrature's shifts
// span dozens of decades, so the spectrum's limits are estimated first.
import { type Complex, createRandom, type Operator } from "@ao/core";
import { dot, norm, scaleInPlace } from "@ao/core/internal";
import { modulus } from "./numbers.js";
import type { Pencil } from "./pencil.js";

const MAX_DEFAULT_COUNT = 5;
/** How many decades beyond the first estimates the spectrum is taken to reach. */
const MARGIN = 1;
/** If it reaches further, a τ is added every so many decades, up to a limit at each end. */
const EXTRA_SPACING = 2;
const MAX_EXTRA_COUNT = 3;
const FILTER_STEPS = 5;

function product(A: Operator | undefined, x: Float64Array): Float64Array {
  const out = x.slice();
  A?.apply(x, out);
  return out;
}

const randomVector = (length: number): Float64Array => createRandom(0).fillNormal(new Float64Array(length));

/** Rough limits on log₁₀ |λ|, from a random vector and a constant one: on a mesh, the roughest and the smoothest. */
function estimateRange(pencil: Pencil): number[] {
  const { K, M } = pencil.on(pencil.isComplex);
  const rough = randomVector(K.rows);
  const smooth = new Float64Array(K.rows).fill(1);
  const ends = [
    norm(product(K, rough)) / norm(product(M, rough)),
    Math.abs(dot(smooth, product(K, smooth)) / dot(smooth, product(M, smooth))),
  ].map(Math.log10);
  return ends.some(Number.isNaN) ? [-Infinity, Infinity] : [Math.min(...ends) - MARGIN, Math.max(...ends) + MARGIN];
}

/** Whether there are eigenvalues well below |τ| (side −1) or above it (+1), by filtering out those on the other side. */
function reachesBeyond(pencil: Pencil, tau: Complex, side: number): boolean {
  const inverse = pencil.inverseAt(tau);
  const { K, M } = pencil.on(inverse.complex === true);
  let z = randomVector(K.rows);
  for (let step = 0; step < FILTER_STEPS; step++) {
    z = product(inverse, product(side < 0 ? M : K, z));
    scaleInPlace(z, 1 / norm(z));
  }
  return (norm(product(K, z)) / norm(product(M, z)) / modulus(tau)) ** side > 2;
}

/**
 * At most `count` of the shifts, evenly spaced in log |σ| (Saibaba, Bakhos and Kitanidis, 2013, §2.2.1). Being shifts,
 * they make K + τ M no more singular than the systems themselves. With no count, there are as many as the range needs.
 */
export function chooseTaus(pencil: Pencil, shifts: Complex[], count: number | undefined): Complex[] {
  const candidates = shifts.filter((shift) => modulus(shift) > 0).sort((a, b) => modulus(a) - modulus(b));
  if (candidates.length === 0) return [{ re: 0, im: 0 }];
  const logs = candidates.map((shift) => Math.log10(modulus(shift)));
  const nearest = (target: number): number =>
    logs.reduce((best, log, j) => (Math.abs(log - target) < Math.abs(logs[best] - target) ? j : best), 0);
  const [low, high] = estimateRange(pencil).map((end) => Math.min(Math.max(end, logs[0]), logs[logs.length - 1]));
  const spaced = Math.min(count ?? Math.min(1 + Math.ceil(high - low), MAX_DEFAULT_COUNT), candidates.length);
  const chosen = new Set<number>();
  for (let i = 0; i < spaced; i++) chosen.add(nearest(low + (high - low) * (spaced === 1 ? 0.5 : i / (spaced - 1))));

  for (const side of count === undefined ? [-1, 1] : []) {
    let end = side < 0 ? Math.min(...chosen) : Math.max(...chosen);
    for (let extra = 0; extra < MAX_EXTRA_COUNT; extra++) {
      const next = nearest(logs[end] + side * EXTRA_SPACING);
      if (Math.abs(logs[next] - logs[end]) < MARGIN || !reachesBeyond(pencil, candidates[end], side)) break;
      chosen.add((end = next));
    }
  }
  return [...chosen].sort((a, b) => a - b).map((index) => candidates[index]);
}
