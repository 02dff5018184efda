// The covariances of alike sensors as two-level block Toeplitz operators on whole grids (Ono et al. 2018, §3).
import type { OperatorWithAdjoint } from "@ao/core";
import type { GradientModel } from "@ao/optics";
import { coneFactor, type Geometry, targetShift } from "@ao/optics/internal";
import { blockToeplitz, type ToeplitzOptions } from "@ao/toeplitz";
import { planeCount, type Screen } from "../screens.js";
import { phaseSlope, slopeLags } from "./layered.js";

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
        const values = table.slice(block * area, (block + 1) * area);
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

/** Σ_φs, from the slopes to the screens' planes. */
export function planeSlopeOperator(
  geometry: Geometry,
  model: GradientModel,
  screens: readonly Screen[],
  options: ToeplitzOptions,
): OperatorWithAdjoint {
  const { sensors } = geometry;
  const { size, pitch } = sensors[0];
  const spans = [spanOf(screens, "x"), spanOf(screens, "y")];
  const [columns, rows] = spans.map(({ count }) => count + size - 1);
  const data = new Float64Array(planeCount(screens) * 2 * sensors.length * rows * columns);
  const entry = new Float64Array(2);
  for (const { layers, reference, oversampling, firstPlane } of screens) {
    for (const layer of layers) {
      const step = coneFactor(sensors[0], layer) * pitch;
      const shift = targetShift(geometry, layer, reference);
      sensors.forEach((sensor, index) => {
        const covariance = phaseSlope(geometry, model, sensor, layer);
        for (let plane = 0; plane < oversampling ** 2; plane++) {
          // Corner i lies half a pitch before the centre of subaperture i.
          const [x, y] = [plane % oversampling, Math.floor(plane / oversampling)].map(
            (residue, axis) => (spans[axis].first - size + 0.5 + residue / oversampling) * step + shift[axis],
          );
          const start = ((firstPlane + plane) * sensors.length + index) * 2 * rows * columns;
          for (let lag = 0; lag < rows * columns; lag++) {
            entry[0] = entry[1] = 0;
            covariance(x + (lag % columns) * step, y + Math.floor(lag / columns) * step, 0, 0, entry);
            data[start + lag] += entry[0];
            data[start + rows * columns + lag] += entry[1];
          }
        }
      });
    }
  }
  const shape = [planeCount(screens), 2 * sensors.length, rows, columns];
  return blockToeplitz({ data, shape }, { ...options, inputShape: [size, size] });
}
