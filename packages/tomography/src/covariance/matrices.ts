// The covariances as dense matrices over the valid points, with slopes in packed order.
import type { NdArray } from "@ao/core";
import type { GradientModel, Pair } from "@ao/optics";
import {
  type Geometry,
  type Grid,
  noiseShape,
  positionOf,
  type SensorGeometry,
  targetShift,
} from "@ao/optics/internal";
import { areAlike, phaseSlope, slopeLags, slopeSlope } from "./layered.js";

const positionsOf = (grid: Grid): Pair[] => Array.from(grid.valid, (_, k) => positionOf(grid, k));

/** Writes [xx, xy, yx, yy] for valid subaperture i of a and j of b. */
function pairEntries(geometry: Geometry, model: GradientModel, a: SensorGeometry, b: SensorGeometry) {
  if (!areAlike(a, b)) {
    const covariance = slopeSlope(geometry, model, a, b);
    const [onA, onB] = [positionsOf(a), positionsOf(b)];
    return (i: number, j: number, out: Float64Array) => covariance(onA[i][0], onA[i][1], onB[j][0], onB[j][1], out);
  }
  const table = slopeLags(geometry, model, a, b);
  const lags = 2 * a.size - 1;
  const [onA, onB] = [a, b].map(({ valid, size }) => valid.map((at) => at + Math.floor(at / size) * (lags - size)));
  const noLag = (lags * lags - 1) / 2;
  return (i: number, j: number, out: Float64Array) => {
    for (let block = 0; block < 4; block++) out[block] = table[block * lags * lags + noLag + onA[i] - onB[j]];
  };
}

/** Σ_ss, without noise. */
export function slopeSlopeMatrix(geometry: Geometry, model: GradientModel): NdArray {
  const { sensors, slopeCount } = geometry;
  const data = new Float64Array(slopeCount * slopeCount);
  const entry = new Float64Array(4);
  sensors.forEach((a, index) => {
    for (const b of sensors.slice(0, index + 1)) {
      const entries = pairEntries(geometry, model, a, b);
      for (let i = 0; i < a.valid.length; i++) {
        for (let j = 0; j < b.valid.length; j++) {
          entries(i, j, entry);
          for (let block = 0; block < 4; block++) {
            const row = a.packedStart + (block >> 1) * a.valid.length + i;
            const column = b.packedStart + (block & 1) * b.valid.length + j;
            data[row * slopeCount + column] = data[column * slopeCount + row] = entry[block];
          }
        }
      }
    }
  });
  return { data, shape: [slopeCount, slopeCount] };
}

/** Calls `visit` with each subaperture's places in a packed frame and its noise covariance. */
export function forEachNoiseBlock(
  { sensors }: Geometry,
  visit: (x: number, y: number, xx: number, xy: number, yy: number) => void,
): void {
  for (const sensor of sensors) {
    const variance = sensor.noise ** 2;
    for (let k = 0; k < sensor.valid.length; k++) {
      const [xx, xy, yy] = noiseShape(sensor, k);
      const x = sensor.packedStart + k;
      visit(x, x + sensor.valid.length, variance * xx, variance * xy, variance * yy);
    }
  }
}

/** Σ_φs: a row for each valid corner of each target. */
export function phaseSlopeMatrix(geometry: Geometry, model: GradientModel): NdArray {
  const { sensors, slopeCount, layers, targets } = geometry;
  const corners = positionsOf(geometry.corners);
  const data = new Float64Array(targets.length * corners.length * slopeCount);
  const entry = new Float64Array(2);
  for (const sensor of sensors) {
    const centres = positionsOf(sensor);
    for (const layer of layers) {
      const covariance = phaseSlope(geometry, model, sensor, layer);
      for (let row = 0; row < targets.length * corners.length; row++) {
        const shift = targetShift(geometry, layer, targets[Math.floor(row / corners.length)]);
        const [x, y] = corners[row % corners.length].map((at, axis) => at + shift[axis]);
        for (let k = 0, at = row * slopeCount + sensor.packedStart; k < centres.length; k++, at++) {
          entry[0] = entry[1] = 0;
          covariance(x, y, centres[k][0], centres[k][1], entry);
          data[at] += entry[0];
          data[at + centres.length] += entry[1];
        }
      }
    }
  }
  return { data, shape: [targets.length * corners.length, slopeCount] };
}
