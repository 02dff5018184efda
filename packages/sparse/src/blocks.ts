// Taking matrices apart and putting them together.
import { InputError } from "@ao/core";
import { describe, formatShape } from "@ao/core/internal";
import { toIndices } from "./checks.js";
import { accumulate, ascending, type Csr, partsOf, transposed, widened } from "./compressed.js";
import { type SparseMatrix, storageOf, wrap } from "./matrix.js";

export function selectRows(A: Csr, rows: Int32Array): Csr {
  const rowStarts = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) rowStarts[i + 1] = A.rowStarts[rows[i] + 1] - A.rowStarts[rows[i]];
  accumulate(rowStarts);
  const parts = partsOf(A);
  const columnIndices = new Int32Array(rowStarts[rows.length]);
  const values = new Float64Array(columnIndices.length * parts);
  for (let i = 0; i < rows.length; i++) {
    for (let to = rowStarts[i], at = A.rowStarts[rows[i]]; to < rowStarts[i + 1]; to++, at++) {
      columnIndices[to] = A.columnIndices[at];
      for (let k = 0; k < parts; k++) values[to * parts + k] = A.values[at * parts + k];
    }
  }
  return { shape: [rows.length, A.shape[1]], rowStarts, columnIndices, values, complex: A.complex };
}

/** The matrix of these rows and columns of A, in the order given; `null` is all of them. They may repeat. */
export function submatrix(
  A: SparseMatrix,
  rows: ArrayLike<number> | null,
  columns: ArrayLike<number> | null,
): SparseMatrix {
  const whole = storageOf("A", A);
  const band = selectRows(whole, rows === null ? ascending(A.shape[0]) : toIndices("rows", rows, A.shape[0]));
  if (columns === null) return wrap(band);
  return wrap(transposed(selectRows(transposed(band), toIndices("columns", columns, A.shape[1]))));
}

/** The extent of each block row (axis 0) or block column (axis 1), as starts. */
function blockStarts(blocks: (Csr | null)[][], axis: number): Int32Array {
  const count = axis === 0 ? blocks.length : (blocks[0]?.length ?? 0);
  const noun = axis === 0 ? "row" : "column";
  const starts = new Int32Array(count + 1);
  for (let k = 0; k < count; k++) {
    const line = (axis === 0 ? blocks[k] : blocks.map((row) => row[k])).filter((block) => block !== null);
    if (line.length === 0) throw new InputError(`Block ${noun} ${k} has no matrix, expected one to give its size.`);
    const misfit = line.find(({ shape }) => shape[axis] !== line[0].shape[axis]);
    if (misfit) {
      const shapes = `${formatShape(line[0].shape)} and ${formatShape(misfit.shape)}`;
      throw new InputError(`Block ${noun} ${k} has matrices of shapes ${shapes}, expected equal numbers of ${noun}s.`);
    }
    starts[k + 1] = starts[k] + line[0].shape[axis];
  }
  return starts;
}

/** One matrix from rows of blocks, with `null` for zeros: `blockMatrix([[K, Bt], [B, null]])`. */
export function blockMatrix(blocks: readonly (readonly (SparseMatrix | null)[])[]): SparseMatrix {
  if (blocks?.map === undefined)
    throw new InputError(`blocks is ${describe(blocks)}, expected a list of rows of blocks.`);
  const stored = blocks.map((row, I) => {
    if (row?.map === undefined || row.length !== blocks[0].length) {
      throw new InputError(`Block row ${I} is ${describe(row)}, expected a list as long as every other.`);
    }
    return Array.from(row, (block, J) => (block === null ? null : storageOf(`Block (${I}, ${J})`, block)));
  });
  const [tops, lefts] = [blockStarts(stored, 0), blockStarts(stored, 1)];
  const complex = stored.flat().some((block) => block?.complex);
  const parts = partsOf({ complex });
  const shape = [tops[tops.length - 1], lefts[lefts.length - 1]];
  const rowStarts = new Int32Array(shape[0] + 1);
  const columnIndices = new Int32Array(
    stored.flat().reduce((sum, block) => sum + (block?.columnIndices.length ?? 0), 0),
  );
  const values = new Float64Array(columnIndices.length * parts);
  let to = 0;
  for (let I = 0; I < stored.length; I++) {
    const row = stored[I].map((block) => (block && complex ? widened(block) : block));
    for (let i = 0; i < tops[I + 1] - tops[I]; i++) {
      for (let J = 0; J < row.length; J++) {
        const block = row[J];
        if (!block) continue;
        for (let at = block.rowStarts[i]; at < block.rowStarts[i + 1]; at++, to++) {
          columnIndices[to] = lefts[J] + block.columnIndices[at];
          for (let k = 0; k < parts; k++) values[to * parts + k] = block.values[at * parts + k];
        }
      }
      rowStarts[tops[I] + i + 1] = to;
    }
  }
  return wrap({ shape, rowStarts, columnIndices, values, complex });
}
