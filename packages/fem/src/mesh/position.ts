// Calls of users' functions of position.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { formatPoint } from "../support.js";
import type { OfPosition } from "./api.js";

/**
 * Calls a function for the first time, and refuses one written as `(x, y) => …` or `(x) => x > 0.5`. JavaScript would
 * let those run and give nonsense. On a line, a point does convert to its one coordinate.
 */
export function firstCall<T>(name: string, f: OfPosition<T>, point: Float64Array): T {
  const refuse = (problem: string): never => {
    throw new InputError(`${name} ${problem}, expected it to take the list of coordinates, as in ([x, y]) => x * y.`);
  };
  if (f.length > 1) refuse(`has ${f.length} parameters`);
  const probe = point.slice();
  const valueOf = () => refuse("uses the point as a number");
  if (point.length > 1) Object.defineProperty(probe, "valueOf", { value: valueOf });
  return f(probe);
}

/** The same function, checked at its first call, and given a copy of each point so that it cannot change a mesh. */
export function guarded<T>(name: string, f: OfPosition<T>): OfPosition<T> {
  let copy: Float64Array | undefined;
  return (point) => {
    if (!copy) {
      copy = new Float64Array(point.length);
      return firstCall(name, f, point);
    }
    for (let k = 0; k < copy.length; k++) copy[k] = point[k];
    return f(copy);
  };
}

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
