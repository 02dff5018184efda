// The aquifer of Bakhos, Saibaba and Kitanidis (2015), §4.1 and §5.3, which the benchmark shares.
import { createRandom } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { type MapEstimate, mapEstimate } from "@ao/inverse";
import { type Aquifer, transientFlow, type TransientModel, type TransientOptions } from "@ao/models";
import { type Prior, stationaryPrior } from "@ao/priors";

export const EXAMPLE = "transient-tomography";
/** In m. */
export const SIDE = 100;
/** In m³/s. */
export const RATE = 0.85e-3;
export const STORATIVITY = 1e-5;
export const MEAN_LOG_T = Math.log(1e-4);
export const VARIANCE = 1.6;
/** In s. */
export const TIMES = [480, 600, 1200];
/** Each reading's error, as a fraction of it. */
export const NOISE = 0.02;

const GRID = [20, 32, 44, 56, 68, 80];
/** The pumped well, then the 36 that are observed. */
export const WELLS = [[50, 50], ...GRID.flatMap((y) => GRID.map((x) => [x, y]))].map((position) => ({ position }));
export const OBSERVED = WELLS.slice(1).map((_, i) => i + 1);

export const mean = (values: ArrayLike<number>): number => Array.from(values).reduce((a, b) => a + b) / values.length;

/** The square, with this many nodes a side and no drawdown on its boundary. */
export function square(points: number): Aquifer {
  const mesh = gridMesh([points - 1, points - 1], {
    bounds: [
      [0, SIDE],
      [0, SIDE],
    ],
  });
  return { mesh, wells: WELLS, transmissivity: "field", storativity: STORATIVITY };
}

/** The covariance `variance` exp(−r / 100 m), by FFT. */
export function exponentialPrior(points: number, level = MEAN_LOG_T, variance = VARIANCE): Prior {
  const grid = { counts: [points, points], spacing: SIDE / (points - 1) };
  return stationaryPrior(grid, { kernel: "exponential", sigma: Math.sqrt(variance), range: 2 * SIDE, mean: level });
}

/** A draw from that prior, moved so that its own mean is the paper's. */
export function randomAquifer(points: number, seed: number): Float64Array {
  const draw = exponentialPrior(points).sample(seed);
  const offset = MEAN_LOG_T - mean(draw);
  return draw.map((value) => value + offset);
}

export function pumpingModel(aquifer: Aquifer, options: TransientOptions = {}, times = TIMES): TransientModel {
  const readings = OBSERVED.map((well) => ({ well, times }));
  return transientFlow(aquifer, [{ pumps: [{ well: 0, rate: RATE }], readings }], options);
}

export function withNoise(clean: Float64Array, seed: number): Float64Array {
  const random = createRandom(seed);
  return clean.map((value) => value * (1 + NOISE * random.normal()));
}

/** The quasi-linear geostatistical method, with an unknown constant mean and R matched to the noise. */
export function invert(model: TransientModel, prior: Prior, data: Float64Array): MapEstimate {
  const noise = data.map((value) => NOISE * Math.abs(value));
  return mapEstimate({ model, data, prior, noise, drift: "constant" }, { method: "quasi-linear" });
}
