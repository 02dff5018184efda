import { type FloatArray, ResourceError } from "@ao/core";
import { hasSimd } from "@ao/simd";
import type { ArrayType } from "@ao/simd/internal";
import { PlainStore } from "./plain-store.js";
import { SimdStore } from "./simd-store.js";

/** Shorter vectors do not repay a WebAssembly memory, of which a process can hold only so many. */
export const SHORTEST_FOR_SIMD = 8192;

/**
 * Vectors of one length, and the arithmetic that dominates the methods, which takes only the store's own vectors.
 * Numbers come and go through `scalars`; c₀ to c₃ are the four complex numbers there.
 */
export interface Store<T extends FloatArray = FloatArray> {
  readonly scalars: Float64Array;
  readonly vectors: readonly T[];
  /** Makes sure of `count` vectors. Growing keeps their values but replaces the arrays, `scalars` included. */
  reserve(count: number): void;
  /** scalars[0] = xᵀy. */
  dot(x: FloatArray, y: FloatArray): void;
  /** p = z + scalars[0] · p. */
  turn(p: FloatArray, z: FloatArray): void;
  /** r −= scalars[0] · Ap and x += scalars[1] · p; then scalars[0] = rᵀr. */
  descend(x: FloatArray, r: FloatArray, p: FloatArray, Ap: FloatArray): void;
  /** out = scalars[0] · w. */
  scale(out: Float64Array, w: Float64Array): void;
  /** cⱼ = vⱼᵀ w. */
  projectReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void;
  /** cⱼ = vⱼ* w. */
  projectComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void;
  /** w += Σ Re(cⱼ) vⱼ. */
  addReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void;
  /** w += Σ cⱼ vⱼ. */
  addComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void;
}

/** `count` zero vectors: in WebAssembly if they are long and it can hold them. */
export function createStore<T extends FloatArray>(
  Type: ArrayType<T> & (new (length: number) => T),
  length: number,
  count: number,
  shortestForSimd = SHORTEST_FOR_SIMD,
): Store<T> {
  if (length >= shortestForSimd && hasSimd()) {
    try {
      const store = new SimdStore(Type, length);
      store.reserve(count);
      return store;
    } catch (error) {
      if (!(error instanceof ResourceError)) throw error;
    }
  }
  const store = new PlainStore<T>(Type, length);
  store.reserve(count);
  return store;
}
