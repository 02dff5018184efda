// The covariance of two sensors' curvatures against their separation on a layer that holds all of the turbulence.
import type { Pair } from "@ao/optics";
import { type Geometry, type SensorGeometry, toPupil } from "@ao/optics/internal";
import { fieldOf } from "../covariance/field.js";
import { SIDE_AVERAGES } from "../covariance/gradient-models.js";
import { cellsOf, slopeSamples } from "../covariance/subapertures.js";
import { QUADRANTS } from "./curvature.js";

/** A square table about zero separation. Lengths are in subapertures of the first sensor, along its axes. */
export interface Kernel {
  readonly values: Float64Array;
  readonly size: number;
  /** Entries to a subaperture. */
  readonly steps: number;
  /** Beyond this the covariance is taken as zero. */
  readonly reach: number;
}

/** What a block takes of the x and y slopes of the subaperture in a quadrant. */
type Stencil = (quadrant: Pair) => Pair;
const DIVERGENCE: Stencil = ([x, y]) => [x / 2, y / 2];
const CURL: Stencil = ([x, y]) => [-y / 2, x / 2];

/** In subapertures of the coarser sensor. */
const REACH = 5;
const HALF_STEPS = 6;
const NODES = SIDE_AVERAGES.area.nodes(3);
/** Ratios of two cones that are closer than this share a table. */
const RATIO_STEP = 0.02;

/** A block of b as x, y and weight of points of the phase, along a's axes, when b's beam is narrower by `ratio`. */
function blockSamples(geometry: Geometry, a: SensorGeometry, b: SensorGeometry, ratio: number, stencil: Stencil) {
  const [cells] = cellsOf(geometry, "area", b);
  const turn = { rotation: b.rotation - a.rotation, offset: [0, 0] };
  const samples: number[] = [];
  for (const quadrant of QUADRANTS) {
    stencil(quadrant).forEach((weight, component) => {
      const own = slopeSamples(cells, component, NODES);
      for (let i = 0; i < own.length; i += 3) {
        const point = quadrant.map((sign, axis) => ratio * (own[i + axis] + (sign * b.pitch) / 2));
        samples.push(...toPupil(turn, point), weight * own[i + 2]);
      }
    });
  }
  return Float64Array.from(samples);
}

function tabulate(geometry: Geometry, a: SensorGeometry, b: SensorGeometry, ratio: number, stencil: Stencil): Kernel {
  const coarseness = Math.max(1, (ratio * b.pitch) / a.pitch);
  const halfSteps = Math.ceil(HALF_STEPS / coarseness);
  const steps = 2 * halfSteps;
  // Of the curl, only the variance is needed.
  const reach = stencil === CURL ? 0 : Math.round(REACH * coarseness);
  const size = 2 * (reach * steps + 1) + 1;
  const wide = size + steps;
  const field = fieldOf(geometry, cellsOf(geometry, "area", a)[0], 1);
  const samples = blockSamples(geometry, a, b, ratio, stencil);
  const withSlopes = new Float64Array(2 * wide * wide);
  const [centre, pair] = [new Float64Array(2), new Float64Array(2)];
  // A slope is odd and a block is even, so the second half mirrors the first.
  for (let i = 0, last = wide * wide - 1; 2 * i <= last; i++) {
    centre[0] = (((wide - 1) / 2 - (i % wide)) * a.pitch) / steps;
    centre[1] = (((wide - 1) / 2 - Math.floor(i / wide)) * a.pitch) / steps;
    field.read(centre, samples, pair);
    for (const axis of [0, 1]) {
      withSlopes[2 * i + axis] = pair[axis];
      withSlopes[2 * (last - i) + axis] = -pair[axis];
    }
  }
  const values = new Float64Array(size * size);
  for (const quadrant of QUADRANTS) {
    const [ofX, ofY] = stencil(quadrant);
    const start = halfSteps * ((1 + quadrant[1]) * wide + 1 + quadrant[0]);
    for (let i = 0; i < values.length; i++) {
      const at = 2 * (start + Math.floor(i / size) * wide + (i % size));
      values[i] += ofX * withSlopes[at] + ofY * withSlopes[at + 1];
    }
  }
  return { values, size, steps, reach };
}

/** The kernel at a separation within its reach, by bilinear interpolation. */
export function kernelAt({ values, size, steps }: Kernel, x: number, y: number): number {
  const across = x * steps + (size - 1) / 2;
  const up = y * steps + (size - 1) / 2;
  const column = across | 0;
  const row = up | 0;
  const at = row * size + column;
  const lower = values[at] + (across - column) * (values[at + 1] - values[at]);
  const upper = values[at + size] + (across - column) * (values[at + size + 1] - values[at + size]);
  return lower + (up - row) * (upper - lower);
}

/** For a beam that has not narrowed. One that has, by c, sees the same on a scale c and with c^(5/3) of the power. */
export type Kernels = (a: SensorGeometry, b: SensorGeometry, coneRatio: number) => Kernel;

export const conePower = (cone: number): number => cone ** (5 / 3);

export function createKernels(geometry: Geometry): Kernels {
  const known = new Map<string, Kernel>();
  return (a, b, coneRatio) => {
    const level = Math.round(Math.log(coneRatio) / RATIO_STEP);
    const key = `${a.size} ${b.size} ${b.rotation - a.rotation} ${level}`;
    const kernel = known.get(key) ?? tabulate(geometry, a, b, Math.exp(level * RATIO_STEP), DIVERGENCE);
    known.set(key, kernel);
    return kernel;
  };
}

/** The variance of the curl that averaging over subapertures leaves in a sensor's slopes. */
export const curlVariance = (geometry: Geometry, sensor: SensorGeometry): number =>
  kernelAt(tabulate(geometry, sensor, sensor, 1, CURL), 0, 0);
