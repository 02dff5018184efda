// What the low-order stars add to the lasers' estimate. Their slopes, less those that the estimate predicts, are the
// innovation d; the best correction to an estimate whose error is e is Cov(e, d) Cov(d)⁻¹ d.
//
// Both covariances are small differences of large ones, but they belong to smooth shapes. So they come from a model in
// which every beam's path is a polynomial: that is small at any size, and the same for every method and set of sensors.
import type { NdArray } from "@ao/core";
import { addScaled, concatenated, dot, fromRows, rowsOf } from "@ao/core/internal";
import { cholesky, matmul, symmetricEigen } from "@ao/linalg";
import type { Mode, Pair } from "@ao/optics";
import {
  type Geometry,
  type Grid,
  noiseShape,
  orthonormalise,
  positionOf,
  type SensorGeometry,
  slopeModes,
  targetShift,
  toPupil,
} from "@ao/optics/internal";
import { forEachNoiseBlock } from "../covariance/matrices.js";
import { withNoiseFloor } from "../noise-floor.js";
import { gradientsAt, polynomialFit, POWERS } from "./polynomials.js";

/** As fractions of a sensor's rms slope. They stand for what the model leaves out, and keep it regular. */
const NOISE_FLOORS = { high: 0.01, low: 0.003 };
/** The variance of a mode that a star's sensor does not measure, relative to its slopes'. */
const UNKNOWN = 1e6;

/** The powers of x and y in the terms that add up to each mode. */
const MODE_TERMS: Record<Mode, string[]> = { tip: ["1,0"], tilt: ["0,1"], focus: ["2,0", "0,2"] };

/** Some linear measures of the path along one beam: a row for each, and a column for each of the model's points. */
interface Probe {
  readonly direction: Pair;
  readonly range: number;
  readonly horizon: number;
  readonly rows: NdArray;
}

export interface InnovationModel {
  /** The high-order sensors, and the horizon of their estimate. */
  readonly high: Geometry;
  /** The low-order sensors, and the horizon for which their correction is meant. */
  readonly low: Geometry;
  /** For each of those sensors, its slopes of each of the polynomials' terms. */
  readonly responses: readonly NdArray[];
  /** Where the correction is wanted. */
  readonly directions: readonly Pair[];
}

/** All that a sensor can tell of a polynomial, as combinations of its coefficients that have noise of unit variance. */
function whitenedMeasures({ pupil }: Geometry, sensor: SensorGeometry): NdArray {
  const size = POWERS.length;
  const gradients = fromRows(
    Array.from(sensor.valid).flatMap((_, k) => {
      const [xx, xy, yy] = noiseShape(sensor, k);
      const deviation = sensor.noise * (xx * yy - xy * xy) ** 0.25;
      return gradientsAt(pupil, toPupil(sensor, positionOf(sensor, k))).map((row) => row.map((g) => g / deviation));
    }),
  );
  const information = matmul(gradients, gradients, { transposeA: true });
  for (const mode of sensor.removedModes) {
    const shape = Float64Array.from(POWERS, (powers) => (MODE_TERMS[mode].includes(powers.join()) ? 1 : 0));
    const seen = matmul(information, { data: shape, shape: [size, 1] });
    const strength = dot(shape, seen.data);
    if (strength > 0) matmul(seen, seen, { transposeB: true, alpha: -1 / strength, beta: 1, out: information });
  }
  const { values, vectors } = symmetricEigen(information);
  const scaled = (i: number): number[] =>
    POWERS.map((_, j) => Math.sqrt(Math.max(values[i], 0)) * vectors.data[j * size + i]);
  return fromRows(POWERS.map((_, i) => scaled(i)));
}

/** Along one axis of a grid: the distinct gaps from a point of beam b to one of beam a, and which each pair has. */
function gapsBetween({ size, pitch }: Grid, scaleA: number, scaleB: number): { gaps: number[]; places: Int32Array } {
  const middle = (size - 1) / 2;
  const pairs = Array.from({ length: size * size }, (_, k) => [Math.floor(k / size), k % size]);
  if (scaleA === scaleB) {
    const gaps = Array.from({ length: 2 * size - 1 }, (_, k) => scaleA * pitch * (k - size + 1));
    return { gaps, places: Int32Array.from(pairs, ([i, j]) => i - j + size - 1) };
  }
  const gaps = pairs.map(([i, j]) => pitch * (scaleA * (i - middle) - scaleB * (j - middle)));
  return { gaps, places: Int32Array.from(pairs.keys()) };
}

