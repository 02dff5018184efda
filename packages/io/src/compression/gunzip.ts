// gzip files, after RFC 1952.
import { InputError } from "@ao/core";
import { Gunzip } from "fflate";
import { checkSize, readView } from "../source.js";
import { CACHE_BYTES } from "../stored-array.js";
import type { ByteSource } from "../types.js";
import { crc32 } from "./checksums.js";
import { inflatePieces, type Pieces, streamSource } from "./inflate.js";

export const GZIP_SIGNATURE = "\x1f\x8b";

const [HEADER_BYTES, TRAILER_BYTES] = [10, 8];

/** The content of a gzip file. One pass finds its length and checks each of the streams that it joins. */
export function gunzipSource(source: ByteSource, name: string): ByteSource {
  checkSize(source, name, HEADER_BYTES + TRAILER_BYTES, "a gzip header and trailer");
  let [streamStart, crc, size] = [0, 0, 0];
  const damaged = (): InputError =>
    new InputError(`${name} is truncated or damaged: the gzip data from byte ${streamStart} on fail their check.`);
  function endStream(end: number): void {
    if (readView(source, end - TRAILER_BYTES, 4).getUint32(0, true) !== crc) throw damaged();
    [streamStart, crc] = [end, 0];
  }
  const checked = inflatePieces(source, damaged, (take) => {
    const gunzip = new Gunzip((piece) => {
      crc = crc32(piece, crc);
      take(piece);
    });
    gunzip.onmember = endStream;
    return gunzip;
  });
  const held: Uint8Array[] = [];
  for (const piece of checked) {
    size += piece.length;
    if (size <= CACHE_BYTES) held.push(piece);
    else held.length = 0;
  }
  endStream(source.size);
  const start = (): Pieces => (size <= CACHE_BYTES ? held : inflatePieces(source, damaged, (take) => new Gunzip(take)));
  return streamSource(size, start, damaged);
}
