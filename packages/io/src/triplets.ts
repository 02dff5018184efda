// What the readers and writers of sparse matrices share.
import { InputError, type Triplets } from "@ao/core";
import { describe, formatShape } from "@ao/core/internal";
import { allocate } from "./source.js";

export interface TypedTriplets extends Triplets {
  readonly rowIndices: Int32Array;
  readonly columnIndices: Int32Array;
  readonly values: Float64Array;
}

export const LARGEST_INT32 = 2 ** 31 - 1;

export function allocateTriplets(
  name: string,
  shape: readonly number[],
  count: number,
  complex = false,
): TypedTriplets {
  return {
    shape: [...shape],
    rowIndices: allocate(name, Int32Array, count),
    columnIndices: allocate(name, Int32Array, count),
    values: allocate(name, Float64Array, complex ? 2 * count : count),
    ...(complex && { complex }),
  };
}

/** The first `count` entries, not copied. */
export function firstEntries(matrix: TypedTriplets, count: number): TypedTriplets {
  return {
    ...matrix,
    rowIndices: matrix.rowIndices.subarray(0, count),
    columnIndices: matrix.columnIndices.subarray(0, count),
    values: matrix.values.subarray(0, matrix.complex ? 2 * count : count),
  };
}

export function checkSparseShape(name: string, shape: readonly number[]): void {
  if (shape.length === 2 && shape.every((n) => Number.isInteger(n) && n >= 0 && n <= LARGEST_INT32)) return;
  throw new InputError(`${name} has shape ${formatShape(shape)}, expected two lengths from 0 to ${LARGEST_INT32}.`);
}

export function checkIndices(name: string, indices: ArrayLike<number>, length: number): void {
  for (let k = 0; k < indices.length; k++) {
    if (Number.isInteger(indices[k]) && indices[k] >= 0 && indices[k] < length) continue;
    throw new InputError(`${name} index of entry ${k} is ${describe(indices[k])}, expected 0 to ${length - 1}.`);
  }
}

/** The line (row or column) of each entry of a compressed matrix, from where each line starts. */
export function expandPointers(name: string, pointers: Float64Array, lines: number, capacity: number): Int32Array {
  const rises = pointers.every((at, i) => Number.isInteger(at) && (i === 0 ? at === 0 : at >= pointers[i - 1]));
  if (pointers.length !== lines + 1 || !rises || pointers[lines] > capacity) {
    throw new InputError(`${name} is damaged: expected ${lines + 1} pointers that rise from 0 to at most ${capacity}.`);
  }
  const indices = allocate(name, Int32Array, pointers[lines]);
  for (let line = 0; line < lines; line++) indices.fill(line, pointers[line], pointers[line + 1]);
  return indices;
}

export function transposed<T extends Triplets>(matrix: T): T {
  const { shape, rowIndices, columnIndices } = matrix;
  return { ...matrix, shape: [shape[1], shape[0]], rowIndices: columnIndices, columnIndices: rowIndices };
}

const DIGIT_BITS = 16;

/** A stable radix sort of `order` by `keys`, whose memory does not grow with `length`, the bound on the keys. */
function sortBy(order: Int32Array, keys: ArrayLike<number>, length: number): Int32Array {
  const mask = (1 << DIGIT_BITS) - 1;
  for (let shift = 0; 2 ** shift < length; shift += DIGIT_BITS) {
    const starts = new Int32Array(Math.min(mask, length >> shift) + 2);
    for (let k = 0; k < order.length; k++) starts[((keys[k] >> shift) & mask) + 1]++;
    for (let digit = 1; digit < starts.length; digit++) starts[digit] += starts[digit - 1];
    const sorted = new Int32Array(order.length);
    for (let k = 0; k < order.length; k++) sorted[starts[(keys[order[k]] >> shift) & mask]++] = order[k];
    order = sorted;
  }
  return order;
}

/** The entries row by row and within a row by column, with those at one place added up. */
export function sortedByRow(name: string, matrix: Triplets): TypedTriplets {
  const { shape, rowIndices, columnIndices, values, complex } = matrix;
  const unsorted = allocate(name, Int32Array, rowIndices.length).map((_, k) => k);
  const order = sortBy(sortBy(unsorted, columnIndices, shape[1]), rowIndices, shape[0]);
  const sorted = allocateTriplets(name, shape, order.length, complex);
  const width = complex ? 2 : 1;
  let last = -1;
  for (const k of order) {
    const isNew =
      last < 0 || sorted.rowIndices[last] !== rowIndices[k] || sorted.columnIndices[last] !== columnIndices[k];
    if (isNew) last++;
    sorted.rowIndices[last] = rowIndices[k];
    sorted.columnIndices[last] = columnIndices[k];
    for (let part = 0; part < width; part++) {
      const value = values[k * width + part];
      sorted.values[last * width + part] = isNew ? value : sorted.values[last * width + part] + value;
    }
  }
  return firstEntries(sorted, last + 1);
}

export const sortedByColumn = (name: string, matrix: Triplets): TypedTriplets =>
  transposed(sortedByRow(name, transposed(matrix)));

/** Where each of `lines` lines starts among sorted indices, and where the last ends. */
export function pointersOf(name: string, indices: Int32Array, lines: number): Int32Array {
  const pointers = allocate(name, Int32Array, lines + 1);
  for (const line of indices) pointers[line + 1]++;
  for (let line = 0; line < lines; line++) pointers[line + 1] += pointers[line];
  return pointers;
}
