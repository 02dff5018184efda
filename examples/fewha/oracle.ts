// Von Kármán layers drawn on the method's own grids, and the exact estimate for them. The sensors are Fried's, so the
// wavelet prior is the only approximation that is left.
import { createRandom, type NdArray } from "@ao/core";
import { cholesky, matmul } from "@ao/linalg";
import type { Pair } from "@ao/optics";
import { type Geometry, positionOf, wavefrontWriter } from "@ao/optics/internal";

export const GRID = { size: 32, pitch: 0.5 };
const POINTS = GRID.size ** 2;

/** A weighted sum of the layers' points. */
type Reading = { point: number; weight: number }[];

/** The path along a natural star's ray, interpolated bilinearly. */
function ray({ layers }: Geometry, position: Pair, direction: Pair, factor: number): Reading {
  return layers.flatMap(({ range }, l) => {
    const [x, y] = position.map((at, axis) => (at + range * direction[axis]) / GRID.pitch + GRID.size / 2);
    return [0, 1, 2, 3].map((corner) => {
      const [i, j] = [Math.floor(x) + (corner & 1), Math.floor(y) + (corner >> 1)];
      return { point: l * POINTS + j * GRID.size + i, weight: factor * (1 - Math.abs(x - i)) * (1 - Math.abs(y - j)) };
    });
  });
}

function slopeReadings(geometry: Geometry): Reading[] {
  const corners = [0, 1, 2, 3].map((corner) => [(corner & 1) - 0.5, (corner >> 1) - 0.5]);
  return geometry.sensors.flatMap((sensor) =>
    [0, 1].flatMap((axis) =>
      Array.from(sensor.valid, (_, k) =>
        corners.flatMap((corner) => {
          const position = positionOf(sensor, k).map((at, a) => at + corner[a] * sensor.pitch);
          return ray(geometry, position, sensor.direction, corner[axis] / sensor.pitch);
        }),
      ),
    ),
  );
}

function read(readings: readonly Reading[], layers: Float64Array): Float64Array {
  const values = new Float64Array(readings.length);
  for (let i = 0; i < readings.length; i++)
    for (const { point, weight } of readings[i]) values[i] += weight * layers[point];
  return values;
}

function layerCovariance({ turbulence }: Geometry): NdArray<Float64Array> {
  const { size, pitch } = GRID;
  const byLag = Float64Array.from({ length: POINTS }, (_, k) =>
    turbulence.covariance(pitch * Math.hypot(k % size, Math.floor(k / size))),
  );
  const data = new Float64Array(POINTS ** 2).map((_, k) => {
    const [a, b] = [k % POINTS, Math.floor(k / POINTS)];
    return byLag[Math.abs(Math.floor(a / size) - Math.floor(b / size)) * size + Math.abs((a % size) - (b % size))];
  });
  return { data, shape: [POINTS, POINTS] };
}

/** A draw of the turbulence and the noise. */
export interface Sample {
  readonly slopes: Float64Array;
  /** The first target's wavefront, and its minimum-variance estimate. */
  readonly truth: Float64Array;
  readonly exact: Float64Array;
}

/** For natural stars that share one noise. */
export function drawSamples(geometry: Geometry, count: number): Sample[] {
  const { layers, corners, slopeCount, sensors, targets } = geometry;
  const C = layerCovariance(geometry);
  const sensed = slopeReadings(geometry);
  const wanted = Array.from(corners.valid, (_, k) => ray(geometry, positionOf(corners, k), targets[0], 1));

  const [slopeSlope, phaseSlope] = [sensed, wanted].map(({ length }) => new Float64Array(slopeCount * length));
  sensed.forEach((reading, i) => {
    const withLayers = new Float64Array(layers.length * POINTS);
    for (const { point, weight } of reading) {
      const l = Math.floor(point / POINTS);
      const [factor, row] = [weight * layers[l].fraction, (point % POINTS) * POINTS];
      for (let k = 0; k < POINTS; k++) withLayers[l * POINTS + k] += factor * C.data[row + k];
    }
    slopeSlope.set(read(sensed.slice(0, i + 1), withLayers), i * slopeCount);
    slopeSlope[i * slopeCount + i] += sensors[0].noise ** 2;
    read(wanted, withLayers).forEach((value, k) => (phaseSlope[k * slopeCount + i] = value));
  });
  const factor = cholesky({ data: slopeSlope, shape: [slopeCount, slopeCount] });

  const writeWavefront = wavefrontWriter(geometry);
  function wavefront(values: Float64Array): Float64Array {
    const [phase, out] = [0, 1].map(() => new Float64Array(corners.size ** 2));
    corners.valid.forEach((corner, k) => (phase[corner] = values[k]));
    writeWavefront(phase, out);
    return out;
  }

  const product = (A: NdArray<Float64Array>, x: Float64Array): Float64Array =>
    matmul(A, { data: x, shape: [x.length, 1] }).data;
  const root = cholesky(C).lower();
  const random = createRandom(1);
  return Array.from({ length: count }, () => {
    const path = new Float64Array(layers.length * POINTS);
    layers.forEach(({ fraction }, l) => {
      const white = new Float64Array(POINTS).map(() => Math.sqrt(fraction) * random.normal());
      path.set(product(root, white), l * POINTS);
    });
    const slopes = read(sensed, path).map((slope) => slope + sensors[0].noise * random.normal());
    const estimate = product({ data: phaseSlope, shape: [wanted.length, slopeCount] }, factor.solve(slopes));
    return { slopes, truth: wavefront(read(wanted, path)), exact: wavefront(estimate) };
  });
}
