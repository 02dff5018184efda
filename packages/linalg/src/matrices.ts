import type { FloatArray, NdArray } from "@ao/core";
import { checkArray, checkFloatArray } from "@ao/core/internal";

export function isSingle(array: FloatArray): boolean {
  return array.BYTES_PER_ELEMENT === 4;
}

export function zeros(length: number, single: boolean): FloatArray {
  return single ? new Float32Array(length) : new Float64Array(length);
}

/** Whether a value is plainly a good matrix. Unlike the checks that explain what is wrong, this allocates nothing. */
function isMatrix(matrix: NdArray<FloatArray>): boolean {
  if (!(matrix?.data instanceof Float64Array || matrix?.data instanceof Float32Array)) return false;
  const { data, shape } = matrix;
  if (shape?.length !== 2 || !Number.isInteger(shape[0]) || !Number.isInteger(shape[1])) return false;
  return shape[0] > 0 && shape[1] > 0 && shape[0] * shape[1] === data.length;
}

export function checkMatrix(name: string, matrix: NdArray<FloatArray>): void {
  if (isMatrix(matrix)) return;
  checkArray(name, matrix, 2);
  checkFloatArray(`${name}.data`, matrix.data);
}
