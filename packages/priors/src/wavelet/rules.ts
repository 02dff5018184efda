// Two diagonal priors on wavelet coefficients: that of Yudytskiy, Helin and Ramlau (2014, §2.C), and a closer one.
import { addScaled, dot } from "@ao/core/internal";
import { vonKarman, type VonKarmanOptions } from "../von-karman.js";
import { firstColumn, firstFunctions, functionsAt } from "./functions.js";

export interface WaveletRule {
  /** Of src/wavelet/functions.ts. */
  readonly lift: number;
  /** The usual factor α on the precision. */
  readonly weight: number;
  /** Of each coefficient of the optical path on `size`² points, in m², before α. */
  variances(size: number, spacing: number, turbulence: VonKarmanOptions): Float64Array;
}

/**
 * Daubechies-3 wavelets are rougher than turbulence, so its details are correlated with the coarser scales. This is
 * near their regression on the smooth part's second differences; the estimates hardly change from 0.05 to 0.07.
 */
const LIFT = 1 / 16;

/** 1 / δ² D. The paper adds a bare 2^j to an inverse length; here that is over the grid's width, so D has units. */
function paperVariances(size: number, spacing: number, turbulence: VonKarmanOptions): Float64Array {
  const plateau = vonKarman(turbulence).spectrum(0) / spacing ** 2;
  const variances = new Float64Array(size * size);
  for (let count = size / 2; count >= 1; count /= 2) {
    const variance = plateau / (1 + ((turbulence.outerScale * count) / (size * spacing)) ** (11 / 3));
    for (let row = 0; row < 2 * count; row++) variances.fill(variance, row * size, row * size + 2 * count);
  }
  return variances;
}

/** At each distance, the sum of the products of a function's values that lie so far apart, in either order. */
function pairSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    if (values[i] === 0) continue;
    sums[0] += values[i] ** 2;
    for (let k = i + 1; k < values.length; k++) sums[k - i] += 2 * values[i] * values[k];
  }
  return sums;
}

/** The distinct pair sums of a scale's functions, and which each has. Only those that wrap round the edge differ. */
function distinctSums(functions: readonly Float64Array[]): { sums: Float64Array[]; owners: number[] } {
  const sums: Float64Array[] = [];
  const unwrapped: number[] = [];
  const owners = functions.map((values, k) => {
    const add = (): number => sums.push(pairSums(values)) - 1;
    return values[0] !== 0 && values.at(-1) !== 0 ? add() : (unwrapped[Number(2 * k >= functions.length)] ??= add());
  });
  return { sums, owners };
}

/** Exact for a screen that is not periodic, so the wavelets that wrap are free to make the jump between its edges. */
function fittedVariances(size: number, spacing: number, turbulence: VonKarmanOptions): Float64Array {
  const sky = vonKarman(turbulence);
  // The covariance less the variance, which only the scaling coefficient sees, keeps its digits at any outer scale.
  const drops = Array.from({ length: size }, () => new Float64Array(size));
  for (let y = 0; y < size; y++) {
    for (let x = 0; x <= y; x++) drops[y][x] = drops[x][y] = -sky.structureFunction(spacing * Math.hypot(x, y)) / 2;
  }
  const duals = firstFunctions(size, LIFT, true);
  const variances = new Float64Array(size * size);
  duals.forEach((_, scale) => {
    const { sums, owners } = distinctSums(functionsAt(duals, scale));
    const table = sums.map((down) => {
      const line = new Float64Array(size);
      down.forEach((sum, y) => sum !== 0 && addScaled(line, sum, drops[y]));
      return sums.map((along) => dot(line, along));
    });
    owners.forEach((owner, row) => {
      for (let column = firstColumn(scale, row); column < owners.length; column++)
        variances[row * size + column] = table[owner][owners[column]];
    });
  });
  variances[0] += sky.variance * size ** 2;
  return variances;
}

export const WAVELET_RULES = {
  fitted: { lift: LIFT, weight: 1, variances: fittedVariances },
  // D alone understates the variance of the fine scales.
  paper: { lift: 0, weight: 0.35, variances: paperVariances },
} as const satisfies Record<string, WaveletRule>;
