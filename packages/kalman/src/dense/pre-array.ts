import type { NdArray } from "@ao/core";
import { lazy } from "@ao/core/internal";
import { loadKernels } from "../kernels.js";

// All dense filters share one memory: a tracker may hold thousands, and each memory takes gigabytes of address space.
const shared = lazy(() => {
  const kernels = loadKernels(1);
  return { kernels, address: kernels.exports.reserve(0), values: new Float64Array(0) };
});

/** A zeroed row-major matrix of an even width, which lasts until the next call. */
export function clearPreArray(rows: number, width: number): Float64Array {
  const scratch = shared();
  if (scratch.values.length < rows * width) {
    const { exports, view } = scratch.kernels;
    exports.release(scratch.address);
    exports.reserve(8 * rows * width);
    scratch.values = view(Float64Array, scratch.address, rows * width);
  }
  return scratch.values.fill(0, 0, rows * width);
}

/** Makes the first `count` rows of that matrix M lower triangular, and keeps M Mᵀ. */
export function triangularise(rows: number, width: number, count: number): void {
  const { kernels, address } = shared();
  kernels.exports.triangularise(address, rows, width, count);
}

/** Copies a row of a matrix to `start` in another array. */
export function placeRow(matrix: NdArray, row: number, to: Float64Array, start: number): void {
  const { data, shape } = matrix;
  const length = shape[1];
  for (let i = 0; i < length; i++) to[start + i] = data[row * length + i];
}

/** Fills a matrix from the block at `start` of an array whose rows are `width` long. */
export function takeBlock(from: Float64Array, start: number, width: number, matrix: NdArray): void {
  const { data, shape } = matrix;
  for (let row = 0, at = 0; row < shape[0]; row++) {
    for (let i = 0; i < shape[1]; i++) data[at++] = from[start + row * width + i];
  }
}
