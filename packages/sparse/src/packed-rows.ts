// A matrix in the form that assembly/rows.ts multiplies by.
import { type Csr, partsOf } from "./compressed.js";
import type { SparseKernels } from "./kernels.js";
import type { Layout } from "./resident.js";

/** Offsets in a `Resident`. */
export interface PackedRows {
  readonly parts: number;
  readonly rows: number;
  readonly stream: number;
  readonly values: number;
}

/** Whether each of the three rows after this one is the row before it, moved right by one column. */
function startsShiftedRows({ rowStarts, columnIndices }: Csr, row: number): boolean {
  const start = rowStarts[row];
  const length = rowStarts[row + 1] - start;
  for (let k = 2; k <= 4; k++) if (rowStarts[row + k] !== start + k * length) return false;
  for (let at = start; at < start + 3 * length; at++) {
    if (columnIndices[at + length] !== columnIndices[at] + 1) return false;
  }
  return length > 0;
}

export function packRows(A: Csr, layout: Layout): PackedRows {
  const { rowStarts, columnIndices } = A;
  const rows = A.shape[0];
  const stream = new Int32Array(rows + columnIndices.length);
  let values = A.values;
  let used = 0;
  for (let row = 0; row < rows;) {
    const start = rowStarts[row];
    const length = rowStarts[row + 1] - start;
    const shifted = !A.complex && row + 4 <= rows && startsShiftedRows(A, row);
    stream[used++] = shifted ? -length : length;
    for (let k = 0; k < length; k++) stream[used++] = columnIndices[start + k];
    if (shifted) {
      if (values === A.values) values = values.slice();
      for (let k = 0; k < 4 * length; k++) values[start + k] = A.values[start + (k & 3) * length + (k >> 2)];
    }
    row += shifted ? 4 : 1;
  }
  return { parts: partsOf(A), rows, stream: layout.add(stream.subarray(0, used)), values: layout.add(values) };
}

/** out = A x, for vectors at these offsets from `base`. */
export function multiplyPacked(kernels: SparseKernels, base: number, A: PackedRows, x: number, out: number): void {
  kernels.multiply(A.parts, A.rows, base + A.stream, base + A.values, base + x, base + out);
}
