// Small helpers on row-major matrices.
import type { NdArray, Operator } from "@ao/core";
import { sizeOf } from "@ao/core/internal";

export const zeros = (...shape: number[]): NdArray => ({ data: new Float64Array(sizeOf(shape)), shape });

/** A view of one index of the first axis. */
export function slice({ data, shape }: NdArray, index: number): NdArray {
  const rest = shape.slice(1);
  const length = sizeOf(rest);
  return { data: data.subarray(index * length, (index + 1) * length), shape: rest };
}

/** Arrays of one shape, along a new first axis. */
export function stack(parts: readonly NdArray[]): NdArray {
  const result = zeros(parts.length, ...parts[0].shape);
  parts.forEach(({ data }, i) => result.data.set(data, i * data.length));
  return result;
}

/** The rows of all the blocks, with zeros to the right of those that are narrower than the last. */
export function joinRows(blocks: readonly NdArray[]): NdArray {
  const width = blocks[blocks.length - 1].shape[1];
  const rows = blocks.flatMap((block) => Array.from({ length: block.shape[0] }, (_, i) => slice(block, i).data));
  const result = zeros(rows.length, width);
  rows.forEach((row, i) => result.data.set(row, i * width));
  return result;
}

/** A copy of the top left corner. */
export function corner(A: NdArray, rows: number, columns: number): NdArray {
  const result = zeros(rows, columns);
  for (let i = 0, at = 0; i < rows; i++, at += A.shape[1])
    result.data.set(A.data.subarray(at, at + columns), i * columns);
  return result;
}

/** The product of A with each row, in rows. */
export function applyToRows(A: Operator, rows: NdArray): NdArray {
  const images = zeros(rows.shape[0], A.rows);
  for (let k = 0; k < rows.shape[0]; k++) A.apply(slice(rows, k).data, slice(images, k).data);
  return images;
}

/** Σ factors[t] · terms[t], over the first axis. */
export function combineTerms(factors: Float64Array, terms: NdArray): NdArray {
  const { data, shape } = zeros(...terms.shape.slice(1));
  for (let t = 0; t < factors.length; t++) {
    for (let i = 0, at = t * data.length; i < data.length; i++) data[i] += factors[t] * terms.data[at + i];
  }
  return { data, shape };
}

/** The first 4 `quarter` rows of A x. Four distant rows at a time keep both the adder and the memory busy. */
function multiplyQuarters(A: Float64Array, x: Float64Array, out: Float64Array, quarter: number, columns: number): void {
  const stride = quarter * columns;
  for (let i = 0, at = 0; i < quarter; i++) {
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let j = 0; j < columns; j++, at++) {
      const value = x[j];
      sum0 += A[at] * value;
      sum1 += A[at + stride] * value;
      sum2 += A[at + 2 * stride] * value;
      sum3 += A[at + 3 * stride] * value;
    }
    out[i] = sum0;
    out[i + quarter] = sum1;
    out[i + 2 * quarter] = sum2;
    out[i + 3 * quarter] = sum3;
  }
}

/** A x. It reads A where it lies, whereas `matmul` would first copy it. */
export function multiply({ data, shape }: NdArray, x: Float64Array, out?: Float64Array): Float64Array {
  const [rows, columns] = shape;
  out ??= new Float64Array(rows);
  multiplyQuarters(data, x, out, rows >> 2, columns);
  for (let i = rows - (rows % 4); i < rows; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += data[i * columns + j] * x[j];
    out[i] = sum;
  }
  return out;
}
