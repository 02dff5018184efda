// The arrays of a little-endian version 5 file, as pieces of bytes.
import { InputError, type Triplets } from "@ao/core";
import { describe, formatBytes, formatShape, sizeOf } from "@ao/core/internal";
import { widthOf } from "../elements.js";
import {
  type ArrayPlan,
  binaryEncoder,
  collect,
  type Encoder,
  latin1Bytes,
  lengthOf,
  type Values,
  writeWhole,
} from "../encoder.js";
import { allocate } from "../source.js";
import { LARGEST_INT32, pointersOf, sortedByColumn } from "../triplets.js";
import { CLASS, COMPLEX_FLAG, LOGICAL_FLAG, type MatDtype, OTHER_CLASS, OTHER_TYPE, paddedTo8, TYPE } from "./codes.js";

export interface MatArray {
  /** Its class and flags. */
  readonly flags: number;
  /** The room for a sparse matrix's entries. */
  readonly capacity?: number;
  readonly shape: readonly number[];
  /** The elements that follow its name. */
  readonly body: readonly Uint8Array[];
}

export function checkMatSize(name: string, shape: readonly number[], bytes: number): void {
  if (bytes <= LARGEST_INT32 && shape.every((length) => length <= LARGEST_INT32)) return;
  throw new InputError(
    `${describe(name)} of shape ${formatShape(shape)} takes ${formatBytes(bytes)}, but a MAT file holds at most 2 GiB in a variable; use npz.`,
  );
}

const encode = (dtype: MatDtype, values: Values): Uint8Array =>
  collect((sink) => writeWhole(binaryEncoder(sink, values.length, { dtype, littleEndian: true }), values));

export const words = (...values: number[]): Uint8Array => encode("uint32", Uint32Array.from(values));

export const tagged = (type: number, bytes: Uint8Array): Uint8Array[] => [
  words(type, bytes.length),
  bytes,
  new Uint8Array(paddedTo8(bytes.length) - bytes.length),
];

const numbers = (dtype: MatDtype, values: Values): Uint8Array[] => tagged(TYPE[dtype], encode(dtype, values));

/** The whole element. Only one at the top has a name. */
export function matrixElement({ flags, capacity = 0, shape, body }: MatArray, name = ""): Uint8Array[] {
  const head = [
    tagged(TYPE.uint32, words(flags, capacity)),
    tagged(TYPE.int32, words(...shape)),
    tagged(TYPE.int8, latin1Bytes(name)),
  ].flat();
  return [words(OTHER_TYPE.matrix, lengthOf(head) + lengthOf(body)), ...head, ...body];
}

const flagsOf = ({ dtype, complex }: ArrayPlan): number =>
  (dtype === "bool" ? LOGICAL_FLAG : 0) | (complex ? COMPLEX_FLAG : 0);

/** Gives the column-major index of each element in row-major order, one a call. */
function columnMajorIndices(fullShape: readonly number[]): () => number {
  const shape = fullShape.filter((length) => length > 1);
  const strides = shape.map((_, axis) => sizeOf(shape.slice(0, axis)));
  const subscripts = shape.map(() => 0);
  let next = 0;
  return () => {
    const index = next;
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      next += strides[axis];
      if (++subscripts[axis] < shape[axis]) break;
      next -= strides[axis] * shape[axis];
      subscripts[axis] = 0;
    }
    return index;
  };
}

/** The file is column-major with the imaginary parts last, so the values are held until all have come. */
export function numericEncoder(plan: ArrayPlan, done: (array: MatArray) => void): Encoder {
  const { name, shape, complex } = plan;
  const dtype = (plan.dtype === "bool" ? "uint8" : plan.dtype) as MatDtype;
  const [width, count, parts] = [widthOf(dtype), sizeOf(shape), complex ? 2 : 1];
  checkMatSize(name, shape, parts * count * width);
  const planes = Array.from({ length: parts }, () => allocate(name, Uint8Array, count * width));
  const Words = width >= 4 ? Int32Array : width === 2 ? Int16Array : Int8Array;
  const [targets, wordCount] = [planes.map(({ buffer }) => new Words(buffer)), width / Words.BYTES_PER_ELEMENT];
  const nextIndex = columnMajorIndices(shape);
  function scatter(bytes: Uint8Array): void {
    const source = new Words(bytes.buffer as ArrayBuffer);
    for (let from = 0; from < source.length;) {
      const to = nextIndex() * wordCount;
      for (let part = 0; part < parts; part++)
        for (let i = 0; i < wordCount; i++) targets[part][to + i] = source[from++];
    }
  }
  const encoder = binaryEncoder(scatter, parts * count, { dtype, littleEndian: true });
  return {
    write: (values) => encoder.write(values),
    finish() {
      encoder.finish();
      done({ flags: CLASS[dtype] | flagsOf(plan), shape, body: planes.flatMap((plane) => tagged(TYPE[dtype], plane)) });
    },
  };
}

export function sparseArray(plan: ArrayPlan, matrix: Triplets): MatArray {
  const { name, shape, dtype, complex } = plan;
  const { rowIndices, columnIndices, values } = sortedByColumn(name, matrix);
  checkMatSize(name, shape, 4 * (shape[1] + rowIndices.length) + values.length * widthOf(dtype));
  const planes = complex ? [0, 1].map((part) => values.filter((_, at) => at % 2 === part)) : [values];
  const body = [
    numbers("int32", rowIndices),
    numbers("int32", pointersOf(name, columnIndices, shape[1])),
    ...planes.map((plane) => numbers(dtype === "bool" ? "uint8" : "float64", plane)),
  ];
  return {
    flags: OTHER_CLASS.sparse | flagsOf(plan),
    capacity: Math.max(1, rowIndices.length),
    shape,
    body: body.flat(),
  };
}

export const emptyArray = (): MatArray => ({
  flags: CLASS.float64,
  shape: [0, 0],
  body: tagged(TYPE.float64, new Uint8Array(0)),
});

/** Strings of one length make an array of characters, and others a cell array, since padding would change them. */
export function textArray(shape: readonly number[], strings: readonly string[]): MatArray {
  const rows = strings.map((text) => Array.from(text));
  const length = rows[0]?.length ?? 0;
  const nextIndex = columnMajorIndices(shape);
  const ordered = Array.from(rows);
  for (const row of rows) ordered[nextIndex()] = row;
  if (shape.length > 0 && (length === 0 || rows.some((row) => row.length !== length))) {
    const body = ordered.flatMap((row) => matrixElement(textArray([], [row.join("")])));
    return { flags: OTHER_CLASS.cell, shape: shape.length === 1 ? [1, ...shape] : shape, body };
  }
  const text = Array.from({ length }, (_, i) => ordered.map((row) => row[i]).join("")).join("");
  const outer = shape.length > 0 ? shape : [Math.min(1, length)];
  return {
    flags: OTHER_CLASS.char,
    shape: [...outer, length],
    body: tagged(OTHER_TYPE.utf8, new TextEncoder().encode(text)),
  };
}
