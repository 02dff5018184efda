// The second stage of split control: the stars correct the lasers' estimate, by minimum variance.
// Plate-scale modes, and the weights of several stars, follow from the statistics.
import { adjoint, type FloatArray, type NdArray, type Operator, type OperatorWithAdjoint, toDense } from "@ao/core";
import { fromRows, rowsOf } from "@ao/core/internal";
import { cholesky, matmul, transpose } from "@ao/linalg";
import type { Pair } from "@ao/optics";
import { coordinate, type Geometry } from "@ao/optics/internal";
import { denseProduct } from "../dense-product.js";
import { innovationStatistics } from "./innovation-model.js";
import { POWERS, termsAt } from "./polynomials.js";

/** The variance of the estimate's fine-scale error at a corner, relative to the structure function over one pitch. */
const ROUGHNESS = 0.15;

export interface LowOrder {
  /** From the estimate to the slopes that it predicts for the low-order sensors. */
  readonly predicted: OperatorWithAdjoint;
  /** From the innovation, their slopes less those, to commands. */
  readonly shapes: OperatorWithAdjoint;
  /** The innovation's. */
  readonly covariance: NdArray;
}

export const indexOfDirection = (directions: readonly Pair[], [x, y]: Pair): number =>
  directions.findIndex((other) => other[0] === x && other[1] === y);

/**
 * `high` is the estimator's geometry, whose targets start with the `directions` of the fit; `fit` and `predicted` take
 * its whole output. The horizon of `low` is that for which the correction is meant.
 */
export function lowOrderOf(
  high: Geometry,
  low: Geometry,
  directions: readonly Pair[],
  { fit, predicted }: { fit: Operator; predicted: OperatorWithAdjoint },
): LowOrder {
  const { corners, pupil, targets, turbulence } = high;
  const area = corners.size ** 2;
  const at = (index: number): Pair =>
    [index % corners.size, Math.floor(index / corners.size)].map((i) => coordinate(corners, i));
  const terms = fromRows(Array.from({ length: area }, (_, index) => termsAt(pupil, at(index))));
  const weights = transpose(toDense(adjoint(predicted)));
  const rows = rowsOf(weights);
  const responses = low.sensors.map(({ direction, packedStart, valid }) => {
    const first = area * indexOfDirection(targets, direction);
    const own = rows.slice(packedStart, packedStart + 2 * valid.length);
    return matmul(fromRows(own.map((row) => row.subarray(first, first + area))), terms);
  });
  const { covariance, withError } = innovationStatistics({ high, low, responses, directions });
  // The stars also see errors too fine for the polynomials, which are taken as white.
  const alpha = ROUGHNESS * turbulence.structureFunction(corners.pitch);
  matmul(weights, weights, { transposeB: true, alpha, beta: 1, out: covariance });

  const phase = new Float64Array(fit.columns);
  const shapes = rowsOf(cholesky(covariance).solveMatrix(transpose(withError))).map((data) => {
    phase.set(matmul({ data, shape: [directions.length, POWERS.length] }, terms, { transposeB: true }).data);
    const commands = new Float64Array(fit.rows);
    fit.apply(phase, commands);
    return commands;
  });
  return { predicted, shapes: adjoint(denseProduct(fromRows(shapes), 1)), covariance };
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
