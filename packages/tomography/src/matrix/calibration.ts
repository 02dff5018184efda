// Lets a measured interaction matrix D stand for the mirrors. The controller works with the model's mirrors, whose
// matrix is G, and its commands c are translated to those, T c, with which the real ones give the same slopes.
import type { NdArray } from "@ao/core";
import { addScaled, dot, scaleInPlace } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import type { Correction, Geometry } from "@ao/optics/internal";
import type { ControlMatrixOptions, ModelComparison } from "./api.js";
import { dampedInverse, type InverseOptions } from "./damped-inverse.js";
import { checkBelievable, checkMeasured, compareWithModel, measuredSensors, type Model, modelOf } from "./measured.js";

export interface Calibration {
  readonly measured: NdArray;
  readonly model: Model;
  readonly comparison: ModelComparison;
}

/** Checks the option `measured`, if it is given, against the model. */
export function calibrationOf(
  geometry: Geometry,
  correction: Correction,
  { measured: given, check = true }: ControlMatrixOptions,
): Calibration | undefined {
  if (given === undefined) return undefined;
  const measured = checkMeasured("measured", given);
  const model = modelOf(measuredSensors("measured", measured.shape, geometry, correction), geometry, correction);
  if (check) checkBelievable("measured", model, measured);
  return { measured, model, comparison: compareWithModel(model, measured.data) };
}

/**
 * The T for which `to` · T is nearest to `from`. The modes that the sensors hardly see, such as piston and waffle,
 * fall back on t I, with t the best single factor: T = t I + to⁺ (from − t · to).
 */
export function translation(from: NdArray, to: NdArray, options: InverseOptions) {
  const { threads } = options;
  const { weights, ...inverted } = dampedInverse(to, options);
  const factor = dot(to.data, from.data) / dot(to.data, to.data);
  const rest = { data: to.data.slice(), shape: to.shape };
  scaleInPlace(rest.data, -factor);
  addScaled(rest.data, 1, from.data);
  const matrix = matmul(weights, matmul(to, rest, { transposeA: true, threads }), { threads });
  for (let at = 0; at < matrix.data.length; at += matrix.shape[0] + 1) matrix.data[at] += factor;
  return { matrix, inverted };
}
