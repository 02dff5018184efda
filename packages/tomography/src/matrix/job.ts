// What every kind of matrix is made from, and what it gives.
import type { NdArray } from "@ao/core";
import type { Method, System } from "@ao/optics";
import type { Correction, Geometry } from "@ao/optics/internal";
import type { ControllerOptions } from "../control/options.js";
import { checkStatic } from "../kalman/method.js";
import type { ControlMatrix } from "./api.js";
import type { Calibration } from "./calibration.js";
import type { InverseOptions } from "./damped-inverse.js";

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
export function methodFor({ system, geometry: { slopeCount }, settings }: Job, outputs: number): Method | undefined {
  const isSmall = 8 * slopeCount * (slopeCount + outputs) <= MOST_DENSE_BYTES;
  const named = settings.method ?? system.reconstructor?.method;
  checkStatic(named, "a matrix");
  return named ?? (isSmall ? "dense" : undefined);
}

export const rowOf = ({ data, shape: [, columns] }: NdArray, index: number): Float64Array =>
  data.subarray(index * columns, (index + 1) * columns);

/** Gives eᵢ, in one array that the next call overwrites. */
export function unitVectors(length: number): (index: number) => Float64Array {
  const unit = new Float64Array(length);
  return (index) => unit.fill(0).fill(1, index, index + 1);
}
