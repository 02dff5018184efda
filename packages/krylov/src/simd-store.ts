import type { FloatArray } from "@ao/core";
import { type ArrayType, instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";
import type { Store } from "./store.js";

const CACHE_LINE = 64;

type OnFour = (scalars: number, w: number, v0: number, v1: number, v2: number, v3: number, length: number) => void;

/** The exports of assembly/index.ts. */
interface KrylovKernels {
  dot(single: number, scalars: number, x: number, y: number, length: number): void;
  turn(single: number, scalars: number, p: number, z: number, length: number): void;
  descend(single: number, scalars: number, x: number, r: number, p: number, Ap: number, length: number): void;
  scale(scalars: number, out: number, w: number, length: number): void;
  projectReal: OnFour;
  projectComplex: OnFour;
  addReal: OnFour;
  addComplex: OnFour;
}

/** Windows on a WebAssembly memory of its own, which operators read and write in place, and SIMD kernels. */
export class SimdStore<T extends FloatArray> implements Store<T> {
  scalars: Float64Array = new Float64Array();
  readonly vectors: T[] = [];
  private readonly kernels: Kernels<KrylovKernels> = instantiate(binary);
  private readonly exports = this.kernels.exports;
  private readonly scalarsAt = this.exports.allocate(CACHE_LINE);
  private readonly pointers: number[] = [];
  private readonly Type: ArrayType<T>;
  private readonly single: number;
  private readonly length: number;

  constructor(Type: ArrayType<T>, length: number) {
    this.Type = Type;
    this.single = Number(Type.BYTES_PER_ELEMENT === 4);
    this.length = length;
  }

  reserve(count: number): void {
    const { kernels, pointers, Type, length } = this;
    if (count <= pointers.length) return;
    // The extra line holds the kernels' padding, and keeps vectors of a power of two out of each other's cache sets.
    const bytes = length * Type.BYTES_PER_ELEMENT + CACHE_LINE;
    try {
      // Nothing is ever released, so reserved memory is still zero.
      while (pointers.length < count) pointers.push(this.exports.reserve(bytes));
    } finally {
      this.scalars = kernels.view(Float64Array, this.scalarsAt, 8);
      for (let j = 0; j < pointers.length; j++) this.vectors[j] = kernels.view(Type, pointers[j], length);
    }
  }

  dot(x: FloatArray, y: FloatArray): void {
    this.exports.dot(this.single, this.scalarsAt, x.byteOffset, y.byteOffset, this.length);
  }

  turn(p: FloatArray, z: FloatArray): void {
    this.exports.turn(this.single, this.scalarsAt, p.byteOffset, z.byteOffset, this.length);
  }

  descend(x: FloatArray, r: FloatArray, p: FloatArray, Ap: FloatArray): void {
    const { single, scalarsAt, length } = this;
    this.exports.descend(single, scalarsAt, x.byteOffset, r.byteOffset, p.byteOffset, Ap.byteOffset, length);
  }

  scale(out: Float64Array, w: Float64Array): void {
    this.exports.scale(this.scalarsAt, out.byteOffset, w.byteOffset, this.length);
  }

  projectReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.run(this.exports.projectReal, w, v0, v1, v2, v3);
  }

  projectComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.run(this.exports.projectComplex, w, v0, v1, v2, v3);
  }

  addReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.run(this.exports.addReal, w, v0, v1, v2, v3);
  }

  addComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.run(this.exports.addComplex, w, v0, v1, v2, v3);
  }

  private run(
    kernel: OnFour,
    w: Float64Array,
    v0: Float64Array,
    v1: Float64Array,
    v2: Float64Array,
    v3: Float64Array,
  ): void {
    kernel(this.scalarsAt, w.byteOffset, v0.byteOffset, v1.byteOffset, v2.byteOffset, v3.byteOffset, this.length);
  }
}
