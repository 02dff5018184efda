// The covariances of alike sensors as two-level block Toeplitz operators on whole grids (Ono et al. 2018, §3).
import type { OperatorWithAdjoint } from "@ao/core";
import type { GradientModel } from "@ao/optics";
import { coneFactor, type Geometry, type LayerGeometry } from "@ao/optics/internal";
import { blockToeplitz, type ToeplitzOptions } from "@ao/toeplitz";
import { planeCount, type Screen } from "../screens.js";
import { gaussiansFor, slopeLags, slopeProbe } from "./layered.js";
import { type Comb, POINT, type Probe, separableCovariance } from "./separable.js";

/** Σ_ss, without noise. */
export function slopeSlopeOperator(
  geometry: Geometry,
  model: GradientModel,
  options: ToeplitzOptions,
): OperatorWithAdjoint {
  const { sensors } = geometry;
  const channels = 2 * sensors.length;
  const lags = 2 * sensors[0].size - 1;
  const area = lags * lags;
  const data = new Float64Array(channels * channels * area);
  const withItself = slopeLags(geometry, model, sensors[0], sensors[0]);
  for (let a = 0; a < sensors.length; a++) {
    for (let b = 0; b <= a; b++) {
      const table = a === b ? withItself : slopeLags(geometry, model, sensors[a], sensors[b]);
      for (let block = 0; block < 4; block++) {
        const [row, column] = [2 * a + (block >> 1), 2 * b + (block & 1)];
        const values = table[block].slice();
        data.set(values, (row * channels + column) * area);
        // Exchanging the sensors reverses the lag: between two stars the covariance is not even.
        data.set(values.reverse(), (column * channels + row) * area);
      }
    }
  }
  return blockToeplitz({ data, shape: [channels, channels, lags, lags] }, options);
}

/** The samples of every plane along one axis: `count` of them from index `first`. */
export interface Span {
  readonly first: number;
  readonly count: number;
}

/** The span that covers all that the views read along an axis. */
export function spanOf(screens: readonly Screen[], axis: "x" | "y"): Span {
  const ends = screens.flatMap(({ views, oversampling }) =>
    views.flatMap(({ [axis]: { firsts } }) =>
      [firsts[0], firsts[firsts.length - 1] + 3].map((index) => Math.floor(index / oversampling)),
    ),
  );
  const first = Math.min(...ends);
  return { first, count: Math.max(...ends) - first + 1 };
}

/** Where the samples of one of a screen's planes lie on a layer, along an axis. */
export function planeComb(
  { sensors: [sensor] }: Geometry,
  screen: Screen,
  plane: number,
  { first, count }: Span,
  layer: LayerGeometry,
  axis: number,
): Comb {
  const { oversampling } = screen;
  const residue = axis === 0 ? plane % oversampling : Math.floor(plane / oversampling);
  const step = coneFactor(sensor, layer) * sensor.pitch;
  const start = (first + residue / oversampling - sensor.size / 2) * step + screen.centreOn(layer)[axis];
  return { ...POINT, start, step, count };
}

/** Σ_φs, from the slopes to the screens' planes. */
export function planeSlopeOperator(
  geometry: Geometry,
  model: GradientModel,
  screens: readonly Screen[],
  options: ToeplitzOptions,
): OperatorWithAdjoint {
  const { sensors } = geometry;
  const { size } = sensors[0];
  const spans = [spanOf(screens, "x"), spanOf(screens, "y")];
  const [columns, rows] = spans.map(({ count }) => count + size - 1);
  const data = new Float64Array(planeCount(screens) * 2 * sensors.length * rows * columns);
  const gaussians = gaussiansFor(geometry, model, sensors);
  for (const screen of screens) {
    for (let plane = 0; plane < screen.oversampling ** 2; plane++) {
      // The first lag is from the last subaperture.
      const lags: Probe = (layer, axis) => {
        const { start, step, count } = planeComb(geometry, screen, plane, spans[axis], layer, axis);
        return { ...POINT, start: start - ((size - 1) / 2) * step, step, count: count + size - 1 };
      };
      for (let channel = 0; channel < 2 * sensors.length; channel++) {
        const slope = slopeProbe(model, sensors[channel >> 1], channel & 1, 1);
        const start = ((screen.firstPlane + plane) * 2 * sensors.length + channel) * rows * columns;
        data.set(separableCovariance(gaussians, screen.layers, lags, slope).data, start);
      }
    }
  }
  const shape = [planeCount(screens), 2 * sensors.length, rows, columns];
  return blockToeplitz({ data, shape }, { ...options, inputShape: [size, size] });
}
