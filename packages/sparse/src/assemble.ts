import { InputError, type NdArray, type NumericArray, type Triplets } from "@ao/core";
import { checkFinite, checkLength, checkRealOrComplexArray, describe } from "@ao/core/internal";
import { checkShape, flagOf, toIndices } from "./checks.js";
import {
  accumulate,
  ascending,
  type Csr,
  csrOf,
  partsOf,
  type Pattern,
  rowIndicesOf,
  sortRange,
} from "./compressed.js";
import { type SparseMatrix, wrap, wrapResult } from "./matrix.js";

/** Builds matrices whose triplets are at the same places, with no sorting. */
export interface Assembler {
  /** The matrix with one value for each triplet. All its matrices share one pattern. */
  assemble(values: ArrayLike<number>, options?: { complex?: boolean }): SparseMatrix;
}

/** The pattern of some entries, and where in it each one goes. */
function compress(shape: readonly number[], rows: Int32Array, columns: Int32Array): [Pattern, Int32Array] {
  const starts = new Int32Array(shape[0] + 1);
  for (let t = 0; t < rows.length; t++) starts[rows[t] + 1]++;
  accumulate(starts);
  const byRow = new Int32Array(rows.length);
  const next = starts.slice();
  for (let t = 0; t < rows.length; t++) byRow[next[rows[t]]++] = t;

  const rowStarts = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(rows.length);
  const targets = new Int32Array(rows.length);
  const places = new Int32Array(shape[1]).fill(-1);
  let count = 0;
  for (let i = 0; i < shape[0]; i++) {
    const first = count;
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const j = columns[byRow[at]];
      if (places[j] >= first) continue;
      places[j] = count;
      indices[count++] = j;
    }
    sortRange(indices, first, count);
    for (let at = first; at < count; at++) places[indices[at]] = at;
    for (let at = starts[i]; at < starts[i + 1]; at++) targets[byRow[at]] = places[columns[byRow[at]]];
    rowStarts[i + 1] = count;
  }
  return [{ shape: [...shape], rowStarts, columnIndices: indices.slice(0, count) }, targets];
}

/** Sorts the places of some triplets once, for a matrix that is assembled again and again. */
export function assembler(places: Pick<Triplets, "shape" | "rowIndices" | "columnIndices">): Assembler {
  checkShape("shape", places?.shape);
  const rows = toIndices("rowIndices", places.rowIndices, places.shape[0]);
  const columns = toIndices("columnIndices", places.columnIndices, places.shape[1]);
  checkLength("columnIndices", columns, rows.length);
  const [pattern, targets] = compress(places.shape, rows, columns);
  return {
    assemble(terms, options = {}) {
      const complex = flagOf(options, "complex", false);
      const parts = partsOf({ complex });
      checkLength("values", terms, targets.length * parts);
      checkFinite("values", terms);
      const values = new Float64Array(pattern.columnIndices.length * parts);
      for (let k = 0; k < parts; k++) {
        for (let t = 0; t < targets.length; t++) values[targets[t] * parts + k] += terms[t * parts + k];
      }
      return wrapResult("sum of the triplets", csrOf(pattern, values, complex));
    },
  };
}

function tripletsOfDense(matrix: NdArray<NumericArray>): Triplets {
  checkRealOrComplexArray("matrix", matrix, 2);
  checkFinite("matrix", matrix.data);
  const { data, shape, complex } = matrix;
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const parts = partsOf(matrix);
  for (let at = 0; at < data.length; at += parts) {
    if (data[at] === 0 && data[at + parts - 1] === 0) continue;
    rowIndices.push(Math.floor(at / parts / shape[1]));
    columnIndices.push((at / parts) % shape[1]);
    for (let k = 0; k < parts; k++) values.push(data[at + k]);
  }
  return { shape, rowIndices, columnIndices, values, complex };
}

function tripletsOfCsr(csr: Csr): Triplets {
  checkShape("shape", csr.shape);
  checkLength("rowStarts", csr.rowStarts, csr.shape[0] + 1);
  const count = csr.columnIndices?.length ?? 0;
  const rowStarts = toIndices("rowStarts", csr.rowStarts, count + 1);
  if (rowStarts[0] !== 0 || rowStarts.at(-1) !== count || rowStarts.some((start, i) => start > rowStarts[i + 1])) {
    throw new InputError(`rowStarts does not rise from 0 to ${count}, the length of columnIndices.`);
  }
  return { ...csr, rowIndices: rowIndicesOf({ rowStarts }) };
}

/** A matrix from triplets, compressed rows or a dense array's nonzeros. They are copied; entries at one place add up. */
export function sparseMatrix(source: Triplets | Csr | NdArray<NumericArray>): SparseMatrix {
  if (typeof source !== "object" || source === null) {
    throw new InputError(`The matrix is ${describe(source)}, expected triplets, compressed rows or { data, shape }.`);
  }
  // These would pass for a dense array if they had an entry for each place.
  if ("indptr" in source || "row" in source) {
    throw new InputError("The matrix has SciPy's names, expected rowStarts or rowIndices, columnIndices and values.");
  }
  const triplets = "data" in source ? tripletsOfDense(source) : "rowStarts" in source ? tripletsOfCsr(source) : source;
  return assembler(triplets).assemble(triplets.values, { complex: Boolean(triplets.complex) });
}

/** The square matrix with these entries on its diagonal. */
export function diagonalMatrix(entries: ArrayLike<number>, options: { complex?: boolean } = {}): SparseMatrix {
  const complex = flagOf(options, "complex", false);
  if (entries?.length === undefined)
    throw new InputError(`entries is ${describe(entries)}, expected a list of numbers.`);
  const size = Math.ceil(entries.length / partsOf({ complex }));
  checkLength("entries", entries, size * partsOf({ complex }));
  checkFinite("entries", entries);
  const values = new Float64Array(entries);
  return wrap({ shape: [size, size], rowStarts: ascending(size + 1), columnIndices: ascending(size), values, complex });
}
