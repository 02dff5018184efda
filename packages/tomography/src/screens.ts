// The fast methods give a layer's phase on a grid of the sensors' pitch, which a laser's cone shrinks. So each layer
// is estimated on a screen and interpolated along each target's ray (Ono et al. 2018, Eqs. 16, 17 and 32).
//
// A screen is in pupil coordinates: its point r is (1 − h/H) r + h β on a layer, for its reference direction β.
// With oversampling m, its fine index k lies at (k / m − n / 2) d, and each residue of k mod m is a plane.
import type { Pair } from "@ao/optics";
import { coneFactor, coordinate, type Geometry, type LayerGeometry, targetShift } from "@ao/optics/internal";
import type { Settings } from "./engine.js";
import { TAP_COUNTS, type TapCount, tapsAt } from "./taps.js";

type Sampling = Pick<Settings, "oversampling" | "interpolation">;

/** Interpolation to each corner along an axis: the first of four fine indices, and their weights. */
export interface Taps {
  readonly firsts: Int32Array;
  readonly weights: Float64Array;
}

export interface View {
  readonly target: number;
  readonly x: Taps;
  readonly y: Taps;
}

export interface Screen {
  /** The layers that it adds up. */
  readonly layers: readonly LayerGeometry[];
  /** Where its centre lies on one of them. */
  centreOn(layer: LayerGeometry): Pair;
  readonly oversampling: number;
  /** The index of its first plane. Planes go by y residue, then by x residue. */
  readonly firstPlane: number;
  readonly views: readonly View[];
}

/**
 * Layers of nearly one cone share a screen, which misplaces each a little. This bounds the rms misplacement over the
 * turbulence, at the pupil's edge and in subapertures, so that it costs far less than the interpolation does.
 */
const mostMisplacement = (oversampling: number): number => 0.04 / oversampling ** 2;

/** Where a target's ray through `position` meets a layer's screen, along one axis. */
type Ray = (layer: LayerGeometry, position: number, offset: number) => number;

const fractionOf = (layers: readonly LayerGeometry[]): number => layers.reduce((sum, l) => sum + l.fraction, 0);

function meanOver(layers: readonly LayerGeometry[], value: (layer: LayerGeometry) => number): number {
  return layers.reduce((sum, layer) => sum + layer.fraction * value(layer), 0) / fractionOf(layers);
}

/** Joins neighbouring layers, the cheapest pair first, while their summed squared misplacement is within `budget`. */
function groupLayers(layers: readonly LayerGeometry[], edgeOf: (layer: LayerGeometry) => number, budget: number) {
  const groups = layers.map((layer) => [layer]);
  while (groups.length > 1) {
    const costs = groups.slice(1).map((upper, i) => {
      const [a, b] = [fractionOf(groups[i]), fractionOf(upper)];
      return ((a * b) / (a + b)) * (meanOver(groups[i], edgeOf) - meanOver(upper, edgeOf)) ** 2;
    });
    const cheapest = costs.indexOf(Math.min(...costs));
    budget -= costs[cheapest];
    if (budget < 0) break;
    groups.splice(cheapest, 2, [...groups[cheapest], ...groups[cheapest + 1]]);
  }
  return groups;
}

/** The kernels read four points, so a bilinear interpolation gives the outer two no weight. */
function fourTaps(positions: number[], count: TapCount): Taps {
  const margin = (4 - count) / 2;
  const taps = { firsts: new Int32Array(positions.length), weights: new Float64Array(4 * positions.length) };
  positions.forEach((position, i) => {
    const { first, weights } = tapsAt(position, count);
    taps.firsts[i] = first - margin;
    taps.weights.set(weights, 4 * i + margin);
  });
  return taps;
}

/** The screens that serve these targets together. Their planes are yet to be numbered. */
function screensFor(geometry: Geometry, targets: number[], sampling: Sampling): Omit<Screen, "firstPlane">[] {
  const { oversampling, interpolation } = sampling;
  const { corners, diameter, sensors } = geometry;
  const directions = targets.map((target) => geometry.targets[target]);
  const [meanX, meanY] = [0, 1].map((axis) => directions.reduce((sum, d) => sum + d[axis], 0) / directions.length);
  const reference: Pair = [meanX, meanY];
  const widest = Math.max(...directions.map(([x, y]) => Math.hypot(x - meanX, y - meanY)));
  const ray: Ray = (layer, position, offset) => (position + layer.range * offset) / coneFactor(sensors[0], layer);
  const edgeOf = (layer: LayerGeometry): number => ray(layer, diameter / 2, widest) / corners.pitch;

  return groupLayers(geometry.layers, edgeOf, mostMisplacement(oversampling) ** 2).map((layers) => {
    const isOnGrid = layers.every((layer) => Math.abs(edgeOf(layer) - (corners.size - 1) / 2) < 1e-9);
    const fineness = isOnGrid ? 1 : oversampling;
    const tapsAlong = (offset: number): Taps =>
      fourTaps(
        Array.from({ length: corners.size }, (_, i) => {
          const position = meanOver(layers, (layer) => ray(layer, coordinate(corners, i), offset));
          return ((position + diameter / 2) / corners.pitch) * fineness;
        }),
        TAP_COUNTS[interpolation],
      );
    const views = directions.map(([x, y], i) => ({
      target: targets[i],
      x: tapsAlong(x - meanX),
      y: tapsAlong(y - meanY),
    }));
    return { layers, centreOn: (layer) => targetShift(geometry, layer, reference), oversampling: fineness, views };
  });
}

export const planeCount = (screens: readonly Pick<Screen, "oversampling">[]): number =>
  screens.reduce((count, { oversampling }) => count + oversampling ** 2, 0);

/** Screens for each target, on which natural stars need no interpolation; or, if that is less work, shared ones. */
function cheaperScreens(geometry: Geometry, targets: number[], sampling: Sampling): Omit<Screen, "firstPlane">[] {
  if (targets.length === 0) return [];
  const separate = targets.flatMap((target) => screensFor(geometry, [target], sampling));
  const shared = screensFor(geometry, targets, sampling);
  return planeCount(shared) < planeCount(separate) ? shared : separate;
}

/** How the wavefronts towards low-order stars are sampled. */
export const GUIDE_SAMPLING: Sampling = { oversampling: 1, interpolation: "cubic" };

/** The screens of all the targets, of which the last `guideCount` are as `Settings` describes. */
export function planScreens(geometry: Geometry, sampling: Sampling, guideCount = 0): Screen[] {
  const targets = [...geometry.targets.keys()];
  const guides = targets.splice(targets.length - guideCount);
  const screens = [
    ...cheaperScreens(geometry, targets, sampling),
    ...cheaperScreens({ ...geometry, horizon: 0 }, guides, GUIDE_SAMPLING),
  ];
  return screens.map((screen, i) => ({ ...screen, firstPlane: planeCount(screens.slice(0, i)) }));
}
