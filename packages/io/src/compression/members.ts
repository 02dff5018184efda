// The checksummed parts of a file: zip members and compressed MAT variables.
import type { InputError } from "@ao/core";
import { CHUNK_BYTES } from "../encoder.js";
import { readBytes } from "../source.js";
import { CACHE_BYTES } from "../stored-array.js";
import type { ByteSource } from "../types.js";
import type { Checksum } from "./checksums.js";
import { inflatePieces, LARGEST_RATIO, streamSource } from "./inflate.js";

export interface Member {
  /** The bytes, unchecked: cheap for reading a header. */
  peek(): ByteSource;
  /** The bytes, after one pass that checks them all. */
  open(): ByteSource;
}

export interface MemberLayout {
  readonly packed: ByteSource;
  readonly isDeflated: boolean;
  /** The length that the file declares for the unpacked bytes. */
  readonly size: number;
  readonly checksum: { readonly update: Checksum; readonly start: number; readonly expected: number };
  readonly damaged: () => InputError;
}

/** The member of a file that was opened last. Only its bytes stay unpacked between reads. */
export interface OpenMember {
  layout?: MemberLayout;
  source?: ByteSource;
}

export function createMember(layout: MemberLayout, last: OpenMember): Member {
  const { packed, isDeflated, size, checksum, damaged } = layout;
  if (isDeflated ? size > packed.size * LARGEST_RATIO : size !== packed.size) throw damaged();
  const peek = (): ByteSource =>
    isDeflated ? streamSource(size, () => inflatePieces(packed, damaged), damaged) : packed;
  let isChecked = false;

  function check(source: ByteSource): void {
    let sum = checksum.start;
    for (let at = 0; at < size; at += CHUNK_BYTES) sum = checksum.update(readBytes(source, at, CHUNK_BYTES), sum);
    if (sum !== checksum.expected) throw damaged();
    isChecked = true;
  }

  return {
    peek,
    open() {
      if (last.layout === layout && last.source) return last.source;
      const source = peek();
      // A large member gets a stream of its own, so that reading it afterwards is no step back.
      if (!isChecked) check(size <= CACHE_BYTES ? source : peek());
      Object.assign(last, { layout, source });
      return source;
    },
  };
}

/** Bytes that need no unpacking and have no checksum. */
export const plainMember = (source: ByteSource): Member => ({ peek: () => source, open: () => source });
