import {
  type FloatArray,
  InputError,
  type NdArray,
  NumericalError,
  type OperatorWithAdjoint,
  ResourceError,
  type Triplets,
} from "@ao/core";
import { checkFinite, checkLength, checkVector, describe, formatBytes } from "@ao/core/internal";
import { flagOf } from "./checks.js";
import { type Csr, csrOf, diagonalPlaces, partsOf, rowIndicesOf, transposed } from "./compressed.js";
import { multiplyPacked, type PackedRows, packRows } from "./packed-rows.js";
import { Layout, Resident } from "./resident.js";

/**
 * A real or complex matrix in compressed sparse rows. It never changes, so matrices share their patterns freely.
 * Entries that are stored as zero stay in the pattern.
 */
export interface SparseMatrix extends OperatorWithAdjoint {
  /** The numbers of rows and of columns. For a complex matrix, the operator's `rows` and `columns` are twice these. */
  readonly shape: readonly [number, number];
  /** Whether its values and its vectors are complex. */
  readonly complex: boolean;
  /** The number of stored entries. */
  readonly entryCount: number;
  /** The main diagonal. */
  diagonal(): Float64Array;
  /** Aᵀ, or with `conjugate` Aᴴ. */
  transpose(options?: { conjugate?: boolean }): SparseMatrix;
  /** A matrix with this pattern and other values, in the order of `toCsr` and `toTriplets`. */
  withValues(values: ArrayLike<number>, options?: { complex?: boolean }): SparseMatrix;
  /** A copy of its arrays. Each row's columns ascend. */
  toCsr(): Csr;
  /** Its entries, row after row. */
  toTriplets(): Triplets;
  /** The dense, row-major matrix. */
  toDense(): NdArray;
}

/** Registered, so that the ESM and CommonJS copies of the package take each other's matrices. */
const STORAGE = Symbol.for("@ao/sparse storage");

class CompressedMatrix implements SparseMatrix {
  readonly shape: readonly [number, number];
  readonly rows: number;
  readonly columns: number;
  readonly complex: boolean;
  readonly entryCount: number;
  readonly #csr: Csr;
  /** Made by the first product. */
  #packed?: { resident: Resident; rows: PackedRows; input: number; output: number };

  constructor(csr: Csr) {
    this.#csr = csr;
    this.shape = [csr.shape[0], csr.shape[1]];
    this.complex = csr.complex ?? false;
    this.rows = csr.shape[0] * partsOf(csr);
    this.columns = csr.shape[1] * partsOf(csr);
    this.entryCount = csr.columnIndices.length;
  }

  get [STORAGE](): Csr {
    return this.#csr;
  }

  apply(x: FloatArray, out: FloatArray): void {
    checkVector("x", x, this.columns);
    checkVector("out", out, this.rows);
    const { resident, rows, input, output } = this.#packed ?? this.#pack();
    const kernels = resident.enter();
    resident.write(input, x);
    multiplyPacked(kernels, resident.base, rows, input, output);
    resident.read(output, out);
  }

  applyAdjoint(y: FloatArray, out: FloatArray): void {
    checkVector("y", y, this.rows);
    checkVector("out", out, this.columns);
    const { resident, rows, input, output } = this.#packed ?? this.#pack();
    const kernels = resident.enter();
    const { base } = resident;
    resident.write(output, y);
    resident.vector(input, this.columns).fill(0);
    kernels.addAdjoint(rows.parts, rows.rows, base + rows.stream, base + rows.values, base + output, base + input);
    resident.read(input, out);
  }

  diagonal(): Float64Array {
    const places = diagonalPlaces(this.#csr);
    const { values } = this.#csr;
    const parts = partsOf(this);
    const diagonal = new Float64Array(places.length * parts);
    for (let i = 0; i < places.length; i++) {
      for (let k = 0; k < parts && places[i] >= 0; k++) diagonal[i * parts + k] = values[places[i] * parts + k];
    }
    return diagonal;
  }

  transpose(options: { conjugate?: boolean } = {}): SparseMatrix {
    return wrap(transposed(this.#csr, flagOf(options, "conjugate", false)));
  }

  withValues(values: ArrayLike<number>, options: { complex?: boolean } = {}): SparseMatrix {
    const complex = flagOf(options, "complex", this.complex);
    checkLength("values", values, this.entryCount * partsOf({ complex }));
    checkFinite("values", values);
    return wrap(csrOf(this.#csr, new Float64Array(values), complex));
  }

  toCsr(): Csr {
    const { rowStarts, columnIndices, values } = this.#csr;
    return {
      ...this.#header(),
      rowStarts: rowStarts.slice(),
      columnIndices: columnIndices.slice(),
      values: values.slice(),
    };
  }

  toTriplets(): Triplets {
    const { columnIndices, values } = this.#csr;
    return {
      ...this.#header(),
      rowIndices: rowIndicesOf(this.#csr),
      columnIndices: columnIndices.slice(),
      values: values.slice(),
    };
  }

  toDense(): NdArray {
    const { shape, rowStarts, columnIndices, values } = this.#csr;
    const parts = partsOf(this);
    const data = denseZeros(shape[0], shape[1], parts);
    for (let i = 0; i < shape[0]; i++) {
      for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
        for (let k = 0; k < parts; k++) data[i * this.columns + columnIndices[at] * parts + k] = values[at * parts + k];
      }
    }
    return { ...this.#header(), data };
  }

  #header(): { shape: number[]; complex?: boolean } {
    return { shape: [...this.shape], ...(this.complex && { complex: true }) };
  }

  #pack(): { resident: Resident; rows: PackedRows; input: number; output: number } {
    const layout = new Layout();
    const rows = packRows(this.#csr, layout);
    const inputBytes = Math.ceil(this.columns / 8) * 64;
    const resident = new Resident(layout, inputBytes + 8 * this.rows);
    return (this.#packed = { resident, rows, input: resident.scratch, output: resident.scratch + inputBytes });
  }
}

export function denseZeros(rows: number, columns: number, parts: number): Float64Array {
  try {
    return new Float64Array(rows * columns * parts);
  } catch (cause) {
    const size = formatBytes(8 * rows * columns * parts);
    throw new ResourceError(`A dense ${rows} x ${columns} matrix needs ${size}, more than can be had.`, { cause });
  }
}

/** A matrix that owns these arrays, unchecked. */
export function wrap(csr: Csr): SparseMatrix {
  return new CompressedMatrix(csr);
}

/** Like `wrap`, for values that arithmetic may have made infinite. */
export function wrapResult(name: string, csr: Csr): SparseMatrix {
  for (let at = 0; at < csr.values.length; at++) {
    if (!Number.isFinite(csr.values[at])) throw new NumericalError(`An entry of the ${name} is too large for float64.`);
  }
  return wrap(csr);
}

export function isSparseMatrix(value: unknown): value is SparseMatrix {
  return typeof value === "object" && value !== null && STORAGE in value;
}

/** A matrix's own arrays, which must not be changed. */
export function storageOf(name: string, A: SparseMatrix): Csr {
  if (!isSparseMatrix(A)) throw new InputError(`${name} is ${describe(A)}, expected a matrix made by sparseMatrix.`);
  return (A as CompressedMatrix)[STORAGE];
}
