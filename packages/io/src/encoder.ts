import type { NumericArray, Precision } from "@ao/core";
import { widthOf } from "./elements.js";

export type Sink = (bytes: Uint8Array) => void;

/** Turns values into the bytes of one format. The caller sees to it that they fill the shape. */
export interface Encoder {
  write(values: NumericArray): void;
  finish(): void;
}

/** About how much a sink gets at a time. */
export const CHUNK_BYTES = 1 << 16;

/** Writes a header, then `size` floats, then zeros up to a multiple of `blockBytes`. */
export function binaryEncoder(
  sink: Sink,
  size: number,
  dtype: Precision,
  { header, littleEndian, blockBytes }: { header: string; littleEndian: boolean; blockBytes: number },
): Encoder {
  const width = widthOf(dtype);
  const chunk = new Uint8Array(Math.min(CHUNK_BYTES, size * width));
  const view = new DataView(chunk.buffer);
  let used = 0;
  function flush(): void {
    if (used > 0) sink(chunk.slice(0, used));
    used = 0;
  }
  sink(Uint8Array.from(header, (character) => character.charCodeAt(0)));
  return {
    write(values) {
      for (let i = 0; i < values.length;) {
        const end = Math.min(values.length, i + (chunk.length - used) / width);
        let at = used;
        if (width === 4) for (; i < end; i++, at += 4) view.setFloat32(at, values[i], littleEndian);
        else for (; i < end; i++, at += 8) view.setFloat64(at, values[i], littleEndian);
        used = at;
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
