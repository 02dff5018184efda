// The constraint on the weights of Helin et al., and what follows from it in closed form. A norm is nₗ = ‖C^(−1/2) Φₗ‖.
import { InputError } from "@ao/core";
import { checkPositive } from "@ao/core/internal";

/** Layers whose weights add up to `total` (Eqs. 13 and 14). */
export interface Cluster {
  readonly layers: readonly number[];
  readonly total: number;
}

/** The constraint of Eqs. 7 and 11. */
export const simplex = (count: number): Cluster[] => [{ layers: Array.from({ length: count }, (_, l) => l), total: 1 }];

export function checkClusters(clusters: readonly Cluster[], count: number): void {
  for (const { total } of clusters) checkPositive("A cluster's total", total);
  const members = clusters.flatMap(({ layers }) => layers).sort((a, b) => a - b);
  if (members.length === count && members.every((l, i) => l === i) && clusters.every(({ layers }) => layers.length > 0))
    return;
  const found = clusters.map(({ layers }) => `[${layers.join(", ")}]`).join(", ");
  throw new InputError(`The clusters are ${found}, expected none empty and each of the ${count} layers in just one.`);
}

export const sumOver = (layers: readonly number[], values: ArrayLike<number>): number =>
  layers.reduce((sum, l) => sum + values[l], 0);

/** Eq. 19. Where a whole cluster is zero any weights would do, and they are even. */
export function weightsOf(clusters: readonly Cluster[], norms: Float64Array): Float64Array {
  const weights = new Float64Array(norms.length);
  for (const { layers, total } of clusters) {
    const sum = sumOver(layers, norms);
    for (const l of layers) weights[l] = total * (sum > 0 ? norms[l] / sum : 1 / layers.length);
  }
  return weights;
}

/** The penalty of Eq. 18, without α. */
export const squaredGroupNorm = (clusters: readonly Cluster[], norms: Float64Array): number =>
  clusters.reduce((sum, { layers, total }) => sum + sumOver(layers, norms) ** 2 / total, 0);

/** Algorithm 2: what the proximal map takes off each norm of a cluster, where `ratio` is α / (λ d). */
export function threshold(norms: readonly number[], ratio: number): number {
  let [sum, found] = [0, 0];
  norms
    .toSorted((a, b) => b - a)
    .forEach((norm, i) => {
      const candidate = (2 * ratio * (sum += norm)) / (1 + 2 * (i + 1) * ratio);
      if (norm > candidate) found = candidate;
    });
  return found;
}

/** What the proximal map of `scale` times the squared group norm multiplies each layer by. */
export function shrinkFactors(clusters: readonly Cluster[], norms: Float64Array, scale: number): Float64Array {
  const factors = new Float64Array(norms.length);
  for (const { layers, total } of clusters) {
    const own = layers.map((l) => norms[l]);
    const cut = threshold(own, scale / total);
    for (const l of layers) factors[l] = norms[l] > cut ? 1 - cut / norms[l] : 0;
  }
  return factors;
}
