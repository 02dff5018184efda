import type { FloatArray, NdArray } from "./arrays.js";
import { checkArray, checkInteger, checkLength } from "./checks.js";
import { InputError } from "./errors.js";

/** A linear map known by its action. Any object of this shape is one. */
export interface Operator {
  /** The length of its output. */
  readonly rows: number;
  /** The length of its input. */
  readonly columns: number;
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
  const { rows, columns } = operator;
  return {
    rows,
    columns,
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
  const multiply = (x: FloatArray, out: FloatArray): void => {
    for (let i = 0; i < entries.length; i++) out[i] = entries[i] * x[i];
  };
  return checked({ rows: entries.length, columns: entries.length, apply: multiply, applyAdjoint: multiply });
}

/** A dense matrix as an operator, in plain JavaScript. Its data are not copied. */
export function fromDense(matrix: NdArray<FloatArray>): OperatorWithAdjoint {
  checkArray("matrix", matrix, 2);
  const { data } = matrix;
  const [rows, columns] = matrix.shape;
  return checked({
    rows,
    columns,
    apply(x, out) {
      for (let i = 0; i < rows; i++) {
        let total = 0;
        for (let j = 0; j < columns; j++) total += data[i * columns + j] * x[j];
        out[i] = total;
      }
    },
    applyAdjoint(y, out) {
      out.fill(0);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) out[j] += data[i * columns + j] * y[i];
      }
    },
  });
}

/** The matrix of an operator, from one product per column. For checking small cases. */
export function toDense(A: Operator): NdArray {
  const data = new Float64Array(A.rows * A.columns);
  const unit = new Float64Array(A.columns);
  const column = new Float64Array(A.rows);
  for (let j = 0; j < A.columns; j++) {
    unit[j] = 1;
    A.apply(unit, column);
    unit[j] = 0;
    for (let i = 0; i < A.rows; i++) data[i * A.columns + j] = column[i];
  }
  return { data, shape: [A.rows, A.columns] };
}
