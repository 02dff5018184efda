// What the sections share: the unit square, and the paper's operator.
import type { Operator } from "@ao/core";
import {
  type Coefficient,
  functionSpace,
  gridMesh,
  interpolate,
  massMatrix,
  type Mesh,
  stiffnessMatrix,
} from "@ao/fem";
import type { EllipticMatrices } from "@ao/priors";
import { combine } from "@ao/sparse";
import { type Panel, savePicture } from "../support/picture.js";

/** A field in the plane. */
export type Formula = (x: number, y: number) => number;

/** The unit square with n points a side. */
export const square = (n: number): Mesh => gridMesh([n - 1, n - 1]);

export const atNodes = (mesh: Mesh, formula: Formula): Float64Array =>
  interpolate(functionSpace(mesh, "P1"), ([x, y]: Float64Array) => formula(x, y)).values;

/** κ² − ∇·Θ∇ with an insulated boundary, as in equation (4). */
export function matricesOf(mesh: Mesh, kappaSquared: number, theta: Coefficient = 1): Required<EllipticMatrices> {
  const V = functionSpace(mesh, "P1");
  const M = massMatrix(V);
  return { K: combine([kappaSquared, M], [1, stiffnessMatrix(V, theta)]), M };
}

export function times(A: Operator, x: Float64Array): Float64Array {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

export const rms = (values: Float64Array): number =>
  Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);

export const relativeError = (estimate: Float64Array, truth: Float64Array): number =>
  rms(estimate.map((value, i) => value - truth[i])) / rms(truth);

export const draw = (name: string, title: string, subtitle: string, ...rows: Panel[][]): Promise<void> =>
  savePicture("whittle-matern", name, { title, subtitle, rows });