/** The covariance of the paths at the points of two beams, up to a constant. */
function pathCovariance(geometry: Geometry, points: Grid, a: Probe, b: Probe): NdArray {
  const { size, valid } = points;
  const count = valid.length;
  const columns = valid.map((index) => index % size);
  const rows = valid.map((index) => Math.floor(index / size));
  const data = new Float64Array(count * count);
  // A distance that never falls below this smooths away what the points would alias.
  const blur = (points.pitch / 2) ** 2;
  for (const layer of geometry.layers) {
    const [[ax, ay], [bx, by]] = [a, b].map(({ direction, horizon }) =>
      targetShift({ ...geometry, horizon }, layer, direction),
    );
    const { gaps, places } = gapsBetween(points, 1 - layer.range / a.range, 1 - layer.range / b.range);
    const table = new Float64Array(gaps.length ** 2);
    for (let y = 0; y < gaps.length; y++) {
      for (let x = 0; x < gaps.length; x++) {
        const distance = Math.sqrt((gaps[x] + ax - bx) ** 2 + (gaps[y] + ay - by) ** 2 + blur);
        table[y * gaps.length + x] = (layer.fraction / 2) * geometry.turbulence.structureFunction(distance);
      }
    }
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        const y = places[rows[i] * size + rows[j]];
        data[i * count + j] -= table[y * gaps.length + places[columns[i] * size + columns[j]]];
      }
    }
  }
  return { data, shape: [count, count] };
}

/** Adds the low-order sensors' noise to the covariance of their slopes, and makes their removed modes unknowable. */
function addNoise(low: Geometry, { data, shape: [size] }: NdArray): void {
  forEachNoiseBlock(withNoiseFloor(low, NOISE_FLOORS.low).geometry, (x, y, xx, xy, yy) => {
    data[x * size + x] += xx;
    data[x * size + y] += xy;
    data[y * size + x] += xy;
    data[y * size + y] += yy;
  });
  for (const sensor of low.sensors) {
    const start = sensor.packedStart * (size + 1);
    const variance = UNKNOWN * data[start];
    for (const mode of orthonormalise(slopeModes(sensor))) {
      mode.forEach((value, i) =>
        addScaled(data.subarray(start + i * size).subarray(0, mode.length), variance * value, mode),
      );
    }
  }
}

/** Cov(d), and Cov(e, d) with a row for each coefficient in each direction. */
export function innovationStatistics(model: InnovationModel): { covariance: NdArray; withError: NdArray } {
  const { high, low, responses, directions } = model;
  const { points, coefficients } = polynomialFit(high.pupil);
  const probe = ({ direction, range }: Pick<Probe, "direction" | "range">, horizon: number, measures?: NdArray) => ({
    direction,
    range,
    horizon,
    rows: measures ? matmul(measures, coefficients) : coefficients,
  });
  const known = new Map<string, NdArray>();
  function covarianceOf(left: readonly Probe[], right: readonly Probe[]): NdArray {
    const block = (a: Probe, b: Probe): Float64Array[] => {
      const [first, second] = [a, b].map(({ direction, range, horizon }) => [direction, range, horizon].join());
      const transposeB = first > second;
      const key = transposeB ? `${second};${first}` : `${first};${second}`;
      const paths = known.get(key) ?? pathCovariance(high, points, transposeB ? b : a, transposeB ? a : b);
      known.set(key, paths);
      return rowsOf(matmul(matmul(a.rows, paths, { transposeB }), b.rows, { transposeB: true }));
    };
    return fromRows(
      left.flatMap((a) => {
        const blocks = right.map((b) => block(a, b));
        return blocks[0].map((_, i) => concatenated(blocks.map((rows) => rows[i])));
      }),
    );
  }

  const { sensors } = withNoiseFloor(high, NOISE_FLOORS.high).geometry;
  const lasers = sensors.map((sensor) => probe(sensor, 0, whitenedMeasures(high, sensor)));
  const starsAt = (horizon: number): Probe[] => low.sensors.map((sensor, i) => probe(sensor, horizon, responses[i]));
  const targetsAt = (horizon: number): Probe[] =>
    directions.map((direction) => probe({ direction, range: Infinity }, horizon));
  const stars = starsAt(0);

  const ofLasers = covarianceOf(lasers, lasers);
  for (let i = 0; i < ofLasers.data.length; i += ofLasers.shape[0] + 1) ofLasers.data[i] += 1;
  const factor = cholesky(ofLasers);
  // With y what the lasers measure and s the stars' slopes, d = s − Zᵀ y.
  const Z = factor.solveMatrix(covarianceOf(lasers, starsAt(high.horizon)));
  const withInnovation = (ofStars: NdArray, withLasers: NdArray): NdArray =>
    matmul(withLasers, Z, { alpha: -1, beta: 1, out: ofStars });
  const lasersWithInnovation = withInnovation(covarianceOf(lasers, stars), ofLasers);

  const covariance = withInnovation(covarianceOf(stars, stars), covarianceOf(stars, lasers));
  matmul(Z, lasersWithInnovation, { transposeA: true, alpha: -1, beta: 1, out: covariance });
  addNoise(low, covariance);

  const targets = targetsAt(low.horizon);
  const withError = withInnovation(covarianceOf(targets, stars), covarianceOf(targets, lasers));
  // Without prediction the estimate is uncorrelated with d, and this takes nothing away.
  const estimated = covarianceOf(targetsAt(high.horizon), lasers);
  matmul(estimated, factor.solveMatrix(lasersWithInnovation), { alpha: -1, beta: 1, out: withError });
  return { covariance, withError };
}
