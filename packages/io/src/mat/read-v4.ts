// MAT files of version 4: each matrix is five integers, a name and its numbers.
import { InputError, type Triplets } from "@ao/core";
import { describe } from "@ao/core/internal";
import { type BinaryLayout, checkExtent, openBinary } from "../binary-array.js";
import { type Content, loadNumbers } from "../content.js";
import { checkSize, readBytes } from "../source.js";
import { interleaved, type StoredArray } from "../stored-array.js";
import { decodeName } from "../text.js";
import { allocateTriplets, checkIndices, checkSparseShape } from "../triplets.js";
import type { ByteSource } from "../types.js";
import { areCodePoints, shapeOfStrings, toStrings } from "./values.js";

const HEADER_BYTES = 20;
const LONGEST_NAME = 4096;
const DTYPES = ["float64", "float32", "int32", "int16", "uint16", "uint8"] as const;
const KINDS = ["array", "text", "sparse"] as const;

/** The header at the start of these bytes, if they have one. Its type's decimal digits are byte order, 0, dtype, kind. */
export function parseV4Header(bytes: Uint8Array) {
  if (bytes.length < HEADER_BYTES) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const littleEndian = view.getUint32(0, true) < 1000;
  const [type, rows, columns, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) => view.getInt32(at, littleEndian));
  const digits = littleEndian ? type : type - 1000;
  const [dtype, kind] = [DTYPES[Math.floor(digits / 10)], KINDS[digits % 10]];
  const isValid =
    dtype && kind && rows >= 0 && columns >= 0 && imaginary >>> 0 <= 1 && nameBytes > 0 && nameBytes <= LONGEST_NAME;
  return isValid
    ? { littleEndian, dtype, kind, shape: [rows, columns], complex: imaginary === 1, nameBytes }
    : undefined;
}

/** A sparse matrix is a table of row, column, value and perhaps imaginary part, whose last line gives its shape. */
function sparseContent(table: StoredArray, name: string, label: string): Content {
  const [count, width] = [table.shape[0] - 1, table.shape[1]];
  if (count < 0 || width < 3 || width > 4)
    throw new InputError(`${label} is damaged: expected a table of 3 or 4 columns.`);
  const lastLine = new Float64Array(width);
  table.sliceReader("first")(count, lastLine);
  const [shape, complex] = [[lastLine[0], lastLine[1]], width === 4];
  checkSparseShape(label, shape);
  function readAll(): Triplets {
    const matrix = allocateTriplets(label, shape, count, complex);
    const [column, read] = [new Float64Array(count + 1), table.sliceReader("last")];
    [matrix.rowIndices, matrix.columnIndices].forEach((target, axis) => {
      read(axis, column);
      const indices = column.subarray(0, count).map((index) => index - 1);
      checkIndices(`${label} ${axis === 0 ? "row" : "column"}`, indices, shape[axis]);
      target.set(indices);
    });
    for (let part = 0; part < width - 2; part++) {
      read(2 + part, column);
      for (let k = 0; k < count; k++) matrix.values[k * (width - 2) + part] = column[k];
    }
    return matrix;
  }
  return { kind: "sparse", name, shape, dtype: "float64", complex, readAll };
}

function readText(source: ByteSource, label: string, layout: BinaryLayout): string[] {
  const codes = loadNumbers(openBinary(source, label, { ...layout, fortranOrder: false }), label);
  if (!areCodePoints(codes)) throw new InputError(`${label} is damaged: its numbers are not characters.`);
  return toStrings(
    Array.from(codes, (code) => String.fromCodePoint(code)),
    layout.shape,
  );
}

export function matV4Contents(source: ByteSource, fileName: string): Content[] {
  const contents: Content[] = [];
  for (let at = 0; at < source.size;) {
    checkSize(source, fileName, at + HEADER_BYTES, `the header at byte ${at}`);
    const header = parseV4Header(readBytes(source, at, HEADER_BYTES));
    if (!header)
      throw new InputError(`${fileName} is damaged at byte ${at}, expected the header of a MAT version 4 matrix.`);
    const { littleEndian, dtype, kind, shape, complex, nameBytes } = header;
    const offset = at + HEADER_BYTES + nameBytes;
    checkSize(source, fileName, offset, `the name at byte ${at + HEADER_BYTES}`);
    const [name] = decodeName(readBytes(source, at + HEADER_BYTES, nameBytes)).split("\0");
    const label = `${fileName}, matrix ${describe(name)} at byte ${at},`;
    const layout = { shape, dtype, offset, littleEndian, fortranOrder: true };
    const real = openBinary(source, fileName, layout);
    at = checkExtent(source, fileName, layout);
    if (kind === "sparse") contents.push(sparseContent(real, name, label));
    else if (kind === "text") {
      contents.push({ kind, name, shape: shapeOfStrings(shape), readAll: () => readText(source, label, layout) });
    } else {
      const imaginary = { ...layout, offset: at };
      const array = complex ? interleaved(fileName, real, openBinary(source, fileName, imaginary)) : real;
      if (complex) at = checkExtent(source, fileName, imaginary);
      contents.push({ kind, name, shape, dtype, complex, open: () => array });
    }
  }
  return contents;
}
