// Each kind of matrix as a source of rows.
import { InputError, type NdArray } from "@ao/core";
import { matmul } from "@ao/linalg";
import { type Correction, interactionMatrix, seenBy } from "@ao/optics/internal";
import { mergeOptions } from "../control/options.js";
import { reconstructorFor } from "../reconstructor.js";
import type { MatrixKind } from "./api.js";
import { translation } from "./calibration.js";
import { controlRows } from "./control-rows.js";
import { dampedInverse } from "./damped-inverse.js";
import { type Job, methodFor, rowOf, type Rows, unitVectors } from "./job.js";
import { mainSensors, modelOf } from "./measured.js";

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
