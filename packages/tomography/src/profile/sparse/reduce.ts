// A profile of a few layers that serves a reconstructor nearly as well as the whole one.
import { checkInteger } from "@ao/core/internal";
import type { Pair } from "@ao/optics";
import type { Geometry, LayerGeometry } from "@ao/optics/internal";
import { lbfgs } from "@ao/optimize";
import { type Cluster, sumOver, weightsOf } from "./clusters.js";
import { ErrorModel, type Slab } from "./error-model.js";

/** Clusters are tried on these powers of the range; the lower ones cut more finely near the ground. */
const WARPS = [1, 0.8, 0.6, 0.4];
/** The sweep of α, and the alternations at each, which go on from the last. */
const ALPHAS = [1, 4, 16, 64];
const ALTERNATIONS = 6;
const POLISH = { tolerance: 1e-4, referenceNorm: 1, maxIterations: 60 };
/** Fractions stay true to the sky unless others take this share off the rms error. */
const WORTH_TUNING = 0.05;

export interface Reduction {
  /** From the ground up. */
  readonly layers: readonly LayerGeometry[];
  /** The rms error with them over that with the whole profile, under the whole profile's sky, as modelled. */
  readonly excess: number;
  /** Whether the fractions were changed to suit the reconstructor, so that they no longer describe the sky. */
  readonly isTuned: boolean;
}

const meanOf = (layers: readonly LayerGeometry[], value: (layer: LayerGeometry) => number): number =>
  layers.reduce((sum, layer) => sum + layer.fraction * value(layer), 0) /
  layers.reduce((sum, { fraction }) => sum + fraction, 0);

/** The runs of neighbouring layers that leave the least variance of range within them, by dynamic programming. */
export function clustersOf(layers: readonly LayerGeometry[], count: number): Cluster[] {
  const spread = (from: number, to: number): number => {
    const run = layers.slice(from, to);
    const centre = meanOf(run, ({ range }) => range);
    return run.reduce((sum, { range, fraction }) => sum + fraction * (range - centre) ** 2, 0);
  };
  const spreads = layers.map((_, last) => layers.slice(0, last + 1).map((_, first) => spread(first, last + 1)));
  // For each last layer, the best way to cut all up to it.
  let best = spreads.map(([cost]) => ({ cost, firsts: [0] }));
  for (let made = 1; made < count; made++) {
    const fewer = best;
    best = spreads.map((costs) => {
      let choice = { cost: Infinity, firsts: [0] };
      for (let first = 1; first < costs.length; first++) {
        const cost = fewer[first - 1].cost + costs[first];
        if (cost < choice.cost) choice = { cost, firsts: [...fewer[first - 1].firsts, first] };
      }
      return choice;
    });
  }
  const { firsts } = best[layers.length - 1];
  const fractions = layers.map(({ fraction }) => fraction);
  return firsts.map((first, i) => {
    const members = [...layers.keys()].slice(first, firsts[i + 1]);
    return { layers: members, total: sumOver(members, fractions) };
  });
}

/** Each cluster as one layer at its mean range. */
function centroids(layers: readonly LayerGeometry[], clusters: readonly Cluster[]): Slab[] {
  return clusters.map(({ layers: members, total }) => {
    const own = members.map((l) => layers[l]);
    return { range: meanOf(own, ({ range }) => range), fraction: total };
  });
}

/** The selection of Helin et al.: each cluster's heaviest layer, at the α for which those give the least error. */
function selection(model: ErrorModel, layers: readonly Slab[], clusters: readonly Cluster[]): Slab[] {
  let weights: Float64Array = Float64Array.from(layers, ({ fraction }) => fraction);
  const choices = ALPHAS.map((alpha) => {
    for (let step = 0; step < ALTERNATIONS; step++) {
      const prior = layers.map(({ range }, l) => ({ range, fraction: weights[l] / alpha }));
      weights = weightsOf(clusters, model.pooledNorms(prior));
    }
    return clusters.map(({ layers: members, total }) => {
      const heaviest = members.reduce((best, l) => (weights[l] > weights[best] ? l : best));
      return { range: layers[heaviest].range, fraction: total };
    });
  });
  return leastError(model, choices);
}

function leastError(model: ErrorModel, choices: readonly Slab[][]): Slab[] {
  const errors = choices.map((choice) => model.variance(choice));
  return choices[errors.indexOf(Math.min(...errors))];
}

