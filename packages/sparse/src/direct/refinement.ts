// Iterative refinement on the componentwise backward error (Arioli, Demmel and Duff, 1989), which no scaling of A's
// rows or columns changes.
import type { FloatArray } from "@ao/core";
import { type Csr, transposed } from "../compressed.js";
import type { StoredFactor } from "./stored-factor.js";

/** A backward error that a stable factorisation reaches unaided. */
export const SMALL_ERROR = 2e-15;
const MAX_STEPS = 6;

export class Refinement {
  readonly residual: Float64Array;
  /** The largest |b − A x| / (|A| |x| + |b|) at the last `measure`. A field, as a returned number would be boxed. */
  error = 0.5;
  private readonly b: Float64Array;
  private readonly x: Float64Array;
  private readonly trial: Float64Array;
  private adjointRows?: Csr;

  constructor(
    private readonly A: Csr,
    private readonly factor: StoredFactor,
  ) {
    [this.residual, this.b, this.x, this.trial] = [0, 1, 2, 3].map(() => new Float64Array(factor.size * factor.parts));
  }

  /** Like the factor's `solve`. */
  solve(given: FloatArray, out: FloatArray, adjoint: boolean): boolean {
    const { b, factor, residual } = this;
    let { x, trial } = this;
    b.set(given);
    if (!factor.solve(b, x, adjoint)) return false;
    const A = adjoint ? (this.adjointRows ??= transposed(this.A, true)) : this.A;
    this.measure(A, b, x);
    for (let step = 0; step < MAX_STEPS && this.error > SMALL_ERROR && factor.solve(residual, trial, adjoint); step++) {
      const before = this.error;
      for (let i = 0; i < x.length; i++) trial[i] += x[i];
      this.measure(A, b, trial);
      if (!(this.error < 2 * before)) break;
      const previous = x;
      x = trial;
      trial = previous;
      if (this.error > before / 2) break;
    }
    out.set(x);
    return true;
  }

  /** Sets `residual` and `error`. */
  measure(A: Csr, b: Float64Array, x: Float64Array): void {
    if (A.complex) this.measureComplex(A, b, x);
    else this.measureReal(A, b, x);
  }

  private measureReal({ rowStarts, columnIndices, values }: Csr, b: Float64Array, x: Float64Array): void {
    let error = 0;
    for (let i = 0, at = 0; i < b.length; i++) {
      let rest = b[i];
      let bound = Math.abs(rest);
      for (const end = rowStarts[i + 1]; at < end; at++) {
        const term = values[at] * x[columnIndices[at]];
        rest -= term;
        bound += Math.abs(term);
      }
      this.residual[i] = rest;
      if (Math.abs(rest) > error * bound) error = Math.abs(rest) / bound;
    }
    this.error = error;
  }

  private measureComplex({ rowStarts, columnIndices, values }: Csr, b: Float64Array, x: Float64Array): void {
    let error = 0;
    for (let i = 0, at = 0; 2 * i < b.length; i++) {
      let re = b[2 * i];
      let im = b[2 * i + 1];
      let bound = Math.abs(re) + Math.abs(im);
      for (const end = rowStarts[i + 1]; at < end; at++) {
        const j = 2 * columnIndices[at];
        const termRe = values[2 * at] * x[j] - values[2 * at + 1] * x[j + 1];
        const termIm = values[2 * at] * x[j + 1] + values[2 * at + 1] * x[j];
        re -= termRe;
        im -= termIm;
        bound += Math.abs(termRe) + Math.abs(termIm);
      }
      this.residual[2 * i] = re;
      this.residual[2 * i + 1] = im;
      if (Math.abs(re) + Math.abs(im) > error * bound) error = (Math.abs(re) + Math.abs(im)) / bound;
    }
    this.error = error;
  }
}
