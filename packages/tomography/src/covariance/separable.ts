// Covariances between two grids with the same axes. For each layer and Gaussian they are a table along x times a table
// along y, so their sum is one matrix product.
import type { NdArray } from "@ao/core";
import { matmul } from "@ao/linalg";
import type { LayerGeometry } from "@ao/optics/internal";
import { type Gaussian, integralAt, integralTables, REACH } from "./gaussians.js";

/** A measure along one axis: a weighted sum of values or, if `integrals` is 1, of the integral's values. */
export interface Rule {
  readonly integrals: 0 | 1;
  readonly taps: readonly { readonly at: number; readonly weight: number }[];
}

/** A rule repeated along an axis of a layer: `count` times, `step` metres apart, from `start`. */
export interface Comb extends Rule {
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

/** A grid of measures, as its comb along x (axis 0) or y on each layer. */
export type Probe = (layer: LayerGeometry, axis: number) => Comb;

export const POINT: Rule = { integrals: 0, taps: [{ at: 0, weight: 1 }] };

/** The taps of a − b, with those that coincide joined. */
function differencesOf(a: Rule, b: Rule): Float64Array[] {
  const joined = new Map<number, number>();
  for (const first of a.taps) {
    for (const second of b.taps) {
      const gap = first.at - second.at;
      joined.set(gap, (joined.get(gap) ?? 0) + (b.integrals ? -1 : 1) * first.weight * second.weight);
    }
  }
  return [Float64Array.from(joined.keys()), Float64Array.from(joined.values())];
}

/** Writes a row for each Gaussian, of what a's i-th and b's j-th measure make of it at i · b.count + j, times `scale`. */
export function writeProfiles(
  gaussians: readonly Gaussian[],
  a: Comb,
  b: Comb,
  scale: (gaussian: Gaussian) => number,
  out: Float64Array,
): void {
  const integrals = a.integrals + b.integrals;
  const table = integralTables()[integrals];
  const [gaps, weights] = differencesOf(a, b);
  const span = Math.max(...gaps.map(Math.abs));
  // The table of values lacks the Gaussian's 1, which a difference does not see.
  const constant = integrals === 0 ? weights.reduce((sum, weight) => sum + weight) : 0;
  const parity = integrals === 1 ? -1 : 1;
  let at = 0;
  for (const gaussian of gaussians) {
    const perMetre = 1 / gaussian.width;
    const reach = span + REACH * gaussian.width;
    const factor = scale(gaussian) * gaussian.width ** integrals;
    for (let i = 0; i < a.count; i++) {
      const offset = a.start + i * a.step - b.start;
      for (let j = 0; j < b.count; j++, at++) {
        const x = offset - j * b.step;
        let sum = 0;
        if (Math.abs(x) < reach) {
          for (let tap = 0; tap < gaps.length; tap++) {
            const z = (x + gaps[tap]) * perMetre;
            sum += (z < 0 ? parity : 1) * weights[tap] * integralAt(table, Math.abs(z));
          }
          sum += constant;
        }
        out[at] = factor * sum;
      }
    }
  }
}

/** Σ_t Y[t][i] X[t][j], for tables of `terms` rows. */
export function sumOfProducts(Y: Float64Array, X: Float64Array, terms: number): NdArray {
  const [left, right] = [Y, X].map((data) => ({ data, shape: [terms, data.length / terms] }));
  return matmul(left, right, { transposeA: true, threads: 1 });
}

/** The covariance over these layers. Its rows go by a's y and then b's, and its columns by a's x and then b's. */
export function separableCovariance(
  gaussians: readonly Gaussian[],
  layers: readonly LayerGeometry[],
  a: Probe,
  b: Probe,
): NdArray {
  const [X, Y] = [0, 1].map((axis) => {
    const length = gaussians.length * a(layers[0], axis).count * b(layers[0], axis).count;
    const table = new Float64Array(layers.length * length);
    layers.forEach((layer, l) => {
      const scale = ({ weight }: Gaussian): number => (axis === 0 ? layer.fraction * weight : 1);
      writeProfiles(gaussians, a(layer, axis), b(layer, axis), scale, table.subarray(l * length));
    });
    return table;
  });
  return sumOfProducts(Y, X, layers.length * gaussians.length);
}
