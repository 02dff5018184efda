import { InputError, type NumericArray, type Triplets } from "@ao/core";
import { describe } from "@ao/core/internal";
import { widthOf } from "./elements.js";
import { allocate } from "./source.js";
import type { Chunk, Dtype, Header } from "./types.js";

export type Sink = (bytes: Uint8Array) => void;

export type Values = NumericArray | Chunk;

/** Turns values into the bytes of one format. The caller sees to it that they fill the shape and suit the dtype. */
export interface Encoder {
  write(values: Values): void;
  finish(): void;
}

/** An array that is about to be written. */
export interface ArrayPlan {
  readonly name: string;
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  readonly complex: boolean;
  readonly header?: Header;
}

/** A file being written, one variable after another. It lacks the methods for what its format cannot hold. */
export interface Container {
  array(plan: ArrayPlan): Encoder;
  sparse?(plan: ArrayPlan, matrix: Triplets): void;
  text?(name: string, shape: readonly number[], strings: readonly string[]): void;
  /** An HDU that is only a header. */
  empty?(name: string, header?: Header): void;
  finish?(): void;
}

/** About how much a sink gets at a time. */
export const CHUNK_BYTES = 1 << 16;

/** Refuses a value that an integer or boolean dtype cannot hold. */
export function checkValues(label: string, values: Values, dtype: Dtype): void {
  if (dtype.startsWith("float")) return;
  const range = dtype === "bool" ? 2 : 2 ** (8 * widthOf(dtype));
  const least = dtype.startsWith("int") ? -range / 2 : 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value >= least && value < least + range && (typeof value === "bigint" || Number.isInteger(value))) continue;
    throw new InputError(`${label} holds ${describe(value)}, which ${dtype} cannot store.`);
  }
}

/** The nearest float16, with ties to even. */
function halfBits(value: number): number {
  const [sign, size] = [value < 0 || Object.is(value, -0) ? 0x8000 : 0, Math.abs(value)];
  if (!(size < 65520)) return Number.isNaN(value) ? 0x7e00 : sign | 0x7c00;
  const exponent = Math.max(-14, Math.floor(Math.log2(size)));
  const units = size * 2 ** (10 - exponent);
  return sign | ((exponent + 14) * 1024 + Math.round(units) - (units % 2 === 0.5 ? 1 : 0));
}

interface BinaryOptions {
  readonly dtype: Dtype;
  readonly littleEndian: boolean;
  /** Whether to flip each integer's top bit, which turns a signed type into an unsigned one and back. */
  readonly isShifted?: boolean;
}

/** Stores `values` from index `i` to before `end`, at byte `at` on. */
function store(view: DataView, at: number, values: Values, i: number, end: number, options: BinaryOptions): void {
  const { dtype, littleEndian, isShifted } = options;
  if (dtype === "float64") for (; i < end; i++, at += 8) view.setFloat64(at, Number(values[i]), littleEndian);
  else if (dtype === "float32") for (; i < end; i++, at += 4) view.setFloat32(at, Number(values[i]), littleEndian);
  else if (dtype === "float16")
    for (; i < end; i++, at += 2) view.setUint16(at, halfBits(Number(values[i])), littleEndian);
  else {
    for (const width = widthOf(dtype); i < end; i++, at += width) {
      if (width === 8) view.setBigInt64(at, BigInt(values[i]), littleEndian);
      else if (width === 4) view.setInt32(at, Number(values[i]), littleEndian);
      else if (width === 2) view.setInt16(at, Number(values[i]), littleEndian);
      else view.setInt8(at, Number(values[i]));
      const top = littleEndian ? at + width - 1 : at;
      if (isShifted) view.setUint8(top, view.getUint8(top) ^ 0x80);
    }
  }
}

/** Writes `size` numbers, then zeros up to a multiple of `blockBytes`. */
export function binaryEncoder(sink: Sink, size: number, options: BinaryOptions, blockBytes = 1): Encoder {
  const width = widthOf(options.dtype);
  const chunk = new Uint8Array(Math.min(CHUNK_BYTES, size * width));
  const view = new DataView(chunk.buffer);
  let used = 0;
  function flush(): void {
    if (used > 0) sink(chunk.slice(0, used));
    used = 0;
  }
  return {
    write(values) {
      for (let i = 0; i < values.length;) {
        const end = Math.min(values.length, i + (chunk.length - used) / width);
        store(view, used, values, i, end, options);
        used += (end - i) * width;
        i = end;
        if (used === chunk.length) flush();
      }
    },
    finish() {
      flush();
      const excess = (size * width) % blockBytes;
      if (excess > 0) sink(new Uint8Array(blockBytes - excess));
    },
  };
}

export function writeWhole(encoder: Encoder, values: Values): void {
  encoder.write(values);
  encoder.finish();
}

/** Each character as the byte of that code. */
export const latin1Bytes = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));

export const lengthOf = (pieces: readonly Uint8Array[]): number =>
  pieces.reduce((total, piece) => total + piece.length, 0);

/** All the bytes that `write` gives its sink. */
export function collect(write: (sink: Sink) => void): Uint8Array {
  const pieces: Uint8Array[] = [];
  write((piece) => pieces.push(piece));
  const bytes = allocate("The encoded file", Uint8Array, lengthOf(pieces));
  let offset = 0;
  for (const piece of pieces) {
    bytes.set(piece, offset);
    offset += piece.length;
  }
  return bytes;
}
