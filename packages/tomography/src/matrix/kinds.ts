// Each kind of matrix as a source of rows. Row i of A is Aᵀ eᵢ, so a control matrix of any size takes one
// solve for each actuator, and no dense covariance (Ono et al. 2018, §6).
import { InputError, type NdArray } from "@ao/core";
import { addScaled } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import type { Method, System } from "@ao/optics";
import { type Correction, type Geometry, interactionMatrix, seenBy } from "@ao/optics/internal";
import { type ControlLaw, controlLaw } from "../control/law.js";
import { type ControllerOptions, mergeOptions } from "../control/options.js";
import { reconstructorFor } from "../reconstructor.js";
import type { ControlMatrix, MatrixKind } from "./api.js";
import { type Calibration, translation } from "./calibration.js";
import { dampedInverse, type InverseOptions } from "./damped-inverse.js";
import { mainSensors, modelOf } from "./measured.js";

export interface Job {
  readonly system: System;
  readonly geometry: Geometry;
  readonly correction: Correction;
  readonly calibration?: Calibration;
  readonly inverse: InverseOptions;
  /** For the estimate. */
  readonly settings: ControllerOptions;
}

export interface Rows extends Partial<Pick<ControlMatrix, "sensors" | "method" | "notes" | "inverted">> {
  readonly shape: readonly number[];
  write(index: number, out: Float64Array): void;
}

/** Up to this size of the dense method's matrices, one factorisation is about as fast as a solve for each row. */
const MOST_DENSE_BYTES = 5e8;

/** The exact method where it is cheap, unless another is named. */
function methodFor({ system, geometry: { slopeCount }, settings }: Job, outputs: number): Method | undefined {
  const isSmall = 8 * slopeCount * (slopeCount + outputs) <= MOST_DENSE_BYTES;
  return settings.method ?? system.reconstructor?.method ?? (isSmall ? "dense" : undefined);
}

const rowOf = ({ data, shape: [, columns] }: NdArray, index: number): Float64Array =>
  data.subarray(index * columns, (index + 1) * columns);

/** Gives eᵢ, in one array that the next call overwrites. */
function unitVectors(length: number): (index: number) => Float64Array {
  const unit = new Float64Array(length);
  return (index) => unit.fill(0).fill(1, index, index + 1);
}

/** Adds a weighted sum of the low-order map's rows. Its rank is low, so a few solves serve them all. */
function lowOrderPart({ shapes, innovation }: NonNullable<ControlLaw["low"]>) {
  const unit = unitVectors(innovation.rows);
  const rows = Array.from({ length: innovation.rows }, () => new Float64Array(innovation.columns));
  rows.forEach((row, index) => innovation.applyAdjoint(unit(index), row));
  const amounts = new Float64Array(rows.length);
  return (weights: Float64Array, out: Float64Array): void => {
    shapes.applyAdjoint(weights, amounts);
    for (let k = 0; k < rows.length; k++) addScaled(out, amounts[k], rows[k]);
  };
}

function controlRows(job: Job, kind: MatrixKind): Rows {
  const { system, geometry, correction, calibration, settings } = job;
  const directions =
    correction.directions.length + correction.mirrors.filter(({ target }) => target !== undefined).length;
  const method = methodFor(job, directions * correction.support.valid.length);
  const law = controlLaw(system, { ...settings, method });
  if (kind === "low-order" && !law.low) {
    const expected = "low-order sensors beside others that are blind to tip and tilt";
    throw new InputError(`The system has no low-order loop, which needs ${expected}.`);
  }
  const addLowOrder = kind !== "high-order" && law.low ? lowOrderPart(law.low) : undefined;
  const T =
    calibration && translation(calibration.model.geometry, calibration.model.matrix, calibration.measured, job.inverse);
  const unit = unitVectors(correction.commandCount);
  return {
    shape: [correction.commandCount, geometry.slopeCount],
    method: law.method,
    notes: law.notes,
    inverted: T?.inverted,
    write(index, out) {
      const weights = T ? rowOf(T.matrix, index) : unit(index);
      if (kind === "low-order") out.fill(0);
      else law.high.map.applyAdjoint(weights, out);
      addLowOrder?.(weights, out);
    },
  };
}

function checkSeen({ mirrors }: Correction): void {
  if (mirrors.some(({ target }) => target === undefined)) return;
  throw new InputError("Every mirror serves one target, unseen by the sensors, so there is no interaction matrix.");
}

function interactionRows({ geometry, correction, calibration, inverse }: Job): Rows {
  checkSeen(correction);
  const shape = [geometry.slopeCount, correction.commandCount];
  if (!calibration) {
    const G = interactionMatrix(seenBy(correction), geometry);
    const unit = unitVectors(geometry.slopeCount);
    return { shape, write: (index, out) => G.applyAdjoint(unit(index), out) };
  }
  const { measured, model } = calibration;
  const main = mainSensors(geometry);
  let T: NdArray | undefined;
  const rows = geometry.sensors.flatMap(({ valid }, sensor) => {
    const own = model.indices.indexOf(sensor);
    let matrix = measured;
    // A low-order sensor that was not measured sees the model's mirrors take the real ones' shapes.
    if (own < 0 && !main.includes(sensor)) {
      T ??= translation(model.geometry, measured, model.matrix, inverse).matrix;
      matrix = matmul(modelOf([sensor], geometry, correction).matrix, T, { threads: inverse.threads });
    }
    const start = own < 0 ? 0 : model.geometry.sensors[own].packedStart;
    return Array.from({ length: 2 * valid.length }, (_, slope) => rowOf(matrix, start + slope));
  });
  return { shape, write: (index, out) => out.set(rows[index]) };
}

function inverseRows({ geometry, correction, calibration, inverse }: Job): Rows {
  checkSeen(correction);
  const model = calibration?.model ?? modelOf([...geometry.sensors.keys()], geometry, correction);
  const A = calibration?.measured ?? model.matrix;
  const { weights, ...inverted } = dampedInverse(A, inverse);
  if (inverted.kept === 0)
    throw new InputError("No actuator lies in the sensors' beams, so there is nothing to invert.");
  const matrix = matmul(weights, A, { transposeB: true, threads: inverse.threads });
  return {
    shape: matrix.shape,
    sensors: model.indices,
    inverted,
    write: (index, out) => out.set(rowOf(matrix, index)),
  };
}

function wavefrontRows(job: Job): Rows {
  const { system, geometry } = job;
  const { size, valid } = geometry.corners;
  const outputs = geometry.targets.length * valid.length;
  const { settings } = mergeOptions(system, { ...job.settings, method: methodFor(job, outputs) });
  const estimator = reconstructorFor(geometry, settings);
  const unit = unitVectors(estimator.outputLength);
  return {
    shape: [outputs, geometry.slopeCount],
    method: estimator.method,
    notes: estimator.notes,
    write(index, out) {
      estimator.transpose(unit(Math.floor(index / valid.length) * size * size + valid[index % valid.length]), out);
    },
  };
}

export const KINDS: Record<MatrixKind, (job: Job, kind: MatrixKind) => Rows> = {
  control: controlRows,
  "high-order": controlRows,
  "low-order": controlRows,
  interaction: interactionRows,
  inverse: inverseRows,
  wavefront: wavefrontRows,
};
