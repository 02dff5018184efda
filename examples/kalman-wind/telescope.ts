// Periodic layers seen by Fried sensors, as a filter's model and as a run of measurements.
import { createRandom, type FloatArray } from "@ao/core";
import type { Flow, ShiftInvariantModel } from "@ao/kalman";
import { frozenLayer, vonKarman } from "./sky.js";

export interface Scene {
  shape: readonly number[];
  /** Each has a part of the turbulence, a wind in cells per frame, and a height in steps of the stars' parallax. */
  layers: readonly { fraction: number; wind: readonly number[]; height: number }[];
  /** For each star, the whole cells in x and y by which its beam moves with each step of height. */
  stars: readonly (readonly number[])[];
  /** The variance of a slope's noise, in rad². */
  noise: number;
}

export function oneLayer(shape: readonly number[], wind: readonly number[]): Scene {
  return { shape, layers: [{ fraction: 1, wind, height: 0 }], stars: [[0, 0]], noise: 0.5 };
}

export function modelOf(
  { shape, layers, stars, noise }: Scene,
  transition: Flow = { damping: 0.99 },
): ShiftInvariantModel {
  return {
    shape,
    states: layers.length,
    outputs: 2 * stars.length,
    transition,
    measurementNoise: noise,
    stateSpectrum: (fx, fy, out) => layers.forEach(({ fraction }, l) => (out[l] = fraction * vonKarman(fx, fy))),
    observation(fx, fy, out) {
      const [x, y] = [Math.PI * fx, Math.PI * fy];
      const sizes = [2 * Math.sin(x) * Math.cos(y), 2 * Math.sin(y) * Math.cos(x)];
      let at = 0;
      for (const star of stars) {
        for (const size of sizes) {
          for (const { height } of layers) {
            const angle = x + y + 2 * height * (x * star[0] + y * star[1]);
            out[at++] = -size * Math.sin(angle);
            out[at++] = size * Math.cos(angle);
          }
        }
      }
    },
  };
}

/** Adds the slopes, x then y, of a layer that is read `dx` and `dy` cells further on. */
function addSlopes(
  layer: Float64Array,
  [rows, columns]: readonly number[],
  dx: number,
  dy: number,
  out: Float64Array,
): void {
  for (let y = 0; y < rows; y++) {
    const [here, above] = [0, 1].map((step) => ((y + dy + step + rows) % rows) * columns);
    for (let x = 0; x < columns; x++) {
      const left = (x + dx + columns) % columns;
      const right = (left + 1) % columns;
      const rising = layer[above + right] - layer[here + left];
      const falling = layer[here + right] - layer[above + left];
      out[y * columns + x] += (rising + falling) / 2;
      out[layer.length + y * columns + x] += (rising - falling) / 2;
    }
  }
}

/** One frame's noisy slopes, and the sum of the layers that made them. */
export interface Frame {
  slopes: Float64Array;
  phase: Float64Array;
}

export function* framesOf({ shape, layers, stars, noise }: Scene, count: number, seed: number): Generator<Frame> {
  const cells = shape[0] * shape[1];
  const screens = layers.map((_, l) => frozenLayer(shape, 100 * seed + l));
  const random = createRandom(100 * seed + 99);
  // Drawing noise afresh would take most of the time, so each frame takes a stretch of this pool.
  const pool = random.fillNormal(new Float64Array(2 * cells * stars.length + 2 ** 17)).map((v) => v * Math.sqrt(noise));
  for (let frame = 0; frame < count; frame++) {
    const first = Math.floor(random.uniform() * 2 ** 17);
    const [slopes, phase] = [pool.slice(first, first + 2 * cells * stars.length), new Float64Array(cells)];
    layers.forEach(({ fraction, wind, height }, l) => {
      const layer = screens[l](wind[0] * frame, wind[1] * frame);
      for (let i = 0; i < cells; i++) phase[i] += layer[i] *= Math.sqrt(fraction);
      stars.forEach(([x, y], star) =>
        addSlopes(layer, shape, height * x, height * y, slopes.subarray(2 * star * cells)),
      );
    });
    yield { slopes, phase };
  }
}

/** The variance, about its mean, of a phase less the sum of the estimated layers. */
export function errorVariance(phase: Float64Array, layers: FloatArray): number {
  const error = phase.slice();
  for (let i = 0; i < layers.length; i++) error[i % phase.length] -= layers[i];
  const mean = error.reduce((sum, value) => sum + value) / error.length;
  return error.reduce((sum, value) => sum + (value - mean) ** 2, 0) / error.length;
}

/** The measurements inside a circle about the grid's centre, for all stars. */
export function pupilMask({ shape: [rows, columns], stars }: Scene, diameter: number): Uint8Array {
  return new Uint8Array(2 * stars.length * rows * columns).map((_, i) => {
    const [x, y] = [i % columns, Math.floor(i / columns) % rows];
    return Number(Math.hypot(x - (columns - 1) / 2, y - (rows - 1) / 2) < diameter / 2);
  });
}

/** Takes each slope map's mean out of an innovation, since a laser does not measure tip and tilt. */
export function withoutTilt({ shape }: Scene): (innovation: FloatArray, measurements: FloatArray) => void {
  const cells = shape[0] * shape[1];
  return (innovation, measurements) => {
    for (let first = 0; first < innovation.length; first += cells) {
      let sum = 0;
      let count = 0;
      for (let i = first; i < first + cells; i++) {
        sum += innovation[i];
        count += Number(!Number.isNaN(measurements[i]));
      }
      for (let i = first; i < first + cells; i++) if (!Number.isNaN(measurements[i])) innovation[i] -= sum / count;
    }
  };
}
