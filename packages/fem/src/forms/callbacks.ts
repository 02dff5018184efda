// What users' functions of position return.
import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import { formatPoint } from "../support.js";
import { describeShape } from "./expression.js";

const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

/** The shape of a number, a vector or a matrix, judged by its first entry. */
export function shapeOfResult(result: unknown, x: Float64Array): number[] {
  const shape: number[] = [];
  let entry = result;
  for (; isList(entry) && shape.length < 2; entry = entry[0]) shape.push(entry.length);
  if (typeof entry === "number") return shape;
  throw new InputError(
    `A function of position gave ${describe(result)} at ${formatPoint(x)}, expected a number, or a vector or a matrix of numbers.`,
  );
}

export function refuseResult(result: unknown, shape: readonly number[], x: Float64Array): never {
  throw new InputError(
    `A function of position gave ${describe(result)} at ${formatPoint(x)}, expected ${describeShape(shape)} as at other points.`,
  );
}

/** Copies a list of numbers to every `stride`th place from `start`, and tells whether it was one of this length. */
function storeRow(row: unknown, length: number, out: Float64Array, start: number, stride: number): boolean {
  if (!isList(row) || row.length !== length) return false;
  for (let i = 0; i < length; i++) {
    const entry = row[i];
    if (typeof entry !== "number") return false;
    out[start + i * stride] = entry;
  }
  return true;
}

/** The same for a vector or a matrix. */
export function storeResult(
  result: unknown,
  shape: readonly number[],
  out: Float64Array,
  start: number,
  stride: number,
): boolean {
  if (shape.length === 1) return storeRow(result, shape[0], out, start, stride);
  if (!isList(result) || result.length !== shape[0]) return false;
  for (let i = 0; i < shape[0]; i++) {
    if (!storeRow(result[i], shape[1], out, start + i * shape[1] * stride, stride)) return false;
  }
  return true;
}
