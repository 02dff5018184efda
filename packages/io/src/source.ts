import { InputError, ResourceError } from "@ao/core";
import { describe, formatBytes } from "@ao/core/internal";
import type { ByteSource } from "./types.js";

export function memorySource(name: string, given: Uint8Array | ArrayBuffer): ByteSource {
  const bytes = given instanceof ArrayBuffer ? new Uint8Array(given) : given;
  if (!ArrayBuffer.isView(bytes) || bytes.BYTES_PER_ELEMENT !== 1) {
    throw new InputError(`${name} is given as ${describe(bytes)}, expected a Uint8Array or an ArrayBuffer.`);
  }
  return { size: bytes.length, read: (offset, target) => target.set(bytes.subarray(offset, offset + target.length)) };
}

/** Up to `length` bytes from `offset` on: fewer where the source ends. */
export function readBytes(source: ByteSource, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(Math.max(0, Math.min(length, source.size - offset)));
  if (bytes.length > 0) source.read(offset, bytes);
  return bytes;
}

export const readView = (source: ByteSource, offset: number, length: number): DataView =>
  new DataView(readBytes(source, offset, length).buffer);

/** The `size` bytes of a source from `start` on. */
export function subSource(source: ByteSource, start: number, size: number): ByteSource {
  return { size, read: (offset, target) => source.read(start + offset, target) };
}

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Refuses a file shorter than the `expected` bytes that `purpose` takes. */
export function checkSize(source: ByteSource, name: string, expected: number, purpose: string): void {
  if (source.size >= expected) return;
  throw new InputError(`${name} is truncated: it has ${source.size} bytes, expected ${expected} for ${purpose}.`);
}

/** A typed array whose length a file dictates. */
export function allocate<T>(
  name: string,
  Type: { new (length: number): T; BYTES_PER_ELEMENT: number },
  length: number,
): T {
  try {
    return new Type(length);
  } catch (cause) {
    const size = formatBytes(length * Type.BYTES_PER_ELEMENT);
    throw new ResourceError(`${name} needs ${size} in one piece, which is more than can be allocated.`, { cause });
  }
}
