// Deflated data as a source of bytes.
import type { InputError } from "@ao/core";
import { Inflate } from "fflate";
import { readBytes } from "../source.js";
import { CACHE_BYTES } from "../stored-array.js";
import type { ByteSource } from "../types.js";

/** Deflate spends at least two bits on a run of 258 bytes. */
export const LARGEST_RATIO = 1032;

const [FIRST_PUSH_BYTES, LARGEST_PUSH_BYTES] = [1 << 9, 1 << 15];

export type Pieces = Iterable<Uint8Array, void>;

interface Decompressor {
  push(bytes: Uint8Array, isLast: boolean): void;
}

/** The pieces that a source inflates to. The pushes start small, since often only a header is wanted. */
export function* inflatePieces(
  packed: ByteSource,
  damaged: () => InputError,
  create: (take: (piece: Uint8Array) => void) => Decompressor = (take) => new Inflate(take),
): Pieces {
  const ready: Uint8Array[] = [];
  const decompressor = create((piece) => void (piece.length > 0 && ready.push(piece)));
  for (let at = 0, length = FIRST_PUSH_BYTES; at < packed.size; length = Math.min(2 * length, LARGEST_PUSH_BYTES)) {
    const bytes = readBytes(packed, at, length);
    at += bytes.length;
    try {
      decompressor.push(bytes, at === packed.size);
    } catch {
      throw damaged();
    }
    yield* ready.splice(0);
  }
}

/**
 * Random access to a stream of `size` bytes. While the reads move forward, only the pieces of the last are held.
 * The first step back starts the stream again, and from then on every piece is held.
 */
export function streamSource(size: number, start: () => Pieces, damaged: () => InputError): ByteSource {
  let stream = start()[Symbol.iterator]();
  let holdsAll = size <= CACHE_BYTES;
  let pieces: Uint8Array[] = [];
  /** Where each piece starts, and where the last ends. */
  let bounds = [0];

  function pull(offset: number): void {
    const next = stream.next();
    if (next.done) throw damaged();
    bounds.push(bounds[pieces.length] + next.value.length);
    pieces.push(next.value);
    while (!holdsAll && pieces.length > 0 && bounds[1] <= offset) {
      pieces.shift();
      bounds.shift();
    }
  }

  function pieceAt(offset: number): number {
    let low = 0;
    for (let high = pieces.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (bounds[middle] <= offset) low = middle;
      else high = middle;
    }
    return low;
  }

  return {
    size,
    read(offset, target) {
      if (offset < bounds[0]) [stream, holdsAll, pieces, bounds] = [start()[Symbol.iterator](), true, [], [0]];
      while (bounds[pieces.length] < offset + target.length) pull(offset);
      for (let k = pieceAt(offset), filled = 0; filled < target.length; k++) {
        const from = offset + filled - bounds[k];
        const part = pieces[k].subarray(from, from + target.length - filled);
        target.set(part, filled);
        filled += part.length;
      }
    },
  };
}
