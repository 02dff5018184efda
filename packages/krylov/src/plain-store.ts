import type { FloatArray } from "@ao/core";
import type { Store } from "./store.js";
import { dotInto, Scalar } from "./vectors.js";

/** Ordinary arrays and JavaScript loops. */
export class PlainStore<T extends FloatArray> implements Store<T> {
  readonly scalars = new Float64Array(8);
  readonly vectors: T[] = [];
  private readonly Type: new (length: number) => T;
  private readonly length: number;
  private readonly sum = new Scalar();

  constructor(Type: new (length: number) => T, length: number) {
    this.Type = Type;
    this.length = length;
  }

  reserve(count: number): void {
    while (this.vectors.length < count) this.vectors.push(new this.Type(this.length));
  }

  dot(x: FloatArray, y: FloatArray): void {
    dotInto(this.sum, x, y);
    this.scalars[0] = this.sum.value;
  }

  turn(p: FloatArray, z: FloatArray): void {
    const beta = this.scalars[0];
    for (let i = 0; i < p.length; i++) p[i] = z[i] + beta * p[i];
  }

  descend(x: FloatArray, r: FloatArray, p: FloatArray, Ap: FloatArray): void {
    const alpha = this.scalars[0];
    const stride = this.scalars[1];
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += stride * p[i];
      const entry = r[i] - alpha * Ap[i];
      r[i] = entry;
      squares += entry * entry;
    }
    this.scalars[0] = squares;
  }

  scale(out: Float64Array, w: Float64Array): void {
    const factor = this.scalars[0];
    for (let i = 0; i < w.length; i++) out[i] = factor * w[i];
  }

  projectReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    const { scalars } = this;
    let sum0 = 0;
    let sum1 = 0;
    let sum2 = 0;
    let sum3 = 0;
    for (let i = 0; i < w.length; i++) {
      const entry = w[i];
      sum0 += v0[i] * entry;
      sum1 += v1[i] * entry;
      sum2 += v2[i] * entry;
      sum3 += v3[i] * entry;
    }
    scalars[0] = sum0;
    scalars[2] = sum1;
    scalars[4] = sum2;
    scalars[6] = sum3;
    scalars[1] = scalars[3] = scalars[5] = scalars[7] = 0;
  }

  addReal(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    const { scalars } = this;
    const c0 = scalars[0];
    const c1 = scalars[2];
    const c2 = scalars[4];
    const c3 = scalars[6];
    for (let i = 0; i < w.length; i++) w[i] += c0 * v0[i] + c1 * v1[i] + (c2 * v2[i] + c3 * v3[i]);
  }

  projectComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.projectOnTwo(w, v0, v1, 0);
    this.projectOnTwo(w, v2, v3, 4);
  }

  addComplex(w: Float64Array, v0: Float64Array, v1: Float64Array, v2: Float64Array, v3: Float64Array): void {
    this.addTwo(w, v0, v1, 0);
    this.addTwo(w, v2, v3, 4);
  }

  private projectOnTwo(w: Float64Array, u: Float64Array, v: Float64Array, at: number): void {
    let uRe = 0;
    let uIm = 0;
    let vRe = 0;
    let vIm = 0;
    for (let i = 0; i < w.length; i += 2) {
      const re = w[i];
      const im = w[i + 1];
      uRe += u[i] * re + u[i + 1] * im;
      uIm += u[i] * im - u[i + 1] * re;
      vRe += v[i] * re + v[i + 1] * im;
      vIm += v[i] * im - v[i + 1] * re;
    }
    this.scalars[at] = uRe;
    this.scalars[at + 1] = uIm;
    this.scalars[at + 2] = vRe;
    this.scalars[at + 3] = vIm;
  }

  private addTwo(w: Float64Array, u: Float64Array, v: Float64Array, at: number): void {
    const uRe = this.scalars[at];
    const uIm = this.scalars[at + 1];
    const vRe = this.scalars[at + 2];
    const vIm = this.scalars[at + 3];
    for (let i = 0; i < w.length; i += 2) {
      const re = uRe * u[i] - uIm * u[i + 1] + (vRe * v[i] - vIm * v[i + 1]);
      const im = uRe * u[i + 1] + uIm * u[i] + (vRe * v[i + 1] + vIm * v[i]);
      w[i] += re;
      w[i + 1] += im;
    }
  }
}
