// The error budget's trace, taken with dense matrices and real-space covariances.
import { toDense } from "@ao/core";
import { fromRows } from "@ao/core/internal";
import { matmul, transpose } from "@ao/linalg";
import {
  illumination,
  mirrorPath,
  orthonormalise,
  PHASE,
  positionOf,
  removeComponents,
  seenBy,
  truthOf,
} from "@ao/optics/internal";
import { controlLaw } from "../src/control/law.js";
import { forEachNoiseBlock, slopePhaseMatrix, slopeSlopeMatrix } from "../src/covariance/matrices.js";

const scalarProduct = (A, B) => A.data.reduce((sum, value, i) => sum + value * B.data[i], 0);

/**
 * Each target's rms errors in a loop of gain 1 and a whole delay, whose commands are those of one earlier frame. The
 * first mirror that a target sees must be its finest.
 */
export function exactBudget(system) {
  const law = controlLaw(system);
  const { correction } = law;
  const truth = truthOf(system);
  const size = (truth.corners.size - 1) * system.truth.samples;
  const light = illumination(truth.pupil, size);
  const grid = { size, pitch: truth.diameter / size, valid: Int32Array.from(light.keys()).filter((i) => light[i] > 0) };
  const total = light.reduce((sum, share) => sum + share);
  const roots = Float64Array.from(grid.valid, (i) => Math.sqrt(light[i] / total));
  const points = Array.from(roots, (_, k) => positionOf(grid, k));
  const shapes = [() => 1, ...truth.unseenModes.map((mode) => PHASE[mode])];
  const modes = orthonormalise(shapes.map((shape) => roots.map((root, k) => root * shape(points[k]))));

  /** A vector over the lit samples for each column, weighted and without the modes. */
  const columnsOf = ({ data, shape: [, columns] }, rows = [...roots.keys()]) =>
    Array.from({ length: columns }, (_, column) => {
      const vector = roots.map((root, k) => root * data[rows[k] * columns + column]);
      removeComponents(vector, modes);
      return vector;
    });
  const structure = fromRows(
    points.map(([x, y]) =>
      roots.map((_, k) => truth.turbulence.structureFunction(Math.hypot(x - points[k][0], y - points[k][1]))),
    ),
  );
  const varianceOf = (vectors) => {
    const weights = fromRows(vectors.map((vector) => vector.map((value, k) => value * roots[k])));
    return -scalarProduct(matmul(weights, structure), weights) / 2;
  };
  const uncorrected = -varianceOf(modes);

  const C = toDense(law.high.map);
  if (law.low) toDense(law.low.map).data.forEach((value, i) => (C.data[i] += value));
  const slopeSlope = slopeSlopeMatrix(truth, "area");
  const { delay, frameRate } = correction.loop;

  return truth.targets.map((direction, target) => {
    const shapes = columnsOf(toDense(mirrorPath(seenBy(correction, target), grid, { direction })), grid.valid);
    const transposedR = matmul(C, fromRows(shapes), { transposeA: true });
    const gram = matmul(transposedR, transposedR, { transposeB: true });
    const [instant, lagging] = [0, delay / frameRate].map((horizon) => {
      const slopePhase = fromRows(
        columnsOf(transpose(slopePhaseMatrix({ ...truth, corners: grid, targets: [direction], horizon }, "area"))),
      );
      return uncorrected - 2 * scalarProduct(transposedR, slopePhase) + scalarProduct(gram, slopeSlope);
    });
    let noise = 0;
    forEachNoiseBlock(truth, (x, y, xx, xy, yy) => {
      const at = (row, column) => gram.data[row * truth.slopeCount + column];
      noise += xx * at(x, x) + 2 * xy * at(x, y) + yy * at(y, y);
    });
    const [finest] = seenBy(correction, target).mirrors;
    const span = orthonormalise(shapes.slice(finest.start, finest.start + finest.valid.length));
    const fitting = uncorrected - varianceOf(span);
    return {
      total: Math.sqrt(lagging + noise),
      tomography: Math.sqrt(instant - fitting),
      noise: Math.sqrt(noise),
      fitting: Math.sqrt(fitting),
      delay: Math.sqrt(lagging - instant),
    };
  });
}
