import type { Triplets } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { memoryArray } from "../binary-array.js";
import { type Content, UNNAMED_VARIABLE } from "../content.js";
import { allocate } from "../source.js";
import type { StoredArray } from "../stored-array.js";
import { allocateTriplets, firstEntries } from "../triplets.js";
import type { ByteSource } from "../types.js";
import { MIRRORS, type MtxHeader, readMtxHeader } from "./header.js";
import { Scanner } from "./scanner.js";

/** Calls `readEntry` on each line of data, and checks that there are as many as declared. */
function forEachEntry(scanner: Scanner, count: number, readEntry: () => void): void {
  for (let k = 0; k < count; k++) {
    if (!scanner.nextLine()) throw scanner.error(`the file ends after ${k} entries, expected ${count}`);
    readEntry();
    scanner.endLine();
  }
  if (scanner.nextLine()) throw scanner.error(`found more than the ${count} entries declared`);
}

/** Reads one value into `values`, from index `at` on. */
function readValue(scanner: Scanner, { dtype, complex }: MtxHeader, values: Float64Array, at: number): void {
  if (dtype === "bool") values[at] = 1;
  else if (dtype === "float64") scanner.number(values, at);
  else {
    const integer = scanner.integer(dtype === "int64");
    values[at] = Number(integer);
    if (BigInt(values[at]) !== integer)
      throw scanner.error(`found ${integer}, which a sparse matrix's float64 would round`);
  }
  if (complex) scanner.number(values, at + 1, "an imaginary part");
}

function checkDiagonal(scanner: Scanner, { symmetry, complex }: MtxHeader, values: Float64Array, at: number): void {
  const isReal = !complex || values[at + 1] === 0;
  if (symmetry === "hermitian" && !isReal) throw scanner.error("a Hermitian matrix's diagonal must be real");
  if (symmetry === "skew-symmetric" && !(isReal && values[at] === 0)) {
    throw scanner.error("a skew-symmetric matrix's diagonal must be zero");
  }
}

function mirror({ symmetry, complex }: MtxHeader, values: Float64Array, from: number, to: number): void {
  if (symmetry === "general") return;
  for (let part = 0; part < (complex ? 2 : 1); part++) {
    values[to + part] = MIRRORS[symmetry][part] > 0 ? values[from + part] : 0 - values[from + part];
  }
}

function readCoordinates(scanner: Scanner, name: string): Triplets {
  const header = readMtxHeader(scanner);
  const { shape, count, complex, symmetry } = header;
  const matrix = allocateTriplets(name, shape, symmetry === "general" ? count : 2 * count, complex);
  const { rowIndices, columnIndices, values } = matrix;
  const width = complex ? 2 : 1;
  let [used, side] = [0, 0];
  forEachEntry(scanner, count, () => {
    const row = (rowIndices[used] = scanner.whole("a row", 1, shape[0]) - 1);
    const column = (columnIndices[used] = scanner.whole("a column", 1, shape[1]) - 1);
    const at = width * used++;
    readValue(scanner, header, values, at);
    if (symmetry === "general") return;
    if (row === column) return checkDiagonal(scanner, header, values, at);
    // Mirroring a file that lists both triangles would double it.
    side ||= Math.sign(row - column);
    if (side !== Math.sign(row - column)) {
      throw scanner.error(`found entries on both sides of the diagonal, expected one triangle of a ${symmetry} matrix`);
    }
    mirror(header, values, at, at + width);
    rowIndices[used] = column;
    columnIndices[used++] = row;
  });
  return firstEntries(matrix, used);
}

/** The entries go down each column; with a symmetry, from the diagonal down. */
function readArray(scanner: Scanner, name: string): StoredArray {
  const header = readMtxHeader(scanner);
  const { shape, count, dtype, complex, symmetry } = header;
  const width = complex ? 2 : 1;
  const floats = allocate(name, Float64Array, sizeOf(shape) * width);
  const integers =
    dtype === "float64" ? undefined : new (dtype === "int64" ? BigInt64Array : BigUint64Array)(floats.buffer);
  const isSkew = symmetry === "skew-symmetric";
  const firstRow = (column: number): number => (symmetry === "general" ? 0 : isSkew ? column + 1 : column);
  let [row, column] = [firstRow(0), 0];
  forEachEntry(scanner, count, () => {
    const at = (row * shape[1] + column) * width;
    const across = (column * shape[1] + row) * width;
    if (integers) {
      integers[at] = scanner.integer(dtype === "int64");
      if (isSkew && integers[at] === -(2n ** 63n)) throw scanner.error("the entry's negative does not fit 64 bits");
      if (symmetry !== "general") integers[across] = isSkew ? -integers[at] : integers[at];
    } else {
      readValue(scanner, header, floats, at);
      if (row === column) checkDiagonal(scanner, header, floats, at);
      else mirror(header, floats, at, across);
    }
    if (++row === shape[0]) row = firstRow(++column);
  });
  return memoryArray(integers ?? floats, name, shape, complex);
}

export function mtxContent(source: ByteSource, name: string): Content {
  const scan = (): Scanner => new Scanner(source, name);
  const { isSparse, shape, dtype, complex } = readMtxHeader(scan());
  const described = { name: UNNAMED_VARIABLE, shape, dtype, complex };
  return isSparse
    ? { kind: "sparse", ...described, readAll: () => readCoordinates(scan(), name) }
    : { kind: "array", ...described, open: () => readArray(scan(), name) };
}