/** Moves the ranges, and the fractions if `isFree`, to a minimum of the error. Angles keep each range within its span. */
function polished(model: ErrorModel, start: Slab[], spans: readonly Pair[], isFree: boolean): Slab[] {
  const count = start.length;
  const halves = spans.map(([low, high]) => (high - low) / 2);
  const slabsAt = (x: Float64Array): Slab[] => {
    const shares = x.subarray(count).map(Math.exp);
    const sum = shares.reduce((a, b) => a + b);
    return start.map((_, l) => ({ range: spans[l][0] + halves[l] * (1 - Math.cos(x[l])), fraction: shares[l] / sum }));
  };
  // At either end an angle would have no gradient.
  const angles = start.map(({ range }, l) =>
    halves[l] > 0 ? Math.acos(0.99 * (1 - (range - spans[l][0]) / halves[l])) : 0,
  );
  const slopes = new Float64Array(2 * count);
  let variance = NaN;
  const { x } = lbfgs(
    {
      size: 2 * count,
      value: (at) => Math.log((variance = model.variance(slabsAt(at), slopes))),
      gradient(at, out) {
        const slabs = slabsAt(at);
        const mean = slabs.reduce((sum, { fraction }, l) => sum + fraction * slopes[count + l], 0);
        slabs.forEach(({ fraction }, l) => {
          out[l] = (slopes[l] * halves[l] * Math.sin(at[l])) / variance;
          out[count + l] = isFree ? (fraction * (slopes[count + l] - mean)) / variance : 0;
        });
      },
    },
    { ...POLISH, start: Float64Array.from([...angles, ...start.map(({ fraction }) => Math.log(fraction))]) },
  );
  return slabsAt(x);
}

/** A slab moves as the layers nearest it do: with their mean wind's direction, at the speed that keeps their τ₀. */
function withWinds(slabs: readonly Slab[], layers: readonly LayerGeometry[]): LayerGeometry[] {
  const nearest = <T extends Slab>(among: readonly T[], { range }: Slab): T =>
    among.reduce((best, next) => (Math.abs(next.range - range) < Math.abs(best.range - range) ? next : best));
  return slabs.map((slab) => {
    const own = layers.filter((layer) => nearest(slabs, layer) === slab);
    if (own.length === 0) own.push(nearest(layers, slab));
    const speed = meanOf(own, ({ wind }) => Math.hypot(...wind) ** (5 / 3)) ** (3 / 5);
    const [x, y] = [0, 1].map((axis) => meanOf(own, ({ wind }) => wind[axis]));
    const angle = Math.atan2(y, x);
    return { ...slab, wind: [speed * Math.cos(angle), speed * Math.sin(angle)] };
  });
}

/** The `count` layers with which the geometry's sensors best estimate its targets' wavefronts, under its own layers. */
export function reduceLayers(geometry: Geometry, count: number): Reduction {
  checkInteger("The number of layers", count, 1);
  const { layers } = geometry;
  if (layers.length <= count) return { layers, excess: 1, isTuned: false };
  const model = new ErrorModel(geometry);
  const cuts = WARPS.map((power) =>
    clustersOf(
      layers.map((layer) => ({ ...layer, range: layer.range ** power })),
      count,
    ),
  );
  const guesses = cuts.map((cut) => centroids(layers, cut));
  const clusters = cuts[guesses.indexOf(leastError(model, guesses))];
  const spans = clusters.map(({ layers: own }) => [layers[own[0]].range, layers[own[own.length - 1]].range]);
  const starts = [centroids(layers, clusters), selection(model, layers, clusters)];
  const placed = leastError(model, [...starts, ...starts.map((start) => polished(model, start, spans, false))]);
  const tuned = polished(model, placed, spans, true);
  const [whole, placedError, tunedError] = [layers, placed, tuned].map((slabs) => Math.sqrt(model.variance(slabs)));
  const isTuned = tunedError < (1 - WORTH_TUNING) * placedError;
  const best = (isTuned ? tuned : placed).toSorted((a, b) => a.range - b.range);
  return {
    layers: withWinds(best, layers),
    excess: Math.max((isTuned ? tunedError : placedError) / whole, 1),
    isTuned,
  };
}
