// A measured interaction matrix D beside the model's G: whose slopes it holds, and whether it can be believed.
import { type FloatArray, InputError, type NdArray, toDense } from "@ao/core";
import { checkArray, checkFloatArray, dot, formatShape, largestMagnitude, norm, rounded } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import {
  type Correction,
  type Geometry,
  interactionMatrix,
  seenBy,
  type SensorGeometry,
  withSensors,
} from "@ao/optics/internal";
import { checkFits } from "../memory.js";
import type { ModelComparison } from "./api.js";
import { dampedInverse } from "./damped-inverse.js";

/** The model's interaction matrix for some of the sensors. */
export interface Model {
  /** Their indices in the system. */
  readonly indices: readonly number[];
  /** The system with only those sensors. */
  readonly geometry: Geometry;
  readonly matrix: NdArray;
}

/** Below this the two differ by more than a misregistration of about half a subaperture, or a wrong coupling. */
const LEAST_CORRELATION = 0.6;
/** Of the way from what the model's mirror would explain of random slopes to all of them. */
const LEAST_EXPLAINED = 0.6;
/** Beyond these, squares of squares could leave float64's range. */
const [SMALLEST_PEAK, LARGEST_PEAK] = [1e-30, 1e30];

const isPlacedAlike = (a: SensorGeometry, b: SensorGeometry): boolean =>
  a.size === b.size &&
  a.rotation === b.rotation &&
  a.offset.join() === b.offset.join() &&
  a.valid.join() === b.valid.join();

/** Why one sensor's matrix could not serve all these, if it could not. */
function whyNotShared(indices: readonly number[], { sensors }: Geometry, { mirrors }: Correction): string | undefined {
  const unlike = indices.find((index) => !isPlacedAlike(sensors[index], sensors[indices[0]]));
  if (unlike !== undefined) return `sensors[${unlike}] differs from sensors[${indices[0]}] in size, mask or placement`;
  const raised = mirrors.findIndex(({ range }) => range !== 0);
  return raised < 0 ? undefined : `each sensor sees another part of mirrors[${raised}], which is not in the pupil`;
}

/** The high-order sensors, or all if there are none. */
export function mainSensors({ sensors }: Geometry): number[] {
  const indices = [...sensors.keys()];
  const high = indices.filter((index) => !sensors[index].isLowOrder);
  return high.length > 0 ? high : indices;
}

/** The sensors whose slopes a measured matrix of this shape holds. */
export function measuredSensors(name: string, shape: readonly number[], geometry: Geometry, correction: Correction) {
  const own = correction.mirrors.findIndex(({ target }) => target !== undefined);
  if (own >= 0) throw new InputError(`${name} cannot stand for mirrors[${own}], which the sensors do not see.`);
  const main = mainSensors(geometry);
  const countOf = (indices: number[]): number =>
    indices.reduce((sum, index) => sum + 2 * geometry.sensors[index].valid.length, 0);
  const fits = (indices: number[]): boolean => shape.join() === [countOf(indices), correction.commandCount].join();
  const obstacle = whyNotShared(main, geometry, correction);
  const choices = [[...geometry.sensors.keys()], main, ...(obstacle ? [] : [main.slice(0, 1)])];
  const found = choices.find(fits);
  if (found) return found;
  const shapes = new Set(choices.map((indices) => formatShape([countOf(indices), correction.commandCount])));
  const reason = obstacle && fits(main.slice(0, 1)) ? `; one sensor's will not do, as ${obstacle}` : "";
  const expected = `${[...shapes].join(" or ")} for the system's valid slopes and actuators`;
  throw new InputError(`${name} has shape ${formatShape(shape)}, expected ${expected}${reason}.`);
}

