// Data that kernels use again and again, kept where the garbage collector sees its size and frees it, even in a
// synchronous loop. An engine allows few WebAssembly memories, so only a large block gets one of its own; a small one
// is an ordinary buffer, with a copy in a memory that all share.
import type { FloatArray, NumericArray } from "@ao/core";
import { type ArrayType, instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";
import type { SparseKernels } from "./kernels.js";

const MIN_BYTES_FOR_OWN_MEMORY = 2 ** 23;
const [FIRST_SHARED_BYTES, MAX_SHARED_BYTES] = [2 ** 25, 2 ** 28];
/** Kernels may touch a few entries past the end of an array. */
const GUARD_BYTES = 64;

/** When it is full it is emptied, and blocks return as they are used. It grows only if many do return. */
class SharedMemory {
  readonly kernels = instantiate<SparseKernels>(binary);
  /** How often it has been emptied. */
  generation = 0;
  /** All reserved at once, since growth would invalidate windows. Pages that are never touched cost nothing. */
  private readonly bottom = this.kernels.exports.reserve(MAX_SHARED_BYTES);
  private limit = FIRST_SHARED_BYTES;
  private used = 0;
  private returned = 0;

  makeRoom(bytes: number): void {
    if (this.used + bytes <= this.limit) return;
    if (this.returned > this.used / 2 && this.limit < MAX_SHARED_BYTES) {
      this.limit *= 2;
      return;
    }
    this.generation++;
    this.used = this.returned = 0;
  }

  /** The address of room for a block. */
  admit(bytes: number, isReturning: boolean): number {
    this.makeRoom(bytes);
    if (isReturning) this.returned += bytes;
    this.used += bytes;
    return this.bottom + this.used - bytes;
  }
}

let shared: SharedMemory | undefined;

/** Places arrays one after another, each followed by zeros. */
export class Layout {
  bytes = 0;
  readonly contents: [offset: number, array: Int32Array | Float64Array][] = [];

  /** Room for some bytes; returns their offset. */
  reserve(bytes: number): number {
    const offset = this.bytes;
    this.bytes += Math.ceil(bytes / 64) * 64 + GUARD_BYTES;
    return offset;
  }

  /** Room for a copy of an array, which is made with the `Resident`. */
  add(array: Int32Array | Float64Array): number {
    const offset = this.reserve(array.byteLength);
    this.contents.push([offset, array]);
    return offset;
  }
}

export class Resident {
  /** The address of offset 0 since the last `enter`. */
  base = 0;
  /** The offset of the scratch, which keeps nothing from one `enter` to the next. */
  readonly scratch: number;
  readonly #bytes: number;
  readonly #kept?: Uint8Array;
  readonly #kernels: Kernels<SparseKernels>;
  #generation = -1;
  #windows: Float64Array[] = [];

  /** It takes over the memory of a `donor`, which must never be entered again. */
  constructor(layout: Layout, scratchBytes: number, donor?: Resident) {
    this.scratch = layout.bytes;
    this.#bytes = layout.bytes + Math.ceil(scratchBytes / 64) * 64 + GUARD_BYTES;
    if (this.#bytes < MIN_BYTES_FOR_OWN_MEMORY) {
      this.#kernels = (shared ??= new SharedMemory()).kernels;
      const spare = donor && donor.#kept?.buffer;
      this.#kept =
        spare && spare.byteLength >= layout.bytes
          ? new Uint8Array(spare, 0, layout.bytes).fill(0)
          : new Uint8Array(layout.bytes);
    } else if (donor && !donor.#kept) {
      this.#kernels = donor.#kernels;
      this.#kernels.exports.release(donor.base);
      this.base = this.#kernels.exports.allocate(this.#bytes);
    } else {
      this.#kernels = instantiate<SparseKernels>(binary);
      this.base = this.#kernels.exports.reserve(this.#bytes);
    }
    for (const [offset, array] of layout.contents.splice(0)) {
      this.view(Uint8Array, offset, array.byteLength).set(
        new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
      );
    }
  }

  /** A window on the data, to fill them before the first `enter`. */
  view<T extends NumericArray>(Type: ArrayType<T>, offset: number, length: number): T {
    return this.#kept
      ? new Type(this.#kept.buffer, offset, length)
      : this.#kernels.view(Type, this.base + offset, length);
  }

  /** The kernels, with the data at `base` in their memory until another block is entered. */
  enter(): SparseKernels {
    if (this.#kept && shared && this.#generation !== shared.generation) {
      this.base = shared.admit(this.#bytes, this.#generation >= 0);
      this.#generation = shared.generation;
      this.#windows = [];
      this.#kernels.view(Uint8Array, this.base, this.#kept.length).set(this.#kept);
    }
    return this.#kernels.exports;
  }

  /** Keeps this block where it is, scratch and all, through an entry of one other block. Call it before `enter`. */
  leaveRoom(): void {
    if (this.#kept) shared?.makeRoom(this.#bytes + MIN_BYTES_FOR_OWN_MEMORY);
  }

  /** A window on a vector of the entered block. There are few, so each is made once. */
  vector(offset: number, length: number): Float64Array {
    const windows = this.#windows;
    for (let i = 0; i < windows.length; i++) {
      if (windows[i].byteOffset === this.base + offset && windows[i].length === length) return windows[i];
    }
    windows.push(this.#kernels.view(Float64Array, this.base + offset, length));
    return windows[windows.length - 1];
  }

  write(offset: number, values: FloatArray): void {
    this.vector(offset, values.length).set(values);
  }

  read(offset: number, out: FloatArray): void {
    out.set(this.vector(offset, out.length));
  }
}
