// The second stage of split control: the stars correct the lasers' estimate, by minimum variance
// (after Gilles & Ellerbroek 2008). Plate-scale modes and the weights of several stars follow from the statistics.
import { adjoint, type FloatArray, fromDense, type NdArray, type Operator, type OperatorWithAdjoint } from "@ao/core";
import { checked, largestMagnitude } from "@ao/core/internal";
import { cholesky, matmul, transpose } from "@ao/linalg";
import type { Pair } from "@ao/optics";
import { coordinate, type Geometry } from "@ao/optics/internal";
import { innovationStatistics } from "./innovation-model.js";
import { fromRows, POWERS, termsAt } from "./polynomials.js";
import { starSlopes } from "./star-slopes.js";

/** Inside an evenly lit subaperture the corners' weights cancel, to this fraction of the largest. */
const CANCELLED = 1e-12;

export interface LowOrder {
  /** The low-order sensors alone. */
  readonly geometry: Geometry;
  /** From the estimate to the slopes that it predicts for them. */
  readonly predicted: OperatorWithAdjoint;
  /** From the innovation, their slopes less those, to commands. */
  readonly shapes: OperatorWithAdjoint;
  /** The innovation's. */
  readonly covariance: NdArray;
}

export const indexOfDirection = (directions: readonly Pair[], [x, y]: Pair): number =>
  directions.findIndex((other) => other[0] === x && other[1] === y);

/** Each sensor's rows, acting on the wavefront in its own direction. Few corners count, so only those are kept. */
function predictedSlopes({ targets, corners }: Geometry, low: Geometry, blocks: readonly NdArray[]) {
  const area = corners.size ** 2;
  const rows = blocks.flatMap(({ data, shape: [count] }, i) => {
    const first = area * indexOfDirection(targets, low.sensors[i].direction);
    const least = CANCELLED * largestMagnitude(data);
    return Array.from({ length: count }, (_, k) => {
      const row = data.subarray(k * area, (k + 1) * area);
      const kept = [...row.keys()].filter((at) => Math.abs(row[at]) > least);
      return { places: Int32Array.from(kept, (at) => first + at), weights: Float64Array.from(kept, (at) => row[at]) };
    });
  });
  return checked({
    rows: rows.length,
    columns: targets.length * area,
    apply(phase, out) {
      for (let k = 0; k < rows.length; k++) {
        const { places, weights } = rows[k];
        let sum = 0;
        for (let i = 0; i < places.length; i++) sum += weights[i] * phase[places[i]];
        out[k] = sum;
      }
    },
    applyAdjoint(slopes, out) {
      out.fill(0);
      for (let k = 0; k < rows.length; k++) {
        const { places, weights } = rows[k];
        for (let i = 0; i < places.length; i++) out[places[i]] += weights[i] * slopes[k];
      }
    },
  });
}

/**
 * `high` is the estimator's geometry, whose targets are the `directions` of the fit and then any others of the stars.
 * `fit` takes its whole output. The horizon of `low` is that for which the correction is meant.
 */
export function lowOrderOf(high: Geometry, low: Geometry, directions: readonly Pair[], fit: Operator): LowOrder {
  const { corners, pupil } = high;
  const terms = fromRows(
    Array.from({ length: corners.size ** 2 }, (_, index) =>
      termsAt(pupil, [
        coordinate(corners, index % corners.size),
        coordinate(corners, Math.floor(index / corners.size)),
      ]),
    ),
  );
  const blocks = low.sensors.map((sensor) => starSlopes(high, sensor));
  const responses = blocks.map((block) => matmul(block, terms));
  const { covariance, withError } = innovationStatistics({ high, low, responses, directions });
  const gains = cholesky(covariance).solveMatrix(transpose(withError));

  const phase = new Float64Array(fit.columns);
  const shapes = Array.from({ length: low.slopeCount }, (_, k) => {
    const length = directions.length * POWERS.length;
    const data = gains.data.subarray(k * length, (k + 1) * length);
    phase.set(matmul({ data, shape: [directions.length, POWERS.length] }, terms, { transposeB: true }).data);
    const commands = new Float64Array(fit.rows);
    fit.apply(phase, commands);
    return commands;
  });
  return {
    geometry: low,
    predicted: predictedSlopes(high, low, blocks),
    shapes: adjoint(fromDense(fromRows(shapes))),
    covariance,
  };
}

/**
 * Makes a function that replaces each value of the innovation that is not finite by what the others lead one to expect,
 * which is the same as leaving it out. It returns how many there were.
 */
export function gapFiller({ data: covariance, shape: [size] }: NdArray): (innovation: FloatArray) => number {
  const left = new Float64Array(size * size);
  const expected = new Float64Array(size);
  return (innovation) => {
    let gaps = 0;
    for (let i = 0; i < size; i++) if (!Number.isFinite(innovation[i])) gaps++;
    if (gaps === 0) return 0;
    left.set(covariance);
    expected.fill(0);
    // Conditioning on one value at a time is Gaussian elimination.
    for (let known = 0; known < size; known++) {
      if (!Number.isFinite(innovation[known])) continue;
      for (let i = 0; i < size; i++) {
        if (i <= known && Number.isFinite(innovation[i])) continue;
        const gain = left[i * size + known] / left[known * size + known];
        expected[i] += gain * (innovation[known] - expected[known]);
        for (let j = 0; j < size; j++) left[i * size + j] -= gain * left[known * size + j];
      }
    }
    for (let i = 0; i < size; i++) if (!Number.isFinite(innovation[i])) innovation[i] = expected[i];
    return gaps;
  };
}
