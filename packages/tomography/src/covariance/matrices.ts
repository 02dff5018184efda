// The covariances as dense matrices over the valid points, with slopes in packed order.
import type { NdArray } from "@ao/core";
import { concatenated } from "@ao/core/internal";
import type { GradientModel } from "@ao/optics";
import {
  coordinate,
  type Geometry,
  type Grid,
  noiseShape,
  type SensorGeometry,
  targetShift,
} from "@ao/optics/internal";
import { areAlike, gaussiansFor, slopeLags, slopeProbe } from "./layered.js";
import { addSampledPhase, addSampledSlopes, type Block, moved, pointsOf, transposed } from "./sampled.js";
import { POINT, type Probe, separableCovariance } from "./separable.js";

/** Writes table[rows[i] + columns[j]] to entry (i, j). */
function gather(table: Float64Array, rows: Int32Array, columns: Int32Array, block: Block): void {
  const { data, start, rowStep, columnStep } = block;
  for (let i = 0; i < rows.length; i++) {
    const from = rows[i];
    for (let j = 0, at = start + i * rowStep; j < columns.length; j++, at += columnStep)
      data[at] = table[from + columns[j]];
  }
}

/** For each valid point, its row times `down` plus its column times `across` plus `origin`. */
const placesOf = ({ valid, size }: Grid, down: number, across: number, origin = 0): Int32Array =>
  valid.map((at) => origin + Math.floor(at / size) * down + (at % size) * across);

/** Takes the valid points of two grids from their separable covariance. */
function gatherPairs({ data, shape: [, width] }: NdArray, a: Grid, b: Grid, block: Block): void {
  gather(data, placesOf(a, b.size * width, b.size), placesOf(b, width, 1), block);
}

const from = (block: Block, row: number, column: number): Block => ({
  ...block,
  start: block.start + row * block.rowStep + column * block.columnStep,
});

/** Fills a block of zeros with the covariance of a's slopes (rows) and b's. */
function writeSlopes(geometry: Geometry, model: GradientModel, a: SensorGeometry, b: SensorGeometry, to: Block): void {
  const quarter = (block: number): Block => from(to, (block >> 1) * a.valid.length, (block & 1) * b.valid.length);
  if (areAlike(a, b)) {
    const lags = 2 * a.size - 1;
    const [rows, columns] = [placesOf(a, lags, 1, (lags * lags - 1) / 2), placesOf(b, -lags, -1)];
    slopeLags(geometry, model, a, b).forEach((table, block) => gather(table, rows, columns, quarter(block)));
  } else if (a.rotation === b.rotation && !a.isLowOrder && !b.isLowOrder) {
    const gaussians = gaussiansFor(geometry, model, [a, b]);
    for (let block = 0; block < 4; block++) {
      const probes = [slopeProbe(model, a, block >> 1, a.size), slopeProbe(model, b, block & 1, b.size)] as const;
      gatherPairs(separableCovariance(gaussians, geometry.layers, ...probes), a, b, quarter(block));
    }
  } else if (a.isLowOrder === b.isLowOrder ? a.pitch >= b.pitch : a.isLowOrder) {
    addSampledSlopes(geometry, model, a, b, to);
  } else {
    addSampledSlopes(geometry, model, b, a, transposed(to));
  }
}

const TILE = 32;

/** Copies a square matrix's lower triangle to its upper one, a tile at a time for the cache's sake. */
function mirror(data: Float64Array, size: number): void {
  for (let first = 0; first < size; first += TILE) {
    for (let i = first; i < size; i++) {
      for (let j = first, end = Math.min(first + TILE, i); j < end; j++) data[j * size + i] = data[i * size + j];
    }
  }
}

function zeros(rows: number, columns: number): { matrix: NdArray; whole: Block } {
  const data = new Float64Array(rows * columns);
  return { matrix: { data, shape: [rows, columns] }, whole: { data, start: 0, rowStep: columns, columnStep: 1 } };
}

/** Σ_ss, without noise. */
export function slopeSlopeMatrix(geometry: Geometry, model: GradientModel): NdArray {
  const { sensors, slopeCount } = geometry;
  const { matrix, whole } = zeros(slopeCount, slopeCount);
  sensors.forEach((a, index) => {
    for (const b of sensors.slice(0, index + 1))
      writeSlopes(geometry, model, a, b, from(whole, a.packedStart, b.packedStart));
  });
  mirror(matrix.data, slopeCount);
  return matrix;
}

/** The covariance of one set of sensors' slopes (rows) with another's, under the same sky. */
export function crossSlopeMatrix(rows: Geometry, columns: Geometry, model: GradientModel): NdArray {
  const { matrix, whole } = zeros(rows.slopeCount, columns.slopeCount);
  for (const a of rows.sensors) {
    for (const b of columns.sensors) writeSlopes(rows, model, a, b, from(whole, a.packedStart, b.packedStart));
  }
  return matrix;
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

/** Σ_ss + Σ_η. */
export function noisySlopeMatrix(geometry: Geometry, model: GradientModel): NdArray {
  const matrix = slopeSlopeMatrix(geometry, model);
  const { data } = matrix;
  const size = geometry.slopeCount;
  forEachNoiseBlock(geometry, (x, y, xx, xy, yy) => {
    data[x * size + x] += xx;
    data[x * size + y] += xy;
    data[y * size + x] += xy;
    data[y * size + y] += yy;
  });
  return matrix;
}

/** Σ_sφ: a column for each valid corner of each target. */
export function slopePhaseMatrix(geometry: Geometry, model: GradientModel): NdArray {
  const { sensors, slopeCount, layers, targets, corners } = geometry;
  const { matrix, whole } = zeros(slopeCount, targets.length * corners.valid.length);
  const points = pointsOf(corners);
  for (const sensor of sensors) {
    const rows = from(whole, sensor.packedStart, 0);
    if (sensor.rotation !== 0 || sensor.isLowOrder) {
      for (const layer of layers) {
        const onLayer = targets.map((direction) => moved(points, 0, 1, targetShift(geometry, layer, direction)));
        addSampledPhase(geometry, model, sensor, layer, concatenated(onLayer), rows);
      }
      continue;
    }
    const gaussians = gaussiansFor(geometry, model, [sensor]);
    targets.forEach((direction, target) => {
      const phase: Probe = (layer, axis) => {
        const start = coordinate(corners, 0) + targetShift(geometry, layer, direction)[axis];
        return { ...POINT, start, step: corners.pitch, count: corners.size };
      };
      for (const component of [0, 1]) {
        const table = separableCovariance(gaussians, layers, slopeProbe(model, sensor, component, sensor.size), phase);
        gatherPairs(table, sensor, corners, from(rows, component * sensor.valid.length, target * corners.valid.length));
      }
    });
  }
  return matrix;
}
