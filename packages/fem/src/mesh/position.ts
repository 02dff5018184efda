// Calls of users' functions of position.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { OfPosition } from "./api.js";

/** Calls a function at a point. Coordinates that the point lacks are 0. */
export const callAt = <T>(f: OfPosition<T>, point: ArrayLike<number>): T =>
  f(point[0], point.length > 1 ? point[1] : 0, point.length > 2 ? point[2] : 0);

export const formatPoint = (point: ArrayLike<number>): string =>
  `(${Array.from(point, (value) => Number(value.toPrecision(10))).join(", ")})`;

export function badValueAt(name: string, value: unknown, point: ArrayLike<number>, expected: string): InputError {
  return new InputError(`${name} gives ${describe(value)} at ${formatPoint(point)}, expected ${expected}.`);
}

/** Writes the centre of `count` vertices to `out`. A coordinate that they all share comes out exactly. */
export function centroid(
  points: ArrayLike<number>,
  vertices: ArrayLike<number>,
  at: number,
  count: number,
  out: Float64Array,
): Float64Array {
  const space = out.length;
  for (let k = 0; k < space; k++) {
    const first = points[vertices[at] * space + k];
    let sum = 0;
    for (let i = 1; i < count; i++) sum += points[vertices[at + i] * space + k] - first;
    out[k] = first + sum / count;
  }
  return out;
}
