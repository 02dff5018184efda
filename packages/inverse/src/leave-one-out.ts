import { NumericalError } from "@ao/core";
import { checkOptions, norm } from "@ao/core/internal";
import type { LinearProblem, ScaleOptions } from "./api.js";
import { DataDistribution, signalCovariance } from "./data-covariance.js";
import { exactScales } from "./data-space.js";
import { rowsOf } from "./operators.js";
import { pose, readScaling, SCALE_OPTIONS } from "./problem.js";

/** A datum of which the drift takes all but this share is the only one to see a part of it. */
const LEAST_SHARE = 1e-20;

/** How well each datum is predicted from all the others. */
export interface LeaveOneOut {
  /** Each datum less its prediction. */
  readonly residuals: Float64Array;
  /** The variance that each residual should have, noise included. */
  readonly variance: Float64Array;
  /** The root mean square of the residuals. */
  readonly rmse: number;
}

function columnSquares(rows: readonly Float64Array[]): Float64Array {
  const squares = new Float64Array(rows.length);
  for (const row of rows) row.forEach((entry, j) => (squares[j] += entry * entry));
  return squares;
}

/**
 * Leave-one-out cross-validation, exactly and from one factorisation in data space (Dubrule, 1983). The drift is
 * fitted again for each datum; the prior, the noise and λ are not.
 */
export function leaveOneOut(problem: LinearProblem, options: ScaleOptions = {}): LeaveOneOut {
  checkOptions(options, SCALE_OPTIONS);
  const posed = pose(problem);
  const scaling = readScaling(problem, posed, options);
  const [R, K] = [posed.noise.covariance(), signalCovariance(posed)];
  const { lambda, noiseScale, status } = exactScales(posed, K, R, scaling);
  if (status !== "converged")
    throw new NumericalError("No λ fits the data to the noise, expected a higher noise level.");
  const distribution = new DataDistribution(posed, K, R, lambda);
  const whitener = distribution.whitener();
  const precisions = columnSquares(rowsOf(distribution.contrasts(whitener)));
  const withKnownDrift = columnSquares(rowsOf(whitener));
  const alone = precisions.findIndex((precision, i) => precision <= LEAST_SHARE * withKnownDrift[i]);
  if (alone >= 0) {
    throw new NumericalError(`Without datum ${alone} the drift is undetermined, expected the others to determine it.`);
  }
  const residuals = distribution.weights().map((weight, i) => weight / precisions[i]);
  const variance = precisions.map((precision) => noiseScale ** 2 / precision);
  return { residuals, variance, rmse: norm(residuals) / Math.sqrt(residuals.length) };
}
