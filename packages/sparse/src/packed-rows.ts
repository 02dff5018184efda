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

/** Whether the four rows from this one on are the four before them, values too, moved right by four columns. */
function repeatsShiftedRows({ rowStarts, columnIndices, values }: Csr, row: number): boolean {
  const start = rowStarts[row];
  const length = start - rowStarts[row - 1];
  for (let k = 1; k <= 4; k++) if (rowStarts[row + k] !== start + k * length) return false;
  for (let at = start, from = start - 4 * length; from < start; at++, from++) {
    if (values[at] !== values[from] || columnIndices[at] !== columnIndices[from] + 4) return false;
  }
  return true;
}

export function packRows(A: Csr, layout: Layout): PackedRows {
  const { rowStarts, columnIndices } = A;
  const [rows, parts] = [A.shape[0], partsOf(A)];
  const stream = new Int32Array(rows + columnIndices.length);
  const values = new Float64Array(A.values.length);
  let used = 0;
  let stored = 0;
  for (let row = 0; row < rows;) {
    const start = rowStarts[row];
    const length = rowStarts[row + 1] - start;
    if (!A.complex && row + 4 <= rows && startsShiftedRows(A, row)) {
      const first = row;
      for (row += 4; row + 4 <= rows && repeatsShiftedRows(A, row);) row += 4;
      stream[used++] = -length;
      stream[used++] = row - first;
      for (let k = 0; k < 4 * length; k++) values[stored++] = A.values[start + (k & 3) * length + (k >> 2)];
    } else {
      row++;
      stream[used++] = length;
      for (let k = 0; k < parts * length; k++) values[stored++] = A.values[parts * start + k];
    }
    for (let k = 0; k < length; k++) stream[used++] = columnIndices[start + k];
  }
  return { parts, rows, stream: layout.add(stream.subarray(0, used)), values: layout.add(values.subarray(0, stored)) };
}

/** out = A x, for vectors at these offsets from `base`. */
export function multiplyPacked(kernels: SparseKernels, base: number, A: PackedRows, x: number, out: number): void {
  kernels.multiply(A.parts, A.rows, base + A.stream, base + A.values, base + x, base + out);
}
