// Eq. 14 of Yudytskiy et al. (2014) as dense matrices, written from the paper and without the method's operators.
import { waveletTransform } from "@ao/fft";
import { cholesky, matmul, transpose } from "@ao/linalg";
import { noiseShape, positionOf, slopeModes } from "@ao/optics/internal";

const matrix = (rows, columns) => ({ data: new Float64Array(rows * columns), shape: [rows, columns] });
const times = (A, x) => matmul(A, { data: x, shape: [x.length, 1] }).data;

/** The scale of the coefficient at this place in a layer. */
export const scaleAt = (index, size) => Math.floor(Math.log2(Math.max(index % size, Math.floor(index / size), 1)));

/** Adds a bilinear reading of a layer to a row of weights on its points. */
function addReading(row, { origin, pitch, columns }, point, weight) {
  const [x, y] = point.map((at, axis) => (at - origin[axis]) / pitch);
  for (const i of [Math.floor(x), Math.floor(x) + 1]) {
    for (const j of [Math.floor(y), Math.floor(y) + 1])
      row[j * columns + i] += weight * (1 - Math.abs(x - i)) * (1 - Math.abs(y - j));
  }
}

/** A W⁻¹, for Fried's sensors. The layers have one size. */
function measurementMatrix({ sensors, slopeCount }, grids) {
  const points = grids[0].rows ** 2;
  const A = matrix(slopeCount, grids.length * points);
  const plan = waveletTransform([grids[0].rows, grids[0].rows], "db3");
  for (const sensor of sensors) {
    for (let i = 0; i < 2 * sensor.valid.length; i++) {
      const [axis, centre] = [Number(i >= sensor.valid.length), positionOf(sensor, i % sensor.valid.length)];
      grids.forEach((grid, l) => {
        const row = new Float64Array(points);
        const { range } = grid.layer;
        for (const corner of [0, 1, 2, 3].map((k) => [(k & 1) - 0.5, (k >> 1) - 0.5])) {
          const r = centre.map((at, a) => at + corner[a] * sensor.pitch);
          const point = r.map((at, a) => (1 - range / sensor.range) * at + range * sensor.direction[a]);
          addReading(row, grid, point, corner[axis] / sensor.pitch / grid.pitch);
        }
        const start = (sensor.packedStart + i) * A.shape[1] + l * points;
        plan.forward(row, A.data.subarray(start, start + points));
      });
    }
  }
  return A;
}

/** C⁻¹, in which a removed mode has infinite noise. */
function noisePrecision({ sensors, slopeCount }) {
  const N = matrix(slopeCount, slopeCount);
  for (const sensor of sensors) {
    const { valid, packedStart, noise } = sensor;
    for (let k = 0, x = packedStart, y = x + valid.length; k < valid.length; k++, x++, y++) {
      const [xx, xy, yy] = noiseShape(sensor, k);
      const scale = 1 / (noise ** 2 * (xx * yy - xy * xy));
      [N.data[x * slopeCount + x], N.data[y * slopeCount + y]] = [scale * yy, scale * xx];
      N.data[x * slopeCount + y] = N.data[y * slopeCount + x] = -scale * xy;
    }
    for (const slopes of slopeModes(sensor)) {
      const mode = new Float64Array(slopeCount);
      mode.set(slopes, packedStart);
      const q = times(N, mode);
      const length = q.reduce((sum, entry, i) => sum + entry * mode[i], 0);
      for (let i = 0; i < N.data.length; i++) N.data[i] -= (q[Math.floor(i / slopeCount)] * q[i % slopeCount]) / length;
    }
  }
  return N;
}

export function denseEquations(geometry, grids, alpha) {
  const { turbulence, outerScale } = geometry;
  const strength = turbulence.spectrum(0) * outerScale ** (-11 / 3);
  const priorAt = ({ layer, rows, pitch }, j) =>
    (alpha * (outerScale ** (-11 / 3) + (2 ** j / (rows * pitch)) ** (11 / 3))) / (layer.fraction * strength);
  const perCoefficient = (value) =>
    Float64Array.from(
      grids.flatMap((g) => Array.from({ length: g.rows ** 2 }, (_, i) => value(g, scaleAt(i, g.rows)))),
    );
  const prior = perCoefficient(priorAt);

  const A = measurementMatrix(geometry, grids);
  const toRightHandSide = matmul(transpose(A), noisePrecision(geometry));
  const M = matmul(toRightHandSide, A);
  const dataDiagonal = prior.map((_, i) => M.data[i * prior.length + i]);
  prior.forEach((value, i) => (M.data[i * prior.length + i] += value));
  const factor = cholesky(M);
  return {
    /** α D. */
    prior,
    rightHandSide: (slopes) => times(toRightHandSide, slopes),
    solve: (slopes) => factor.solve(times(toRightHandSide, slopes)),
    residual(slopes, c) {
      const image = times(M, c);
      return times(toRightHandSide, slopes).map((b, i) => b - image[i]);
    },
    /** Eq. 15, with the floor on scale `floor`. */
    jacobi: (floor) => perCoefficient((g, j) => priorAt(g, Math.max(j, floor))).map((d, i) => d + dataDiagonal[i]),
  };
}
