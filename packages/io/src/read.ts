import { type FloatArray, InputError, type NdArray } from "@ao/core";
import { checkChoice, checkFloatArray, checkLength, describe, sizeOf } from "@ao/core/internal";
import { openCsv } from "./csv/read.js";
import { openFits } from "./fits/read.js";
import { detectFormat, FORMATS } from "./format.js";
import { openNpy } from "./npy/read.js";
import { allocate, memorySource } from "./source.js";
import type { StoredArray } from "./stored-array.js";
import type { ArrayFile, ByteSource, ReadOptions, Slices } from "./types.js";

const UNNAMED = "The input";
const OPENERS = { npy: openNpy, fits: openFits, csv: openCsv };

function slicesOf(array: StoredArray, name: string, axis: "first" | "last"): Slices {
  checkChoice("axis", axis, ["first", "last"]);
  if (array.shape.length === 0) throw new InputError(`${name} holds a single number, expected at least one axis.`);
  const shape = [...array.shape];
  const [count] = shape.splice(axis === "first" ? 0 : -1, 1);
  const size = sizeOf(shape);
  const readSlice = count * size > 0 ? array.sliceReader(axis) : undefined;
  return {
    count,
    shape,
    read(index: number, out: FloatArray) {
      if (!(Number.isInteger(index) && index >= 0 && index < count)) {
        throw new InputError(`${name} has no slice ${describe(index)}: its ${axis} axis has ${count}, counted from 0.`);
      }
      checkFloatArray("out", out);
      checkLength("out", out, size);
      readSlice?.(index, out);
    },
  };
}

/** Opens an npy, FITS or CSV file, to read whole or slice by slice. A malformed or truncated one is refused here. */
export function openArray(source: ByteSource, options: ReadOptions = {}): ArrayFile {
  const { name = UNNAMED, hdu } = options;
  if (!Number.isSafeInteger(source?.size) || source.size < 0 || typeof source.read !== "function") {
    throw new InputError(`source is ${describe(source)}, expected { size, read(offset, target) }.`);
  }
  if (options.format !== undefined) checkChoice("format", options.format, FORMATS);
  const format = detectFormat(source, name);
  const expected = options.format ?? (hdu === undefined ? format : "fits");
  if (format !== expected) {
    const reason = options.format ? "" : " since an HDU is chosen";
    throw new InputError(
      `${name} holds ${format === "csv" ? "text" : `${format} data`}, expected ${expected}${reason}.`,
    );
  }
  const array = OPENERS[format](source, name, hdu);
  return {
    format,
    shape: [...array.shape],
    dtype: array.dtype,
    header: array.header ?? {},
    slices: (axis) => slicesOf(array, name, axis),
    readAll() {
      const data = allocate(name, Float64Array, sizeOf(array.shape));
      if (data.length > 0) array.readAll(data);
      return { data, shape: [...array.shape] };
    },
  };
}

/** The array in the bytes of an npy, FITS or CSV file, as float64. */
export function decodeArray(bytes: Uint8Array, options: ReadOptions = {}): NdArray {
  return openArray(memorySource(options.name ?? UNNAMED, bytes), options).readAll();
}
