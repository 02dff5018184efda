import type { Operator } from "@ao/core";
import { createStore, type Store } from "./store.js";

/** The store's first vectors are `work` and `image`. */
const FIRST = 2;
/** How many vectors a kernel takes at once. */
const BLOCK = 4;
const MAX_PASSES = 3;
/** A remainder below this fraction of the vector's length is rounding error. */
const DEPENDENT = 8 * Number.EPSILON;

/**
 * Float64 vectors v₀, v₁, …, real or complex, and a vector to work on. Coefficients are always interleaved complex
 * numbers, indexed like the vectors. An array that it hands out is valid until the next `reserve`.
 */
export class Basis {
  complex = false;
  /** The Gram matrix of the inner product; the identity by default. */
  metric: Operator | undefined;
  /** The length of `work` at the last `measure`: NaN if its square is negative. */
  norm = NaN;
  normSquared = NaN;
  /** The length of `work` before the last `orthogonalise`. */
  originalNorm = NaN;
  private readonly store: Store<Float64Array>;

  /** It can grow beyond `count` vectors. */
  constructor(length: number, count: number, shortestForSimd?: number) {
    this.store = createStore<Float64Array>(Float64Array, length, FIRST + count, shortestForSimd);
  }

  get work(): Float64Array {
    return this.store.vectors[0];
  }

  /** The metric's product with `work` after `measure`, and otherwise free for any use. */
  get image(): Float64Array {
    return this.store.vectors[1];
  }

  at(j: number): Float64Array {
    return this.store.vectors[FIRST + j];
  }

  reserve(count: number): void {
    this.store.reserve(FIRST + count);
  }

  measure(): void {
    const { store, work, metric } = this;
    metric?.apply(work, this.image);
    store.dot(work, metric ? this.image : work);
    this.normSquared = store.scalars[0];
    this.norm = Math.sqrt(this.normSquared);
  }

  /** vⱼ = work / norm. */
  normaliseInto(j: number): void {
    this.store.scalars[0] = 1 / this.norm;
    this.store.scale(this.at(j), this.work);
  }

  /** work = Σ cⱼ vⱼ over j < count. A real basis takes the real parts of c, or with `part` 1 the imaginary. */
  combine(c: Float64Array, count: number, part = 0): void {
    this.work.fill(0);
    for (let j = 0; j < count; j += BLOCK) this.addBlock(c, j, count, part, 1);
  }

  /**
   * Takes from `work` its parts along the first `count` vectors, which must be orthonormal, and writes their
   * coefficients into h; `scratch` is as long. Sets `norm`: zero if only rounding error is left, NaN on overflow.
   *
   * This is classical Gram-Schmidt, repeated while it cancels much (Daniel, Gragg, Kaufman and Stewart, 1976). Most
   * of a Krylov vector lies along the newest few, so removing those first often saves the repeat.
   */
  orthogonalise(count: number, h: Float64Array, scratch: Float64Array): void {
    for (let i = 0; i < 2 * count; i++) h[i] = 0;
    if (this.metric) this.measure();
    this.subtractProjection(Math.max(count - BLOCK, 0), count, h, scratch);
    let isOrthogonal = false;
    for (let pass = 0; pass < MAX_PASSES && !isOrthogonal && this.norm > 0; pass++) {
      const before = this.normSquared;
      this.subtractProjection(0, count, h, scratch);
      isOrthogonal = this.normSquared > before / 2;
    }
    let squares = this.normSquared;
    for (let i = 0; i < 2 * count; i++) squares += h[i] * h[i];
    this.originalNorm = Math.sqrt(squares);
    if (!Number.isFinite(this.norm + squares)) this.norm = NaN;
    else if (!isOrthogonal || this.norm <= DEPENDENT * this.originalNorm) this.norm = 0;
  }

  /** cⱼ = vⱼ* w for first ≤ j < end, where w is `work` or `image`. */
  project(w: Float64Array, first: number, end: number, c: Float64Array): void {
    const { store } = this;
    for (let j = first; j < end; j += BLOCK) {
      const v1 = this.at(Math.min(j + 1, end - 1));
      const v2 = this.at(Math.min(j + 2, end - 1));
      const v3 = this.at(Math.min(j + 3, end - 1));
      if (this.complex) store.projectComplex(w, this.at(j), v1, v2, v3);
      else store.projectReal(w, this.at(j), v1, v2, v3);
      for (let i = 2 * j; i < 2 * Math.min(j + BLOCK, end); i++) c[i] = store.scalars[i - 2 * j];
    }
  }

  /** work −= Σ cⱼ vⱼ over first ≤ j < end. Backwards, to begin with the vectors that `project` left in the cache. */
  subtract(c: Float64Array, first: number, end: number): void {
    for (let j = first + ((end - first - 1) & -BLOCK); j >= first; j -= BLOCK) this.addBlock(c, j, end, 0, -1);
  }

  private subtractProjection(first: number, end: number, h: Float64Array, c: Float64Array): void {
    this.project(this.metric ? this.image : this.work, first, end, c);
    for (let i = 2 * first; i < 2 * end; i++) h[i] += c[i];
    this.subtract(c, first, end);
    this.measure();
  }

  /** A short block is filled up with its last vector, at weight zero. */
  private addBlock(c: Float64Array, j: number, end: number, part: number, sign: number): void {
    const { store } = this;
    const { scalars } = store;
    for (let i = 0; i < 2 * BLOCK; i++) scalars[i] = 2 * j + i + part < 2 * end ? sign * c[2 * j + i + part] : 0;
    const v1 = this.at(Math.min(j + 1, end - 1));
    const v2 = this.at(Math.min(j + 2, end - 1));
    const v3 = this.at(Math.min(j + 3, end - 1));
    if (this.complex) store.addComplex(this.work, this.at(j), v1, v2, v3);
    else store.addReal(this.work, this.at(j), v1, v2, v3);
  }
}
