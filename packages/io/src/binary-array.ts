// An array of fixed-width elements at a known place in a file: what the binary formats have in common.
import { type FloatArray, InputError } from "@ao/core";
import { formatShape, sizeOf } from "@ao/core/internal";
import { type Decoder, DECODERS, IS_HOST_LITTLE_ENDIAN, isWideInteger, widthOf } from "./elements.js";
import { allocate, bytesOf, checkSize, memorySource } from "./source.js";
import {
  CACHE_BYTES,
  CHUNK_LENGTH,
  chunksOfSlices,
  interleaved,
  type SliceReader,
  type StoredArray,
  zip,
} from "./stored-array.js";
import type { ByteSource, Chunk, Dtype } from "./types.js";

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
  /** Whether each element is a real and an imaginary part of that dtype. */
  readonly complex?: boolean;
  /** The bytes from one element to the next, where that is more than the element takes. */
  readonly step?: number;
  /** For 64-bit integers with a decoder: the bits to XOR into the upper word, if that gives their exact values. */
  readonly flip?: number;
}

interface BinaryFile extends BinaryLayout {
  readonly source: ByteSource;
  readonly name: string;
}

const CHUNK_BYTES = 1 << 18;
/** A gap of up to this many bytes costs less to read through than to skip with another read. */
const CHEAP_GAP_BYTES = 4096;

const stepOf = ({ step, dtype, complex }: BinaryLayout): number => step ?? widthOf(dtype) * (complex ? 2 : 1);

/** Reads `length` neighbouring elements, from element `index · stride` on. */
function runReader(file: BinaryFile, length: number, stride: number): SliceReader {
  const { source, dtype, offset, littleEndian, decoder } = file;
  const width = stepOf(file);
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
  const width = stepOf(file);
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
  const length = Math.min(out.length, CHUNK_BYTES / stepOf(file));
  const read = runReader(file, length, 1);
  for (let next = 0; next < out.length; next += length) {
    const start = Math.min(next, out.length - length);
    read(start, out.subarray(start, start + length));
  }
}

function* floatChunks(file: BinaryFile, cacheBytes: number): Iterable<Float64Array> {
  const shape = file.shape.filter((length) => length > 1);
  const size = sizeOf(shape);
  if (file.fortranOrder && shape.length > 1) {
    const slices = openBinary(file.source, file.name, { ...file, shape }, cacheBytes).sliceReader("first");
    yield* chunksOfSlices(file.name, shape, slices);
    return;
  }
  const chunk = new Float64Array(Math.min(size, CHUNK_LENGTH));
  const read = runReader(file, chunk.length, 1);
  for (let start = 0; start < size; start += chunk.length) {
    const piece = chunk.subarray(0, size - start);
    (piece.length === chunk.length ? read : runReader(file, piece.length, 1))(start, piece);
    yield piece;
  }
}

/** The part of each element that lies `shift` bytes into it, as an array of its own. */
function partOf(file: BinaryFile, shift: number, dtype: Dtype): BinaryFile {
  const decode = DECODERS[dtype];
  const decoder: Decoder = (view, at, step, littleEndian, out) => decode(view, at + shift, step, littleEndian, out);
  return { ...file, dtype, decoder, complex: false, step: stepOf(file) };
}

/** 64-bit integers go through the readers of floats as two words, which they hold exactly. */
function* wideIntegerChunks(file: BinaryFile, cacheBytes: number): Iterable<Chunk> {
  const [lower, upper] = (file.littleEndian ? [0, 4] : [4, 0]).map((shift) =>
    floatChunks(partOf(file, shift, "int32"), cacheBytes),
  );
  const [lowerAt, upperAt] = IS_HOST_LITTLE_ENDIAN ? [0, 1] : [1, 0];
  const flip = file.flip ?? 0;
  for (const [lows, highs] of zip(lower, upper)) {
    const words = allocate(file.name, Int32Array, 2 * lows.length);
    for (let i = 0; i < lows.length; i++) {
      words[2 * i + lowerAt] = lows[i];
      words[2 * i + upperAt] = highs[i] ^ flip;
    }
    yield file.dtype === "int64" ? new BigInt64Array(words.buffer) : new BigUint64Array(words.buffer);
  }
}

/** Refuses an array that does not fit its source, and returns the byte at which it ends. */
export function checkExtent(
  source: ByteSource,
  name: string,
  layout: BinaryLayout,
  type: string = layout.dtype,
): number {
  const { shape, offset, complex } = layout;
  if (!Number.isSafeInteger(sizeOf(shape.filter((length) => length > 0)) * stepOf(layout))) {
    throw new InputError(
      `${name} declares shape ${formatShape(shape)} before byte ${offset}, which is larger than any file.`,
    );
  }
  const end = offset + sizeOf(shape) * stepOf(layout);
  if (end > offset) checkSize(source, name, end, `${complex ? "complex " : ""}${type} of shape ${formatShape(shape)}`);
  return end;
}

/** Row-major values in memory, read as those of a file are. */
export function memoryArray(data: Chunk, name: string, shape: readonly number[], complex: boolean): StoredArray {
  const dtype: Dtype = data instanceof Float64Array ? "float64" : data instanceof BigInt64Array ? "int64" : "uint64";
  const layout = { shape, dtype, complex, offset: 0, littleEndian: IS_HOST_LITTLE_ENDIAN, fortranOrder: false };
  return openBinary(memorySource(name, bytesOf(data)), name, layout);
}

export function openBinary(
  source: ByteSource,
  name: string,
  layout: BinaryLayout,
  cacheBytes = CACHE_BYTES,
): StoredArray {
  const { shape, dtype, fortranOrder } = layout;
  const file = { ...layout, source, name };
  checkExtent(source, name, layout);
  if (layout.complex) {
    const [real, imaginary] = [0, widthOf(dtype)].map((shift) =>
      openBinary(source, name, partOf(file, shift, dtype), cacheBytes),
    );
    return interleaved(name, real, imaginary);
  }
  const size = sizeOf(shape);
  const isExactInteger = isWideInteger(dtype) && (!layout.decoder || layout.flip !== undefined);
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
    chunks: () => (isExactInteger ? wideIntegerChunks : floatChunks)(file, cacheBytes),
  };
}
