import { type FloatArray, identity, InputError, type Operator, type Precision } from "@ao/core";
import { checkFinite, checkOperator, checkVector, overlap } from "@ao/core/internal";
import type { Store } from "./store.js";
import { dotInto, Scalar, unitInto } from "./vectors.js";

/** A sum of squares inside this range and its reciprocal has lost nothing to underflow or overflow. */
const SAFE_SQUARES = 1e200;

/**
 * A x = b in the middle of being solved. Residuals are held in units that make b about 1, so that the size of b cannot
 * cause underflow. The unit is a power of two, which changes no bit of the iterates.
 */
export class LinearSystem {
  readonly size: number;
  /** The spacing of the vectors' numbers at 1. */
  readonly epsilon: number;
  readonly x: FloatArray;
  /** The x that callers see, which always has a buffer to itself. */
  readonly answer: FloatArray;
  /** (b − A x) / unit. */
  readonly r: FloatArray;
  A: Operator = identity(0);
  preconditioner: Operator | undefined;
  unit = NaN;
  /** ‖b‖ / unit. */
  normOfB = NaN;
  /** ‖b − A x‖ / ‖b‖: true after `measure`, and an estimate after a method's step. */
  residual = NaN;
  /** The residual at which the method will be stopped. */
  target = NaN;
  private b: FloatArray;
  private readonly squares = new Scalar();
  private readonly single: boolean;

  /** x and r are the first two vectors of `store`, if there is one. */
  constructor(size: number, precision: Precision, store?: Store) {
    this.size = size;
    this.single = precision === "float32";
    this.epsilon = this.single ? 2 ** -23 : 2 ** -52;
    this.x = store?.vectors[0] ?? this.newVector();
    this.r = this.b = store?.vectors[1] ?? this.newVector();
    this.answer = this.x.byteOffset === 0 ? this.x : this.newVector();
  }

  /** Whether complex arithmetic applies. Real arithmetic is right for any operators, but needs more iterations. */
  get isComplex(): boolean {
    return this.A.complex === true && (this.preconditioner === undefined || this.preconditioner.complex === true);
  }

  /** Brings `answer` up to date. */
  publish(): void {
    if (this.answer !== this.x) this.answer.set(this.x);
  }

  newVector(): FloatArray {
    return this.single ? new Float32Array(this.size) : new Float64Array(this.size);
  }

  /** Checks a problem and takes it on, leaving the true residual of its start. Bad input leaves x as it was. */
  pose(A: Operator, b: FloatArray, start: FloatArray | undefined, preconditioner: Operator | undefined): void {
    checkOperator("A", A, this.size);
    if (preconditioner !== undefined) checkOperator("preconditioner", preconditioner, this.size);
    if (start !== undefined) this.checkAndSquare("start", start);
    this.checkAndSquare("b", b);
    if (overlap(b, this.answer))
      throw new InputError("b shares memory with the workspace's x, expected a separate array.");
    this.A = A;
    this.b = b;
    this.preconditioner = preconditioner;
    this.chooseUnit();

    const { x, r, unit } = this;
    if (start !== undefined && this.normOfB > 0) {
      if (start !== x) x.set(start);
      this.measure();
    } else {
      x.fill(0);
      const scale = 1 / unit;
      for (let i = 0; i < r.length; i++) r[i] = b[i] * scale;
      this.residual = this.normOfB > 0 ? 1 : 0;
    }
  }

  /** Recomputes the residual from x. */
  measure(): void {
    const { b, r } = this;
    const scale = 1 / this.unit;
    this.A.apply(this.x, r);
    let squares = 0;
    for (let i = 0; i < r.length; i++) {
      const entry = (b[i] - r[i]) * scale;
      r[i] = entry;
      squares += entry * entry;
    }
    this.residual = Math.sqrt(squares) / this.normOfB;
  }

  /** M v, in `out`; or v itself if there is no preconditioner. */
  precondition(v: FloatArray, out: FloatArray): FloatArray {
    if (this.preconditioner === undefined) return v;
    this.preconditioner.apply(v, out);
    return out;
  }

  /** Leaves the vector's sum of squares in `squares`. */
  private checkAndSquare(name: string, vector: FloatArray): void {
    checkVector(name, vector, this.size);
    dotInto(this.squares, vector, vector);
    if (!Number.isFinite(this.squares.value)) checkFinite(name, vector);
  }

  /** Expects b's sum of squares in `squares`. */
  private chooseUnit(): void {
    const { b } = this;
    let squares = this.squares.value;
    if (squares > 1 / SAFE_SQUARES && squares < SAFE_SQUARES) {
      this.unit = 2 ** Math.floor(Math.log2(squares) / 2);
      this.normOfB = Math.sqrt(squares) / this.unit;
      return;
    }
    unitInto(this.squares, b);
    this.unit = this.squares.value;
    squares = 0;
    for (let i = 0; i < b.length; i++) squares += (b[i] / this.unit) ** 2;
    this.normOfB = Math.sqrt(squares);
  }
}
