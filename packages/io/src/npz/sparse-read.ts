// The arrays in which scipy.sparse.save_npz stores a matrix: at the top of the archive, or in a folder of it.
import { InputError, type Triplets } from "@ao/core";
import { describe, formatShape, sizeOf } from "@ao/core/internal";
import { type ArrayContent, type Content, readExactly, UNNAMED_VARIABLE } from "../content.js";
import { allocateTriplets, checkIndices, checkSparseShape, expandPointers } from "../triplets.js";

/** The arrays of indices that each layout has, beside `format`, `shape` and `data`. */
const INDEX_ARRAYS = new Map([
  ["csr", ["indptr", "indices"]],
  ["csc", ["indptr", "indices"]],
  ["bsr", ["indptr", "indices"]],
  ["coo", ["row", "col"]],
  ["dia", ["offsets"]],
]);

interface Parts {
  readonly label: string;
  readonly shape: readonly number[];
  readonly data: ArrayContent;
  readonly indices: readonly Float64Array[];
}

const mismatch = ({ label, data }: Parts): InputError =>
  new InputError(`${label} is damaged: its indices do not match its data of shape ${formatShape(data.shape)}.`);

/** From the block row and block column of each block. A plain entry is a block of 1 × 1. */
function fromBlocks(parts: Parts, rows: ArrayLike<number>, columns: ArrayLike<number>): Triplets {
  const { label, shape, data } = parts;
  const [count, height = 1, width = 1] = data.shape;
  if (rows.length !== columns.length || !(rows.length <= count)) throw mismatch(parts);
  checkIndices(`${label} row`, rows, Math.floor(shape[0] / height));
  checkIndices(`${label} column`, columns, Math.floor(shape[1] / width));
  const values = readExactly(data, label);
  const matrix = allocateTriplets(label, shape, rows.length * height * width, data.complex);
  matrix.values.set(values.subarray(0, matrix.values.length));
  for (let block = 0, k = 0; block < rows.length; block++) {
    for (let i = 0; i < height * width; i++, k++) {
      matrix.rowIndices[k] = rows[block] * height + Math.floor(i / width);
      matrix.columnIndices[k] = columns[block] * width + (i % width);
    }
  }
  return matrix;
}

/** data[d, j] lies in column j, `offsets[d]` right of the diagonal. Zeros there are padding. */
function fromDiagonals(parts: Parts, offsets: Float64Array): Triplets {
  const { label, shape, data } = parts;
  if (data.shape[0] !== offsets.length || !offsets.every(Number.isInteger)) throw mismatch(parts);
  const [values, width, length] = [readExactly(data, label), data.complex ? 2 : 1, data.shape[1]];
  function forEachEntry(visit: (row: number, column: number, at: number) => void): void {
    offsets.forEach((offset, d) => {
      for (let j = Math.max(0, offset); j < Math.min(length, shape[1], shape[0] + offset); j++) {
        const at = (d * length + j) * width;
        if (values[at] !== 0 || values[at + width - 1] !== 0) visit(j - offset, j, at);
      }
    });
  }
  let count = 0;
  forEachEntry(() => count++);
  const matrix = allocateTriplets(label, shape, count, data.complex);
  let k = 0;
  forEachEntry((row, column, at) => {
    for (let part = 0; part < width; part++) matrix.values[k * width + part] = values[at + part];
    matrix.rowIndices[k] = row;
    matrix.columnIndices[k++] = column;
  });
  return matrix;
}

function toTriplets(layout: string, parts: Parts): Triplets {
  const { label, shape, data, indices } = parts;
  if (data.shape.length !== (layout === "bsr" ? 3 : layout === "dia" ? 2 : 1)) throw mismatch(parts);
  if (layout === "dia") return fromDiagonals(parts, indices[0]);
  if (layout === "coo") {
    if (indices[0].length !== data.shape[0]) throw mismatch(parts);
    return fromBlocks(parts, indices[0], indices[1]);
  }
  const lines = layout === "csc" ? shape[1] : shape[0] / (data.shape[1] ?? 1);
  const major = expandPointers(label, indices[0], lines, indices[1].length);
  const minor = indices[1].subarray(0, major.length);
  return layout === "csc" ? fromBlocks(parts, minor, major) : fromBlocks(parts, major, minor);
}

/** Replaces each set of arrays that makes a sparse matrix by that matrix. */
export function joinSparseMatrices(contents: readonly Content[], fileName: string): Content[] {
  const byName = new Map(contents.map((content) => [content.name, content]));
  const used = new Set<Content | undefined>();

  function join(marker: Content): Content {
    const folder = /^(.+\/)?format$/s.exec(marker.name);
    if (!folder || marker.kind !== "text" || sizeOf(marker.shape) !== 1) return marker;
    const [prefix = "", layout] = [folder[1], marker.readAll()[0]];
    const members = ["shape", "data", ...(INDEX_ARRAYS.get(layout) ?? [])].map((key) => byName.get(prefix + key));
    if (!INDEX_ARRAYS.has(layout) || !members.every((member) => member?.kind === "array")) return marker;
    const [lengths, data, ...indexArrays] = members;
    if (sizeOf(lengths.shape) !== 2) return marker;
    const name = prefix.slice(0, -1) || UNNAMED_VARIABLE;
    const label = prefix ? `${fileName}, matrix ${describe(name)},` : fileName;
    const shape = Array.from(readExactly(lengths, label));
    checkSparseShape(label, shape);
    for (const member of [...members, byName.get(`${prefix}_is_array`)]) used.add(member);
    const readAll = (): Triplets =>
      toTriplets(layout, { label, shape, data, indices: indexArrays.map((array) => readExactly(array, label)) });
    return { kind: "sparse", name, shape, dtype: data.dtype, complex: data.complex, readAll };
  }

  return contents.map(join).filter((content) => !used.has(content));
}
