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

type Field = ReturnType<typeof fieldOf>;

/**
 * The covariances of a block with the x and y slopes at `wide`² places. A slope is odd and a block is even, so half of
 * them give the rest. If the block `isSquare` to the slopes, with all of a square's symmetries, an eighth do.
 */
function slopeTable(field: Field, samples: Float64Array, wide: number, spacing: number, isSquare: boolean) {
  const table = new Float64Array(2 * wide * wide);
  const half = (wide - 1) / 2;
  const [centre, pair] = [new Float64Array(2), new Float64Array(2)];
  function put(x: number, y: number, ofX: number, ofY: number): void {
    const [at, opposite] = [2 * ((half - y) * wide + half - x), 2 * ((half + y) * wide + half + x)];
    table[at] = ofX;
    table[at + 1] = ofY;
    table[opposite] = -ofX;
    table[opposite + 1] = -ofY;
  }
  for (let y = 0; y <= half; y++) {
    for (let x = isSquare ? y : -half; x <= half; x++) {
      centre[0] = x * spacing;
      centre[1] = y * spacing;
      field.read(centre, samples, pair);
      put(x, y, pair[0], pair[1]);
      if (!isSquare) continue;
      put(-x, y, -pair[0], pair[1]);
      put(y, x, pair[1], pair[0]);
      put(-y, x, -pair[1], pair[0]);
    }
  }
  return table;
}

function tabulate(
  geometry: Geometry,
  field: Field,
  a: SensorGeometry,
  b: SensorGeometry,
  ratio: number,
  stencil: Stencil,
): Kernel {
  const coarseness = Math.max(1, (ratio * b.pitch) / a.pitch);
  const halfSteps = Math.ceil(HALF_STEPS / coarseness);
  const steps = 2 * halfSteps;
  // Of the curl, only the variance is needed.
  const reach = stencil === CURL ? 0 : Math.round(REACH * coarseness);
  const size = 2 * (reach * steps + 1) + 1;
  const wide = size + steps;
  const isSquare = stencil === DIVERGENCE && a.rotation === b.rotation;
  const withSlopes = slopeTable(field, blockSamples(geometry, a, b, ratio, stencil), wide, a.pitch / steps, isSquare);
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
export interface Kernels {
  (a: SensorGeometry, b: SensorGeometry, coneRatio: number): Kernel;
  /** The variance of the curl that averaging over subapertures leaves in a sensor's slopes. */
  curlVariance(sensor: SensorGeometry): number;
}

export const conePower = (cone: number): number => cone ** (5 / 3);

function kept<T>(known: Map<string, T>, key: string, make: () => T): T {
  const value = known.get(key) ?? make();
  known.set(key, value);
  return value;
}

export function createKernels(geometry: Geometry): Kernels {
  const [fields, known] = [new Map<string, Field>(), new Map<string, Kernel>()];
  function kernelOf(a: SensorGeometry, b: SensorGeometry, coneRatio: number, stencil = DIVERGENCE): Kernel {
    const level = Math.round(Math.log(coneRatio) / RATIO_STEP);
    return kept(known, `${a.size} ${b.size} ${b.rotation - a.rotation} ${level} ${stencil === CURL}`, () => {
      const field = kept(fields, `${a.size}`, () => fieldOf(geometry, cellsOf(geometry, "area", a)[0], 1));
      return tabulate(geometry, field, a, b, Math.exp(level * RATIO_STEP), stencil);
    });
  }
  const curlVariance = (sensor: SensorGeometry): number => kernelAt(kernelOf(sensor, sensor, 1, CURL), 0, 0);
  return Object.assign(kernelOf, { curlVariance });
}
