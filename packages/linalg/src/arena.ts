import { type FloatArray, ResourceError } from "@ao/core";
import { formatBytes } from "@ao/core/internal";
import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";
import type { LinalgKernels } from "./kernels.js";

/** One WebAssembly memory, less room for the kernels' packed panels. */
const CAPACITY = 2 ** 32 - 2 ** 24;
const MAX_FLOAT32 = 2 ** 128 - 2 ** 104;

/** Whether this many values fit in an arena. */
export function fits(length: number, single: boolean): boolean {
  return length * (single ? 4 : 8) <= CAPACITY;
}

export function tooLarge(job: string, length: number, single: boolean): ResourceError {
  const [needed, held] = [length * (single ? 4 : 8), CAPACITY].map(formatBytes);
  return new ResourceError(`${job} needs ${needed}, more than the ${held} that WebAssembly memory holds.`);
}

/** The kernels with a stack of arrays in their memory. Once it has grown, moving values in and out allocates nothing. */
export class Arena {
  readonly exports: Kernels<LinalgKernels>["exports"];
  /** Whether the arrays on the stack are float32. */
  single = false;
  /** The most bytes that the arrays have reached. */
  extent = 0;
  private readonly kernels: Kernels<LinalgKernels>;
  private readonly bottom: number;
  private float64: Float64Array = new Float64Array();
  private float32: Float32Array = new Float32Array();

  constructor(threads: number) {
    this.kernels = instantiate<LinalgKernels>(binary, { threads });
    this.exports = this.kernels.exports;
    this.bottom = this.exports.mark();
  }

  /** Empties the stack. Each job starts with this, so one that throws leaves nothing behind. */
  reset(single: boolean): void {
    this.exports.release(this.bottom);
    this.single = single;
  }

  /** Room for `length` values, uninitialised. */
  reserve(length: number): number {
    const bytes = length * (this.single ? 4 : 8);
    const pointer = this.exports.reserve(bytes);
    this.extent = Math.max(this.extent, (pointer >>> 0) + bytes);
    return pointer;
  }

  /** Copies values on to the stack. */
  push(values: FloatArray): number {
    const pointer = this.reserve(values.length);
    this.write(pointer, values);
    return pointer;
  }

  /** Copies real values on to the stack as complex ones. */
  pushAsComplex(values: FloatArray): number {
    const pointer = this.reserve(2 * values.length);
    const stack = this.values();
    for (let i = 0, at = this.indexOf(pointer); i < values.length; i++, at += 2) {
      stack[at] = values[i];
      stack[at + 1] = 0;
    }
    return pointer;
  }

  write(pointer: number, values: FloatArray): void {
    this.values().set(values, this.indexOf(pointer));
  }

  /** Fills `out` from `pointer` on. A loop, since `set` would need a new window for each length. */
  read(pointer: number, out: FloatArray): void {
    const values = this.values();
    const first = this.indexOf(pointer);
    for (let i = 0; i < out.length; i++) out[i] = values[first + i];
  }

  /** Returns false, with `out` untouched, if a value would not be finite there. */
  readIfFinite(pointer: number, out: FloatArray): boolean {
    const values = this.values();
    const first = this.indexOf(pointer);
    const limit = out.BYTES_PER_ELEMENT === 4 ? MAX_FLOAT32 : Number.MAX_VALUE;
    for (let i = 0; i < out.length; i++) if (!(Math.abs(values[first + i]) <= limit)) return false;
    this.read(pointer, out);
    return true;
  }

  /** A new window on an array, valid until the memory next grows. */
  view(pointer: number, length: number): FloatArray {
    const first = this.indexOf(pointer);
    return this.values().subarray(first, first + length);
  }

  private indexOf(pointer: number): number {
    return pointer >>> (this.single ? 2 : 3);
  }

  private values(): FloatArray {
    // Growth empties a window on ordinary memory, and leaves one on shared memory short.
    if (this.float64.length * 8 < this.extent) {
      const length = Math.ceil(this.extent / 8);
      this.float64 = this.kernels.view(Float64Array, 0, length);
      this.float32 = this.kernels.view(Float32Array, 0, 2 * length);
    }
    return this.single ? this.float32 : this.float64;
  }
}
