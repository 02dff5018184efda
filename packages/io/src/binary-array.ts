// An array of fixed-width elements at a known place in a file: what npy and FITS have in common.
import { type FloatArray, InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import { type Decoder, DECODERS, IS_HOST_LITTLE_ENDIAN, widthOf } from "./elements.js";
import { allocate, checkSize } from "./source.js";
import { CACHE_BYTES, type SliceReader, type StoredArray } from "./stored-array.js";
import type { ByteSource, Dtype } from "./types.js";

export interface BinaryLayout {
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  /** The byte at which the elements start. */
  readonly offset: number;
  readonly littleEndian: boolean;
  /** Whether the first axis is the fastest in the file. */
  readonly fortranOrder: boolean;
  /** Replaces the dtype's own decoder. */
  readonly decoder?: Decoder;
}

interface BinaryFile extends BinaryLayout {
  readonly source: ByteSource;
  readonly name: string;
}

const CHUNK_BYTES = 1 << 18;
/** A gap of up to this many bytes costs less to read through than to skip with another read. */
const CHEAP_GAP_BYTES = 4096;

/** Reads `length` neighbouring elements, from element `index · stride` on. */
function runReader(file: BinaryFile, length: number, stride: number): SliceReader {
  const { source, dtype, offset, littleEndian, decoder } = file;
  const width = widthOf(dtype);
  const bytes = allocate(file.name, Uint8Array, length * width);
  const view = new DataView(bytes.buffer);
  const decode = decoder ?? DECODERS[dtype];
  const Native = dtype === "float32" ? Float32Array : dtype === "float64" ? Float64Array : undefined;
  const native = Native && !decoder && littleEndian === IS_HOST_LITTLE_ENDIAN ? new Native(bytes.buffer) : undefined;
  return (index, out) => {
    source.read(offset + index * stride * width, bytes);
    if (native) out.set(native);
    else decode(view, 0, width, littleEndian, out);
  };
}

/** Reads the columns of a stored matrix, through a cache of neighbouring ones. */
function columnReader(file: BinaryFile, rows: number, columns: number, cacheBytes: number): SliceReader {
  const { source, offset, littleEndian } = file;
  const decode = file.decoder ?? DECODERS[file.dtype];
  const width = widthOf(file.dtype);
  // An odd count keeps a column's elements from all competing for the same few sets of the processor's cache.
  const blockColumns = Math.min(columns, Math.floor(cacheBytes / (rows * width)) | 1);
  const [rowBytes, pieceBytes] = [columns * width, blockColumns * width];
  const cache = allocate(file.name, Uint8Array, rows * pieceBytes);
  const view = new DataView(cache.buffer);
  const rowsPerRead = rowBytes - pieceBytes > CHEAP_GAP_BYTES ? 1 : Math.min(rows, Math.ceil(CHUNK_BYTES / rowBytes));
  const chunk = new Uint8Array((rowsPerRead - 1) * rowBytes + pieceBytes);
  const pieces = Array.from({ length: rowsPerRead }, (_, k) => chunk.subarray(k * rowBytes, k * rowBytes + pieceBytes));
  let firstCached = -1;

  // The last block and the last read step back to overlap the one before, so that all have one size.
  function load(firstColumn: number): void {
    firstCached = -1;
    for (let next = 0; next < rows; next += rowsPerRead) {
      const row = Math.min(next, rows - rowsPerRead);
      source.read(offset + row * rowBytes + firstColumn * width, chunk);
      for (let k = 0; k < rowsPerRead; k++) cache.set(pieces[k], (row + k) * pieceBytes);
    }
    firstCached = firstColumn;
  }

  return (index, out) => {
    if (firstCached < 0 || index < firstCached || index >= firstCached + blockColumns) {
      load(Math.min(index - (index % blockColumns), columns - blockColumns));
    }
    decode(view, (index - firstCached) * width, pieceBytes, littleEndian, out);
  };
}

/** Turns a reader of column-major values of this shape into one of row-major values. */
function inRowMajorOrder(name: string, fullShape: readonly number[], read: SliceReader): SliceReader {
  const shape = fullShape.filter((length) => length > 1);
  if (shape.length < 2) return read;
  const stored = allocate(name, Float64Array, sizeOf(shape));
  function copy(axis: number, from: number, stride: number, out: FloatArray, to: number): number {
    const length = shape[axis];
    if (axis === shape.length - 1) for (let i = 0; i < length; i++) out[to++] = stored[from + i * stride];
    else for (let i = 0; i < length; i++) to = copy(axis + 1, from + i * stride, stride * length, out, to);
    return to;
  }
  return (index, out) => {
    read(index, stored);
    copy(0, 0, 1, out, 0);
  };
}

function readInStoredOrder(file: BinaryFile, out: FloatArray): void {
  const length = Math.min(out.length, CHUNK_BYTES / widthOf(file.dtype));
  const read = runReader(file, length, 1);
  for (let next = 0; next < out.length; next += length) {
    const start = Math.min(next, out.length - length);
    read(start, out.subarray(start, start + length));
  }
}

export function openBinary(
  source: ByteSource,
  name: string,
  layout: BinaryLayout,
  cacheBytes = CACHE_BYTES,
): StoredArray {
  const { shape, dtype, offset, fortranOrder } = layout;
  const file = { ...layout, source, name };
  if (!Number.isSafeInteger(sizeOf(shape.filter((length) => length > 0)) * widthOf(dtype))) {
    throw new InputError(`${name} declares shape ${formatShape(shape)}, which is larger than any file.`);
  }
  const size = sizeOf(shape);
  if (size > 0) checkSize(source, name, offset + size * widthOf(dtype), `${dtype} of shape ${formatShape(shape)}`);
  const ordered = (axes: readonly number[], read: SliceReader): SliceReader =>
    fortranOrder ? inRowMajorOrder(name, axes, read) : read;
  return {
    shape,
    dtype,
    sliceReader(axis) {
      const sliceShape = axis === "first" ? shape.slice(1) : shape.slice(0, -1);
      const length = sizeOf(sliceShape);
      const isContiguous = axis === (fortranOrder ? "last" : "first") || length === size;
      const read = isContiguous
        ? runReader(file, length, length)
        : columnReader(file, length, size / length, cacheBytes);
      return ordered(sliceShape, read);
    },
    readAll: (out) => ordered(shape, (_, stored) => readInStoredOrder(file, stored))(0, out),
  };
}
