import { type FloatArray, InputError, type NdArray, ResourceError } from "@ao/core";
import { checkRealOrComplexArray, formatShape } from "@ao/core/internal";
import { type Csr, csrOf, partsOf, type Pattern, sortRange, widened, withRoom } from "./compressed.js";
import { denseZeros, isSparseMatrix, type SparseMatrix, storageOf, wrapResult } from "./matrix.js";

const MAX_ENTRIES = 2 ** 30;

function productPattern(A: Pattern, B: Pattern): Pattern {
  const { rowStarts: starts, columnIndices: columns } = B;
  const rowStarts = new Int32Array(A.shape[0] + 1);
  const lastRows = new Int32Array(B.shape[1]).fill(-1);
  let indices: Int32Array = new Int32Array(A.columnIndices.length);
  let count = 0;
  for (let i = 0; i < A.shape[0]; i++) {
    if (count > MAX_ENTRIES) throw new ResourceError(`The product has more than ${MAX_ENTRIES} entries.`);
    indices = withRoom(indices, count + B.shape[1]);
    for (let a = A.rowStarts[i]; a < A.rowStarts[i + 1]; a++) {
      const k = A.columnIndices[a];
      for (let b = starts[k], end = starts[k + 1]; b < end; b++) {
        if (lastRows[columns[b]] === i) continue;
        lastRows[columns[b]] = i;
        indices[count++] = columns[b];
      }
    }
    sortRange(indices, rowStarts[i], count);
    rowStarts[i + 1] = count;
  }
  return { shape: [A.shape[0], B.shape[1]], rowStarts, columnIndices: indices.slice(0, count) };
}

/** A B, row by row (Gustavson, 1978). */
export function sparseProduct(A: Csr, B: Csr): Csr {
  const complex = A.complex || B.complex;
  const pattern = productPattern(A, B);
  const [left, right] = complex ? [widened(A).values, widened(B).values] : [A.values, B.values];
  const { rowStarts: starts, columnIndices: columns } = B;
  const values = new Float64Array(pattern.columnIndices.length * partsOf({ complex }));
  const places = new Int32Array(B.shape[1]);
  for (let i = 0; i < A.shape[0]; i++) {
    for (let at = pattern.rowStarts[i]; at < pattern.rowStarts[i + 1]; at++) places[pattern.columnIndices[at]] = at;
    for (let a = A.rowStarts[i]; a < A.rowStarts[i + 1]; a++) {
      const k = A.columnIndices[a];
      const end = starts[k + 1];
      if (complex) {
        for (let b = starts[k]; b < end; b++) {
          const to = 2 * places[columns[b]];
          values[to] += left[2 * a] * right[2 * b] - left[2 * a + 1] * right[2 * b + 1];
          values[to + 1] += left[2 * a] * right[2 * b + 1] + left[2 * a + 1] * right[2 * b];
        }
      } else {
        const factor = left[a];
        for (let b = starts[k]; b < end; b++) values[places[columns[b]]] += factor * right[b];
      }
    }
  }
  return csrOf(pattern, values, complex);
}

function denseProduct(A: Csr, B: NdArray<FloatArray>): NdArray {
  const complex = A.complex || B.complex;
  const { data: source } = B;
  const width = B.shape[1] * partsOf(B);
  // A complex A spreads a real row of B over every second number.
  const step = partsOf({ complex }) / partsOf(B);
  const data = denseZeros(A.shape[0], B.shape[1], partsOf({ complex }));
  for (let i = 0; i < A.shape[0]; i++) {
    const to = i * width * step;
    for (let at = A.rowStarts[i]; at < A.rowStarts[i + 1]; at++) {
      const from = A.columnIndices[at] * width;
      const re = A.values[at * partsOf(A)];
      for (let j = 0; j < width; j++) data[to + j * step] += re * source[from + j];
      if (!A.complex) continue;
      const im = A.values[2 * at + 1];
      for (let j = 0; j < width; j += partsOf(B)) {
        data[to + j * step + 1] += im * source[from + j];
        if (B.complex) data[to + j] -= im * source[from + j + 1];
      }
    }
  }
  return { data, shape: [A.shape[0], B.shape[1]], ...(complex && { complex: true }) };
}

/** A B, which is sparse if B is and dense if B is. It is complex if either is. */
export function matmul(A: SparseMatrix, B: SparseMatrix): SparseMatrix;
export function matmul(A: SparseMatrix, B: NdArray<FloatArray>): NdArray;
export function matmul(A: SparseMatrix, B: SparseMatrix | NdArray<FloatArray>): SparseMatrix | NdArray {
  const left = storageOf("A", A);
  if (!isSparseMatrix(B)) checkRealOrComplexArray("B", B, 2);
  if (B.shape[0] !== A.shape[1])
    throw new InputError(`B has shape ${formatShape(B.shape)}, expected ${A.shape[1]} rows.`);
  return isSparseMatrix(B) ? wrapResult("product", sparseProduct(left, storageOf("B", B))) : denseProduct(left, B);
}