export function modelOf(indices: readonly number[], whole: Geometry, correction: Correction): Model {
  const geometry = withSensors(
    whole,
    indices.map((index) => whole.sensors[index]),
  );
  const { slopeCount } = geometry;
  const { commandCount } = correction;
  const bytes = 8 * commandCount * (3 * slopeCount + 3 * commandCount);
  checkFits(`Interaction matrices of ${slopeCount} slopes and ${commandCount} commands`, bytes, 2);
  return { indices, geometry, matrix: toDense(interactionMatrix(seenBy(correction), geometry)) };
}

/** Checks the values of a measured matrix, and gives them in float64. */
export function checkMeasured(name: string, measured: NdArray<FloatArray>): NdArray {
  checkArray(name, measured, 2);
  checkFloatArray(`${name}.data`, measured.data);
  const { data, shape } = measured;
  const bad = data.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) {
    const place = `row ${Math.floor(bad / shape[1])}, column ${bad % shape[1]}`;
    throw new InputError(`${name} holds ${data[bad]} at ${place}, expected finite values.`);
  }
  const peak = largestMagnitude(data);
  if (peak < SMALLEST_PEAK || peak > LARGEST_PEAK) {
    const expected = `from ${SMALLEST_PEAK} to ${LARGEST_PEAK}`;
    throw new InputError(`The largest value of ${name} is ${rounded(peak)} in size, expected ${expected}.`);
  }
  return { data: data instanceof Float64Array ? data : Float64Array.from(data), shape };
}

export function compareWithModel({ geometry, matrix }: Model, measured: Float64Array): ModelComparison {
  const sign = dot(measured, matrix.data) < 0 ? -1 : 1;
  const [, commands] = matrix.shape;
  // Sensor by sensor, since one that is wrong would hide among several that are right.
  const cosines = mainSensors(geometry).map((index) => {
    const { packedStart, valid } = geometry.sensors[index];
    const [a, b] = [measured, matrix.data].map((data) =>
      data.subarray(packedStart * commands, (packedStart + 2 * valid.length) * commands),
    );
    return (sign * dot(a, b)) / (norm(a) * norm(b)) || 0;
  });
  return { correlation: sign * Math.min(...cosines), scale: (sign * norm(measured)) / norm(matrix.data) };
}

/** Whether every sensor's part is like the model's, and of one sign. */
export const agrees = ({ correlation, scale }: ModelComparison): boolean =>
  Math.sign(scale) * correlation >= LEAST_CORRELATION;

/**
 * Whether the measured slopes are those of shapes that the model's mirrors could take. They still are if a mirror is
 * far from its place or its actuators are counted otherwise, but not if the slopes are out of order.
 */
function isGradient({ matrix }: Model, measured: NdArray): boolean {
  const { weights, kept } = dampedInverse(matrix, { threshold: 0 });
  const overlaps = matmul(matrix, measured, { transposeA: true });
  const explained = dot(overlaps.data, matmul(weights, overlaps).data) / norm(measured.data) ** 2;
  const byChance = kept / matrix.shape[0];
  return byChance < 1 && explained - byChance >= LEAST_EXPLAINED * (1 - byChance);
}

export const findingOf = ({ correlation }: ModelComparison): string =>
  `has a correlation of ${Number(correlation.toFixed(2))} with the model's`;

/** Refuses a matrix that no mirror could have given these sensors. `advice` ends the sentence. */
export function checkBelievable(name: string, model: Model, measured: NdArray, advice = ""): void {
  const comparison = compareWithModel(model, measured.data);
  if (agrees(comparison) || isGradient(model, measured)) return;
  const finding = `${name} ${findingOf(comparison)} interaction matrix, and its columns are not the slopes of any shape`;
  throw new InputError(`${finding}; check the slopes' order and signs and the sensors' masks${advice}.`);
}

/** A sentence on a matrix that is used although it is unlike the model's. */
export function doubtsOn(comparison: ModelComparison): string[] {
  if (agrees(comparison)) return [];
  const cause = "a mirror or a sensor may be turned, reversed or moved, or counted in another order";
  return [`The measured matrix ${findingOf(comparison)}, and is used as it is: ${cause}.`];
}
