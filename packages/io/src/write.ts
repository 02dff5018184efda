import { InputError, type NdArray, type NumericArray } from "@ao/core";
import { checkArray, checkChoice, checkFloatArray, describe, formatShape, sizeOf } from "@ao/core/internal";
import { csvEncoder } from "./csv/write.js";
import { binaryEncoder, type Encoder, type Sink } from "./encoder.js";
import { BLOCK_BYTES } from "./fits/cards.js";
import { fitsHeader } from "./fits/write.js";
import { FORMATS } from "./format.js";
import { npyHeader } from "./npy/write.js";
import { allocate } from "./source.js";
import type { ArrayWriter, EncodeOptions, WriterOptions } from "./types.js";

/** NumPy's limit. */
const MOST_AXES = 64;

function createEncoder(sink: Sink, options: WriterOptions): Encoder {
  checkChoice("format", options?.format, FORMATS);
  const { format, shape, dtype, header } = options;
  checkChoice("dtype", dtype, ["float32", "float64"]);
  const isList: boolean = Array.isArray(shape);
  if (!isList || shape.length > MOST_AXES || !shape.every((length) => Number.isSafeInteger(length) && length >= 0)) {
    const found = isList ? formatShape(shape) : describe(shape);
    throw new InputError(`shape is ${found}, expected up to ${MOST_AXES} whole numbers of at least 0.`);
  }
  if (format === "csv") return csvEncoder(sink, shape, dtype);
  const layout =
    format === "npy"
      ? { header: npyHeader(shape, dtype), littleEndian: true, blockBytes: 1 }
      : { header: fitsHeader(shape, dtype, header), littleEndian: false, blockBytes: BLOCK_BYTES };
  return binaryEncoder(sink, sizeOf(shape), dtype, layout);
}

/** Writes an array as a stream. `sink` gets the file's bytes in order, in chunks that are its to keep. */
export function createArrayWriter(sink: (bytes: Uint8Array) => void, options: WriterOptions): ArrayWriter {
  if (typeof sink !== "function") throw new InputError(`sink is ${describe(sink)}, expected a function.`);
  const encoder = createEncoder(sink, options);
  const [size, shapeText] = [sizeOf(options.shape), formatShape(options.shape)];
  const miscount = (count: number): InputError =>
    new InputError(`The writer was given ${count} values, expected ${size} for shape ${shapeText}.`);
  let written = 0;
  let isFinished = false;
  return {
    write(values) {
      checkFloatArray("values", values);
      if (written + values.length > size) throw miscount(written + values.length);
      encoder.write(values);
      written += values.length;
    },
    finish() {
      if (written !== size) throw miscount(written);
      if (!isFinished) encoder.finish();
      isFinished = true;
    },
  };
}

/** The bytes of a file that holds this array. */
export function encodeArray(array: NdArray<NumericArray>, options: EncodeOptions): Uint8Array {
  checkArray("array", array);
  const dtype = options?.dtype ?? (array.data[Symbol.toStringTag] === "Float32Array" ? "float32" : "float64");
  const chunks: Uint8Array[] = [];
  const encoder = createEncoder((chunk) => chunks.push(chunk), { ...options, dtype, shape: array.shape });
  encoder.write(array.data);
  encoder.finish();
  const bytes = allocate(
    "The encoded array",
    Uint8Array,
    chunks.reduce((total, chunk) => total + chunk.length, 0),
  );
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}
