import { InputError, type NdArray, type NumericArray } from "@ao/core";
import {
  checkChoice,
  checkFloatArray,
  checkOptions,
  checkRealOrComplexArray,
  formatShape,
  sizeOf,
} from "@ao/core/internal";
import { UNNAMED_VARIABLE } from "./content.js";
import { DTYPES, dtypeOfArray } from "./elements.js";
import { checkValues, collect, type Encoder, type Sink, writeWhole } from "./encoder.js";
import { createContainer, planFor, targetOf } from "./targets.js";
import type { ArrayWriter, EncodeOptions, WriterOptions } from "./types.js";

const LABEL = "The array";
const ENCODE_OPTIONS = ["format", "compress", "dtype", "header"] as const;

/** The encoder of a whole file of one array. */
function createEncoder(sink: Sink, options: WriterOptions): Encoder {
  const target = targetOf(options);
  const { shape, dtype, header, compress } = options;
  checkChoice("dtype", dtype, DTYPES);
  const plan = planFor(target, LABEL, {
    name: UNNAMED_VARIABLE,
    shape,
    dtype,
    complex: Boolean(options.complex),
    header,
  });
  const container = createContainer(target, sink, compress);
  const encoder = container.array(plan);
  return {
    write(values) {
      checkValues(LABEL, values, dtype);
      encoder.write(values);
    },
    finish() {
      encoder.finish();
      container.finish?.();
    },
  };
}

/** Writes an array as a stream. `sink` gets the file's bytes in order, in chunks that are its to keep. */
export function createArrayWriter(sink: (bytes: Uint8Array) => void, options: WriterOptions): ArrayWriter {
  checkOptions(options, [...ENCODE_OPTIONS, "shape", "complex"]);
  const encoder = createEncoder(sink, options);
  const size = sizeOf(options.shape) * (options.complex ? 2 : 1);
  const shapeText = `${options.complex ? "complex " : ""}shape ${formatShape(options.shape)}`;
  const miscount = (count: number): InputError =>
    new InputError(`The writer was given ${count} values, expected ${size} for ${shapeText}.`);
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
  checkOptions(options, ENCODE_OPTIONS);
  checkRealOrComplexArray("array", array);
  const { data, shape, complex } = array;
  const dtype = options.dtype ?? dtypeOfArray(data) ?? "float64";
  return collect((sink) => writeWhole(createEncoder(sink, { ...options, dtype, shape, complex }), data));
}
