import type { FloatArray, NdArray } from "./arrays.js";
import { checkInteger, checkLength, checkOperator, checkRealOrComplexArray, describe } from "./checks.js";
import { InputError } from "./errors.js";
import { overlap } from "./vectors.js";

/** A linear map known by its action. Any object of this shape is one. */
export interface Operator {
  /** The length of its output. */
  readonly rows: number;
  /** The length of its input. */
  readonly columns: number;
  /**
   * If true, it is linear over the complex numbers and its vectors are interleaved. `rows` and `columns` are still
   * the arrays' lengths, twice the counts of complex numbers, and the adjoint is the conjugate transpose.
   */
  readonly complex?: boolean;
  /** Overwrites `out` with A x. The two arrays must not overlap. */
  apply(x: FloatArray, out: FloatArray): void;
  /** Overwrites `out` with Aᵀ y. Only methods that need the adjoint ask for it. */
  applyAdjoint?(y: FloatArray, out: FloatArray): void;
}

/** An operator whose adjoint is known. */
export interface OperatorWithAdjoint extends Operator {
  applyAdjoint(y: FloatArray, out: FloatArray): void;
}

/** The same operator, made to reject vectors of the wrong length. */
export function checked(operator: OperatorWithAdjoint): OperatorWithAdjoint {
  const { rows, columns, complex = false } = operator;
  return {
    rows,
    columns,
    complex,
    apply(x, out) {
      checkLength("x", x, columns);
      checkLength("out", out, rows);
      operator.apply(x, out);
    },
    applyAdjoint(y, out) {
      checkLength("y", y, rows);
      checkLength("out", out, columns);
      operator.applyAdjoint(y, out);
    },
  };
}

/** The operator that is its own adjoint, with this product. */
export function symmetric(size: number, apply: Operator["apply"]): OperatorWithAdjoint {
  return checked({ rows: size, columns: size, apply, applyAdjoint: apply });
}

/** For a product that would read what it has already written. */
export function checkSeparate(input: FloatArray, out: FloatArray): void {
  if (overlap(input, out)) throw new InputError("out shares memory with the input, expected a separate array.");
}

/** Overwrites `out` with Aᵀ y, or throws if A has no adjoint. */
export function applyAdjoint(A: Operator, y: FloatArray, out: FloatArray): void {
  if (!A.applyAdjoint)
    throw new InputError(`The ${A.rows} x ${A.columns} operator has no applyAdjoint, which is needed here.`);
  A.applyAdjoint(y, out);
}

/** The identity on vectors of length `size`. */
export function identity(size: number): OperatorWithAdjoint {
  checkInteger("size", size, 0);
  const copy = (x: FloatArray, out: FloatArray): void => out.set(x);
  return checked({ rows: size, columns: size, apply: copy, applyAdjoint: copy });
}

/** The diagonal matrix with these entries. They are not copied. */
export function diagonal(entries: ArrayLike<number>): OperatorWithAdjoint {
  if (typeof entries !== "object" || !Number.isInteger(entries?.length)) {
    throw new InputError(`entries is ${describe(entries)}, expected a list of numbers.`);
  }
  // Arithmetic would take null and "" for zeros.
  const at = Array.prototype.findIndex.call(entries, (entry) => typeof entry !== "number");
  if (at >= 0) throw new InputError(`entries holds ${describe(entries[at])} at index ${at}, expected numbers.`);
  const multiply = (x: FloatArray, out: FloatArray): void => {
    for (let i = 0; i < entries.length; i++) out[i] = entries[i] * x[i];
  };
  return checked({ rows: entries.length, columns: entries.length, apply: multiply, applyAdjoint: multiply });
}

function fromComplexDense({ data, shape: [rows, columns] }: NdArray<FloatArray>): OperatorWithAdjoint {
  const multiply = (x: FloatArray, out: FloatArray, outStep: number, xStep: number, sign: number): void => {
    checkSeparate(x, out);
    for (let i = 0; i < out.length; i += 2) {
      let re = 0;
      let im = 0;
      for (let j = 0, at = i * outStep; j < x.length; j += 2, at += 2 * xStep) {
        re += data[at] * x[j] - sign * data[at + 1] * x[j + 1];
        im += data[at] * x[j + 1] + sign * data[at + 1] * x[j];
      }
      out[i] = re;
      out[i + 1] = im;
    }
  };
  return checked({
    rows: 2 * rows,
    columns: 2 * columns,
    complex: true,
    apply: (x, out) => multiply(x, out, columns, 1, 1),
    applyAdjoint: (y, out) => multiply(y, out, 1, columns, -1),
  });
}

/** A dense matrix as an operator, in plain JavaScript. Its data are not copied. */
export function fromDense(matrix: NdArray<FloatArray>): OperatorWithAdjoint {
  checkRealOrComplexArray("matrix", matrix, 2);
  if (matrix.complex) return fromComplexDense(matrix);
  const { data } = matrix;
  const [rows, columns] = matrix.shape;
  return checked({
    rows,
    columns,
    apply(x, out) {
      checkSeparate(x, out);
      for (let i = 0; i < rows; i++) {
        let total = 0;
        for (let j = 0; j < columns; j++) total += data[i * columns + j] * x[j];
        out[i] = total;
      }
    },
    applyAdjoint(y, out) {
      checkSeparate(y, out);
      out.fill(0);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) out[j] += data[i * columns + j] * y[i];
      }
    },
  });
}

/** The matrix of an operator, from one product per column. For checking small cases. */
export function toDense(A: Operator): NdArray {
  checkOperator("A", A);
  const parts = A.complex ? 2 : 1;
  const [rows, columns] = [A.rows / parts, A.columns / parts];
  const data = new Float64Array(A.rows * columns);
  const unit = new Float64Array(A.columns);
  const column = new Float64Array(A.rows);
  for (let j = 0; j < A.columns; j += parts) {
    unit[j] = 1;
    // What the operator leaves unwritten must not pass for zero.
    A.apply(unit, column.fill(NaN));
    unit[j] = 0;
    for (let i = 0; i < A.rows; i++) data[(i - (i % parts)) * columns + j + (i % parts)] = column[i];
  }
  return { data, shape: [rows, columns], ...(A.complex && { complex: true }) };
}

/** A real operator made to act on complex vectors, by two products. A complex one is returned as it is. */
export function toComplex(A: Operator): Operator {
  checkOperator("A", A);
  if (A.complex) return A;
  const [input, output] = [new Float64Array(A.columns), new Float64Array(A.rows)];
  const multiply = (x: FloatArray, out: FloatArray, isAdjoint: boolean): void => {
    const from = isAdjoint ? output : input;
    const to = isAdjoint ? input : output;
    for (let part = 0; part < 2; part++) {
      for (let i = 0; i < from.length; i++) from[i] = x[2 * i + part];
      if (isAdjoint) applyAdjoint(A, from, to);
      else A.apply(from, to);
      for (let i = 0; i < to.length; i++) out[2 * i + part] = to[i];
    }
  };
  return checked({
    rows: 2 * A.rows,
    columns: 2 * A.columns,
    complex: true,
    apply: (x, out) => multiply(x, out, false),
    applyAdjoint: (y, out) => multiply(y, out, true),
  });
}
