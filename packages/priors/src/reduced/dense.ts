// Small helpers on row-major matrices.
import type { NdArray } from "@ao/core";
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

/** Σ factors[t] · terms[t], over the first axis. */
export function combineTerms(factors: Float64Array, terms: NdArray): NdArray {
  const { data, shape } = zeros(...terms.shape.slice(1));
  for (let t = 0; t < factors.length; t++) {
    for (let i = 0, at = t * data.length; i < data.length; i++) data[i] += factors[t] * terms.data[at + i];
  }
  return { data, shape };
}

/** A x. It reads A where it lies, whereas `matmul` would first copy it; four rows at a time keep the adder busy. */
export function multiply({ data, shape }: NdArray, x: Float64Array, out?: Float64Array): Float64Array {
  const [rows, columns] = shape;
  out ??= new Float64Array(rows);
  const last = rows - 1;
  for (let i = 0; i < rows; i += 4) {
    const [i1, i2, i3] = [Math.min(i + 1, last), Math.min(i + 2, last), Math.min(i + 3, last)];
    const [at0, at1, at2, at3] = [i * columns, i1 * columns, i2 * columns, i3 * columns];
    let [sum0, sum1, sum2, sum3] = [0, 0, 0, 0];
    for (let j = 0; j < columns; j++) {
      const value = x[j];
      sum0 += data[at0 + j] * value;
      sum1 += data[at1 + j] * value;
      sum2 += data[at2 + j] * value;
      sum3 += data[at3 + j] * value;
    }
    out[i] = sum0;
    out[i1] = sum1;
    out[i2] = sum2;
    out[i3] = sum3;
  }
  return out;
}
