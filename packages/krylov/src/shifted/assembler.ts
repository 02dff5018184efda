import type { FloatArray } from "@ao/core";
import type { Basis } from "../basis.js";
import { Scalar, unitInto } from "../vectors.js";
import type { Pencil } from "./pencil.js";
import type { Shift } from "./shift.js";

/** The work on full vectors that is not the basis's: b, solutions and true residuals. */
export class Assembler {
  /** Whether solutions are complex, which they can be on a real basis. */
  complex = false;
  /** The last solution or sum, for b / ‖b‖. */
  x: Float64Array = new Float64Array();
  /** b / ‖b‖, of the basis's kind. */
  readonly unitB: Float64Array;
  /** ‖b‖ is `unit` times this, which keeps it from overflowing. */
  normOfB = NaN;
  private readonly unit = new Scalar();
  private Kx: Float64Array = new Float64Array();
  private Mx: Float64Array = new Float64Array();
  private readonly pencil: Pencil;
  private readonly Z: Basis;

  constructor(pencil: Pencil, Z: Basis) {
    this.pencil = pencil;
    this.Z = Z;
    this.unitB = new Float64Array(Z.work.length);
  }

  setKind(hasComplexShift: boolean): void {
    this.complex = this.Z.complex || hasComplexShift;
    const length = this.complex ? 2 * this.pencil.size : this.pencil.size;
    if (length !== this.x.length) [this.x, this.Kx, this.Mx] = [0, 1, 2].map(() => new Float64Array(length));
  }

  setB(b: FloatArray): void {
    const { unitB } = this;
    unitInto(this.unit, b);
    const scale = 1 / this.unit.value;
    let squares = 0;
    for (let i = 0; i < b.length; i++) squares += (b[i] * scale) ** 2;
    this.normOfB = Math.sqrt(squares);
    const inverseNorm = squares > 0 ? 1 / this.normOfB : 0;
    const step = unitB.length > b.length ? 2 : 1;
    for (let i = 0; i < b.length; i++) unitB[step * i] = b[i] * scale * inverseNorm;
  }

  /** x = Z y. */
  combine(y: Float64Array, count: number): void {
    const { Z, x } = this;
    const { work } = Z;
    if (Z.complex === this.complex) {
      Z.combine(y, count);
      x.set(work);
      return;
    }
    for (let part = 0; part < 2; part++) {
      Z.combine(y, count, part);
      for (let i = 0; i < work.length; i++) x[2 * i + part] = work[i];
    }
  }

  /** x += weight · other. */
  add(weight: Float64Array, other: Float64Array): void {
    const { x } = this;
    const re = weight[0];
    const im = weight[1];
    if (im === 0) for (let i = 0; i < x.length; i++) x[i] += re * other[i];
    else {
      for (let i = 0; i < x.length; i += 2) {
        x[i] += re * other[i] - im * other[i + 1];
        x[i + 1] += re * other[i + 1] + im * other[i];
      }
    }
  }

  form(shift: Shift): void {
    const { x } = this;
    const { past } = shift;
    this.combine(shift.y, shift.count);
    if (shift.hasPast) for (let i = 0; i < x.length; i++) x[i] += past[i];
  }

  /** Sets the shift's residual from its solution. */
  measure(shift: Shift): void {
    const { x, Kx, unitB } = this;
    const { K, M } = this.pencil.on(this.complex);
    const Mx = M ? this.Mx : x;
    this.form(shift);
    K.apply(x, Kx);
    M?.apply(x, Mx);
    const re = shift.sigma[0];
    const im = shift.sigma[1];
    let squares = 0;
    if (this.complex) {
      const isBComplex = unitB.length === x.length;
      for (let i = 0; i < x.length; i += 2) {
        squares += (unitB[isBComplex ? i : i >> 1] - Kx[i] - re * Mx[i] + im * Mx[i + 1]) ** 2;
        squares += ((isBComplex ? unitB[i + 1] : 0) - Kx[i + 1] - re * Mx[i + 1] - im * Mx[i]) ** 2;
      }
    } else for (let i = 0; i < x.length; i++) squares += (unitB[i] - Kx[i] - re * Mx[i]) ** 2;
    shift.stats.residual = Math.sqrt(squares);
  }

  /** out = ‖b‖ · values. */
  rescale(values: Float64Array, out: FloatArray): void {
    const { normOfB } = this;
    const unit = this.unit.value;
    for (let i = 0; i < out.length; i++) out[i] = values[i] * normOfB * unit;
  }
}
