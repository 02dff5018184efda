import type { FloatArray } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { allocate } from "./source.js";
import type { Chunk, Dtype, Header } from "./types.js";

/** The most that a reader of strided slices caches, unless one slice is larger. */
export const CACHE_BYTES = 32_000_000;

/** About how many elements a chunk has. */
export const CHUNK_LENGTH = 1 << 15;

export type SliceReader = (index: number, out: FloatArray) => void;

/** What each format's reader provides. Arguments are checked by the caller, and an empty array is never read. */
export interface StoredArray {
  readonly shape: readonly number[];
  readonly dtype: Dtype;
  readonly complex?: boolean;
  readonly header?: Header;
  sliceReader(axis: "first" | "last"): SliceReader;
  readAll(out: Float64Array): void;
  /** The exact values, row-major. Arrays of one shape and order are cut at the same places. */
  chunks(): Iterable<Chunk>;
  /** Where the chunks are floats but the file has integers: called once one is beyond 2⁵³, it throws if any is rounded. */
  readonly checkLargeIntegers?: () => void;
}

/** Chunks of whole slices along the first axis. */
export function* chunksOfSlices(name: string, shape: readonly number[], read: SliceReader): Iterable<Float64Array> {
  const length = sizeOf(shape.slice(1));
  const perChunk = Math.min(shape[0], Math.ceil(CHUNK_LENGTH / length));
  const chunk = allocate(name, Float64Array, perChunk * length);
  const slices = Array.from({ length: perChunk }, (_, k) => chunk.subarray(k * length, (k + 1) * length));
  for (let first = 0; first < shape[0]; first += perChunk) {
    const count = Math.min(perChunk, shape[0] - first);
    for (let k = 0; k < count; k++) read(first + k, slices[k]);
    yield chunk.subarray(0, count * length);
  }
}

/** Pairs up two equally long sequences. */
export function* zip<T>(first: Iterable<T>, second: Iterable<T>): Iterable<[T, T]> {
  const others = second[Symbol.iterator]();
  for (const item of first) yield [item, others.next().value as T];
}

function weave<T>(part: ArrayLike<T>, out: Record<number, T>, start: number): void {
  for (let i = 0; i < part.length; i++) out[2 * i + start] = part[i];
}

/** The complex array with these real and imaginary parts, whose chunks must be of one type. */
export function interleaved(name: string, real: StoredArray, imaginary: StoredArray): StoredArray {
  const { shape, dtype } = real;
  return {
    shape,
    dtype,
    complex: true,
    sliceReader(axis) {
      const readers = [real.sliceReader(axis), imaginary.sliceReader(axis)];
      const part = allocate(name, Float64Array, sizeOf(axis === "first" ? shape.slice(1) : shape.slice(0, -1)));
      return (index, out) => {
        for (let start = 0; start < 2; start++) {
          readers[start](index, part);
          weave(part, out, start);
        }
      };
    },
    readAll(out) {
      const part = allocate(name, Float64Array, out.length / 2);
      [real, imaginary].forEach((array, start) => {
        array.readAll(part);
        weave(part, out, start);
      });
    },
    *chunks() {
      for (const parts of zip(real.chunks(), imaginary.chunks())) {
        const chunk = new (parts[0].constructor as new (length: number) => Chunk)(2 * parts[0].length);
        parts.forEach((part, start) => weave<number | bigint>(part, chunk, start));
        yield chunk;
      }
    },
  };
}
