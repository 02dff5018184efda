import type { FloatArray } from "@ao/core";
import { Basis } from "./basis.js";
import { SHORTEST_FOR_SIMD } from "./store.js";
import { grown } from "./vectors.js";

/** Growing renews the view of every vector, so it is done for this many at once. */
const GROWTH = 16;
/** Short vectors move to WebAssembly once they hold this many values together. */
const WORTH_SIMD = 2 ** 16;

/** A tall real matrix C that gains a column at a time, with the products of {@link Basis} on any array. */
export class Columns {
  count = 0;
  private basis: Basis;
  /** Coefficients as the basis has them, interleaved with imaginary parts. */
  private interleaved: Float64Array = new Float64Array(2 * GROWTH);

  constructor(length: number) {
    this.basis = new Basis(length, 0);
  }

  /** Column j, valid until the next `push`. */
  at(j: number): Float64Array {
    return this.basis.at(j);
  }

  list(): Float64Array[] {
    return Array.from({ length: this.count }, (_, j) => this.at(j));
  }

  /** Appends factor · x. */
  push(x: FloatArray, factor = 1): void {
    if (this.count % GROWTH === 0) this.grow();
    const column = this.at(this.count++);
    for (let i = 0; i < column.length; i++) column[i] = factor * x[i];
    this.interleaved = grown(this.interleaved, 2 * this.count);
  }

  /** c = Cᵀ x, for the columns from `first` on. A short c leaves out the last ones. */
  project(x: FloatArray, c: FloatArray, first = 0): void {
    const { basis, interleaved } = this;
    const count = Math.min(c.length, this.count);
    basis.work.set(x);
    basis.project(basis.work, first, count, interleaved);
    for (let j = first; j < count; j++) c[j] = interleaved[2 * j];
  }

  /** x −= C c, for the columns from `first` on. */
  subtract(c: FloatArray, x: FloatArray, first = 0): void {
    const { basis, interleaved, count } = this;
    for (let j = first; j < count; j++) interleaved[2 * j] = c[j];
    basis.work.set(x);
    basis.subtract(interleaved, first, count);
    x.set(basis.work);
  }

  /** out = C c. A short c leaves out the last columns. */
  combine(c: FloatArray, out: FloatArray): void {
    const { basis, interleaved } = this;
    const count = Math.min(c.length, this.count);
    for (let j = 0; j < count; j++) interleaved[2 * j] = c[j];
    basis.combine(interleaved, count);
    out.set(basis.work);
  }

  private grow(): void {
    const { basis, count } = this;
    const { length } = basis.work;
    const isWorthMoving = count * length >= WORTH_SIMD && (count - GROWTH) * length < WORTH_SIMD;
    if (!isWorthMoving || length >= SHORTEST_FOR_SIMD) return basis.reserve(count + GROWTH);
    this.basis = new Basis(length, count + GROWTH, 0);
    for (let j = 0; j < count; j++) this.at(j).set(basis.at(j));
  }
}
