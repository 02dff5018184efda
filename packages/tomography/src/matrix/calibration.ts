// Lets a measured interaction matrix D stand for the mirrors. The controller works with the model's mirrors, whose
// matrix is G, and its commands c are translated to those, T c, with which the real ones give the same slopes.
import type { NdArray } from "@ao/core";
import { addScaled, concatenated, dot } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { type Correction, type Geometry, illumination } from "@ao/optics/internal";
import type { ControlMatrixOptions, ModelComparison } from "./api.js";
import { dampedInverse, type InverseOptions } from "./damped-inverse.js";
import { checkBelievable, checkMeasured, compareWithModel, measuredSensors, type Model, modelOf } from "./measured.js";

export interface Calibration {
  readonly measured: NdArray;
  readonly model: Model;
  readonly comparison: ModelComparison;
}

/** That of a subaperture that is a third lit, or less. */
const LEAST_TRUST = 0.01;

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
 * How far each slope is trusted. Where a subaperture is partly dark the model averages over all of it, and a real
 * sensor over its light, so the two differ even if the mirrors do not.
 */
function trustIn({ sensors, pupil }: Geometry): Float64Array {
  return concatenated(
    sensors.flatMap((sensor) => {
      const lit = illumination(pupil, sensor.size, sensor);
      const trustOf = (cell: number): number => (sensor.isLowOrder ? 1 : Math.max(lit[cell] ** 4, LEAST_TRUST));
      return [0, 1].map(() => Array.from(sensor.valid, trustOf));
    }),
  );
}

/**
 * The T for which `to` · T is nearest to `from`, over the slopes of a geometry. The modes that the sensors hardly see,
 * such as piston and waffle, fall back on t I, with t the best single factor: T = t I + to⁺ (from − t · to).
 */
export function translation(geometry: Geometry, from: NdArray, to: NdArray, options: InverseOptions) {
  const { threads } = options;
  const trust = trustIn(geometry);
  const [A, rest] = [to, from].map(({ data, shape }) => ({
    data: data.map((value, at) => value * trust[Math.floor(at / shape[1])]),
    shape,
  }));
  const { weights, ...inverted } = dampedInverse(A, options);
  const factor = dot(A.data, rest.data) / dot(A.data, A.data);
  addScaled(rest.data, -factor, A.data);
  const matrix = matmul(weights, matmul(A, rest, { transposeA: true, threads }), { threads });
  for (let at = 0; at < matrix.data.length; at += matrix.shape[0] + 1) matrix.data[at] += factor;
  return { matrix, inverted };
}
