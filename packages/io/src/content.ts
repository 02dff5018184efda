// What each format's reader lists, and the step between its dense and sparse forms.
import { InputError, type Triplets } from "@ao/core";
import { formatBytes, formatShape, sizeOf } from "@ao/core/internal";
import { memoryArray } from "./binary-array.js";
import { isWideInteger } from "./elements.js";
import { allocate } from "./source.js";
import type { StoredArray } from "./stored-array.js";
import { allocateTriplets, checkSparseShape } from "./triplets.js";
import type { ArrayVariable, Chunk, Dtype, Header, SparseVariable, Variable } from "./types.js";

/** The name of the variable in a file that gives it none. */
export const UNNAMED_VARIABLE = "data";

/** A sparse matrix is not filled in beyond this many numbers: 1 GiB of float64. */
const MOST_FILLED_NUMBERS = 2 ** 27;

export interface ArrayContent {
  readonly kind: "array";
  readonly name: string;
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  readonly complex: boolean;
  readonly header?: Header;
  /** Checks the data as far as the format allows, and gives access to them. */
  readonly open: () => StoredArray;
}

export type Content = ArrayContent | Exclude<Variable, ArrayVariable>;

export function loadNumbers(array: StoredArray, name: string): Float64Array {
  const data = allocate(name, Float64Array, sizeOf(array.shape) * (array.complex ? 2 : 1));
  if (data.length > 0) array.readAll(data);
  return data;
}

const isBeyondSafeIntegers = (value: number | bigint): boolean =>
  Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER && Number.isFinite(value);

function* checkedChunks(array: StoredArray): Iterable<Chunk> {
  let isChecked = false;
  for (const chunk of array.chunks()) {
    if (!isChecked && chunk.some(isBeyondSafeIntegers)) {
      array.checkLargeIntegers?.();
      isChecked = true;
    }
    yield chunk;
  }
}

export function chunksOf(content: ArrayContent, exact = true): Iterable<Chunk> {
  const array = content.open();
  if (sizeOf(content.shape) === 0) return [];
  return exact && array.checkLargeIntegers ? checkedChunks(array) : array.chunks();
}

/** An array's values as float64, unless that would round one. */
export function readExactly(content: ArrayContent, name: string): Float64Array {
  const array = content.open();
  if (isWideInteger(content.dtype) && sizeOf(content.shape) > 0) {
    for (const chunk of array.chunks()) for (const value of chunk) toExactFloat(value, name);
  }
  return loadNumbers(array, name);
}

export function toExactFloat(value: number | bigint, name: string): number {
  const float = Number(value);
  if (typeof value === "number" || BigInt(float) === value) return float;
  throw new InputError(`${name} holds the integer ${value}, which float64 would round.`);
}

export function toDenseContent(matrix: SparseVariable, label: string): ArrayContent {
  const { name, shape, dtype, complex } = matrix;
  const width = complex ? 2 : 1;
  if (sizeOf(shape) * width > MOST_FILLED_NUMBERS) {
    const size = formatBytes(8 * width * sizeOf(shape));
    throw new InputError(
      `${label} is a sparse matrix of shape ${formatShape(shape)}, which would take ${size} as a dense array; keep it sparse, in mtx, npz or mat.`,
    );
  }
  function open(): StoredArray {
    const { rowIndices, columnIndices, values } = matrix.readAll();
    const data = allocate(label, Float64Array, sizeOf(shape) * width);
    for (let k = 0; k < rowIndices.length; k++) {
      const at = (rowIndices[k] * shape[1] + columnIndices[k]) * width;
      for (let part = 0; part < width; part++) data[at + part] += values[k * width + part];
    }
    return { ...memoryArray(data, label, shape, complex), dtype };
  }
  return { kind: "array", name, shape, dtype, complex, open };
}

export function nonzeroEntries(array: ArrayContent, label: string): Triplets {
  const { shape, complex } = array;
  checkSparseShape(label, shape);
  const [data, width] = [readExactly(array, label), complex ? 2 : 1];
  const isNonzero = (at: number): boolean => data[at] !== 0 || data[at + width - 1] !== 0;
  let count = 0;
  for (let at = 0; at < data.length; at += width) if (isNonzero(at)) count++;
  const matrix = allocateTriplets(label, shape, count, complex);
  for (let at = 0, k = 0; at < data.length; at += width) {
    if (!isNonzero(at)) continue;
    for (let part = 0; part < width; part++) matrix.values[k * width + part] = data[at + part];
    matrix.rowIndices[k] = Math.floor(at / width / shape[1]);
    matrix.columnIndices[k++] = (at / width) % shape[1];
  }
  return matrix;
}
