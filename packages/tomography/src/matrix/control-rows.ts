// The control matrix and its two parts. Row i of A is Aᵀ eᵢ, so a matrix of any size takes one solve for each
// actuator, and no dense covariance (Ono et al. 2018, §6).
import { InputError, type OperatorWithAdjoint } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import type { Method } from "@ao/optics";
import { type Plan, planOf } from "../control/design.js";
import { selection } from "../control/frames.js";
import { reconstructorFor } from "../reconstructor.js";
import type { MatrixKind } from "./api.js";
import { translation } from "./calibration.js";
import { exactRows, type PhaseWeights } from "./exact.js";
import { type Job, methodFor, rowOf, type Rows, unitVectors } from "./job.js";

/** Rᵀ of each of some weights on the estimate, over the high-order sensors' slopes. The next read may overwrite one. */
function solvedRows({ geometry, settings }: Plan["high"], method: Method | undefined, writers: PhaseWeights[]) {
  if (method === "dense") {
    const { rows, notes } = exactRows(geometry, writers, settings);
    return { method, notes, read: (index: number) => rows[index] };
  }
  const estimator = reconstructorFor(geometry, { ...settings, method });
  const [phase, slopes] = [estimator.outputLength, estimator.slopeCount].map((length) => new Float64Array(length));
  function read(index: number): Float64Array {
    writers[index](phase);
    estimator.transpose(phase, slopes);
    return slopes;
  }
  return { method: estimator.method, notes: estimator.notes, read };
}

/** The weights on A's input that come of each of these on its output. */
const writersOf = (A: OperatorWithAdjoint, weightsOf = unitVectors(A.rows)): PhaseWeights[] =>
  Array.from({ length: A.rows }, (_, index) => (out) => A.applyAdjoint(weightsOf(index), out));

export function controlRows(job: Job, kind: MatrixKind): Rows {
  const { calibration } = job;
  const { geometry, correction, high, low: planned, notes } = planOf(job.system, job.settings);
  if (kind === "low-order" && !planned) {
    const expected = "low-order sensors beside others that are blind to tip and tilt";
    throw new InputError(`The system has no low-order loop, which needs ${expected}.`);
  }
  const low = kind === "high-order" ? undefined : planned;
  const T =
    calibration && translation(calibration.model.geometry, calibration.model.matrix, calibration.measured, job.inverse);
  const weightsOf = T ? (index: number) => rowOf(T.matrix, index) : unitVectors(correction.commandCount);
  const ofStars = low ? writersOf(low.predicted) : [];
  const ofMirrors = kind === "low-order" ? [] : writersOf(high.fit, weightsOf);
  const outputs = high.geometry.targets.length * high.geometry.corners.valid.length;
  const solved = solvedRows(high, methodFor(job, outputs), [...ofStars, ...ofMirrors]);
  const select = selection(geometry, high.sensors);

  // The low-order part is of low rank: its rows are sums of those of the stars' slopes, less what the others predict.
  const unit = unitVectors(ofStars.length);
  const innovations = ofStars.map((_, index) => {
    const [row, predicted] = [0, 1].map(() => new Float64Array(geometry.slopeCount));
    low?.select.applyAdjoint(unit(index), row);
    select.applyAdjoint(solved.read(index), predicted);
    addScaled(row, -1, predicted);
    return row;
  });
  const amounts = new Float64Array(innovations.length);
  return {
    shape: [correction.commandCount, geometry.slopeCount],
    method: solved.method,
    notes: [...solved.notes, ...notes],
    inverted: T?.inverted,
    write(index, out) {
      if (kind === "low-order") out.fill(0);
      else select.applyAdjoint(solved.read(ofStars.length + index), out);
      low?.shapes.applyAdjoint(weightsOf(index), amounts);
      innovations.forEach((row, k) => addScaled(out, amounts[k], row));
    },
  };
}
