import { type FloatArray, InputError, type NdArray, NumericalError } from "@ao/core";
import { checkFloatArray, checkRealOrComplexArray, describe, formatShape } from "@ao/core/internal";
import type { Arena } from "./arena.js";

export function isSingle(array: FloatArray): boolean {
  return array.BYTES_PER_ELEMENT === 4;
}

export function zeros(length: number, single: boolean): FloatArray {
  return single ? new Float32Array(length) : new Float64Array(length);
}

/** How many values make one entry. */
export function partsOf(matrix: { readonly complex?: boolean }): number {
  return matrix.complex ? 2 : 1;
}

export function matrixOf<T extends FloatArray>(data: T, rows: number, columns: number, complex = false): NdArray<T> {
  return complex ? { data, shape: [rows, columns], complex } : { data, shape: [rows, columns] };
}

/** Copies a matrix on to an arena's stack, making a real one complex if asked. */
export function pushMatrix(arena: Arena, matrix: NdArray<FloatArray>, complex: boolean): number {
  return complex && !matrix.complex ? arena.pushAsComplex(matrix.data) : arena.push(matrix.data);
}

/** Copies values out of a float64 arena. `name` is for the error if they have overflowed. */
export function takeValues(arena: Arena, pointer: number, length: number, name: string): Float64Array {
  const values = new Float64Array(length);
  if (!arena.readIfFinite(pointer, values)) throw new NumericalError(`${name} is too large for float64.`);
  return values;
}

/** Whether a value is plainly a good matrix. Unlike the checks that explain what is wrong, this allocates nothing. */
function isMatrix(matrix: NdArray<FloatArray>): boolean {
  if (!(matrix?.data instanceof Float64Array || matrix?.data instanceof Float32Array)) return false;
  const { data, shape } = matrix;
  if (shape?.length !== 2 || !Number.isInteger(shape[0]) || !Number.isInteger(shape[1])) return false;
  return shape[0] > 0 && shape[1] > 0 && shape[0] * shape[1] * partsOf(matrix) === data.length;
}

export function checkMatrix(name: string, matrix: NdArray<FloatArray>): void {
  if (isMatrix(matrix)) return;
  checkRealOrComplexArray(name, matrix, 2);
  checkFloatArray(`${name}.data`, matrix.data);
}

export function checkSquare(name: string, matrix: NdArray<FloatArray>): void {
  checkMatrix(name, matrix);
  if (matrix.shape[0] === matrix.shape[1]) return;
  throw new InputError(`${name} has shape ${formatShape(matrix.shape)}, expected a square matrix.`);
}

export function checkRows(name: string, matrix: NdArray<FloatArray>, rows: number): void {
  checkMatrix(name, matrix);
  if (matrix.shape[0] === rows) return;
  throw new InputError(`${name} has shape ${formatShape(matrix.shape)}, expected ${rows} rows.`);
}

export function checkField(name: string, matrix: NdArray<FloatArray>, complex: boolean): void {
  if (Boolean(matrix.complex) === complex) return;
  throw new InputError(`${name} is ${complex ? "real, expected complex" : "complex, expected real"} numbers.`);
}

/** Checks that the entries that will be read are finite. */
export function checkEntries(name: string, matrix: NdArray<FloatArray>, part: "all" | "lower" | "upper" = "all"): void {
  const { data } = matrix;
  const [rows, columns] = matrix.shape;
  const parts = partsOf(matrix);
  for (let i = 0; i < rows; i++) {
    const row = i * columns * parts;
    const end = row + (part === "lower" ? i + 1 : columns) * parts;
    for (let at = part === "upper" ? row + i * parts : row; at < end; at++) {
      if (Number.isFinite(data[at])) continue;
      const column = Math.floor((at - row) / parts);
      throw new InputError(`${name} holds ${data[at]} at row ${i}, column ${column}, expected finite values.`);
    }
  }
}

/** Checks a tolerance for deciding rank, and fills in the default: the rounding error of the decomposition. */
export function resolveTolerance(tolerance: number | undefined, shape: readonly number[]): number {
  if (tolerance === undefined) return Math.max(shape[0], shape[1], 4) * Number.EPSILON;
  if (typeof tolerance === "number" && tolerance >= 0 && tolerance < 1) return tolerance;
  throw new InputError(`tolerance is ${describe(tolerance)}, expected a number of at least 0 and below 1.`);
}
