// Small helpers on operators and dense matrices.
import { type FloatArray, InputError, type NdArray, type Operator, type OperatorWithAdjoint } from "@ao/core";
import { checked, checkOperator, fromRows, rowsOf } from "@ao/core/internal";

export { fromRows, rowsOf };

type Product = (x: FloatArray, out: FloatArray) => void;

export function operatorOf(rows: number, columns: number, apply: Product, applyAdjoint: Product): OperatorWithAdjoint {
  return checked({ rows, columns, apply, applyAdjoint });
}

/** Aᵀ y, in a new array. */
export function adjointTimes(A: OperatorWithAdjoint, y: FloatArray): Float64Array {
  const out = new Float64Array(A.columns);
  A.applyAdjoint(y, out);
  return out;
}

/** A x for each row x of a matrix, as the rows of another. */
export function mapRows(A: Operator, matrix: NdArray): NdArray {
  // Whole arrays, not windows, in case the operator reads their buffers.
  const [x, out] = [new Float64Array(A.columns), new Float64Array(A.rows)];
  const data = new Float64Array(matrix.shape[0] * A.rows);
  rowsOf(matrix).forEach((row, i) => {
    x.set(row);
    A.apply(x, out);
    data.set(out, i * A.rows);
  });
  return { data, shape: [matrix.shape[0], A.rows] };
}

/** L⁻¹ by substitution, for the lower triangle with these rows. */
export function lowerInverse(rows: readonly Float64Array[]): OperatorWithAdjoint {
  const size = rows.length;
  const forward: Product = (x, out) => {
    for (let i = 0; i < size; i++) {
      const row = rows[i];
      let total = x[i];
      for (let j = 0; j < i; j++) total -= row[j] * out[j];
      out[i] = total / row[i];
    }
  };
  const backward: Product = (y, out) => {
    out.set(y);
    for (let i = size - 1; i >= 0; i--) {
      const row = rows[i];
      const entry = (out[i] /= row[i]);
      for (let j = 0; j < i; j++) out[j] -= row[j] * entry;
    }
  };
  return operatorOf(size, size, forward, backward);
}

/** The largest |aᵢⱼ − aⱼᵢ| of a square matrix, over its largest entry. */
export function asymmetry({ data, shape: [size] }: NdArray): number {
  let [difference, largest] = [0, 0];
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      difference = Math.max(difference, Math.abs(data[i * size + j] - data[j * size + i]));
      largest = Math.max(largest, Math.abs(data[i * size + j]));
    }
  }
  return difference === 0 ? 0 : difference / largest;
}

/** Checks that an operator is real, has an adjoint, and acts on fields of this size. */
export function checkOnFields(name: string, A: Operator, size: number): asserts A is OperatorWithAdjoint {
  checkOperator(name, A);
  if (A.complex) throw new InputError(`${name} is complex, expected a real operator.`);
  if (A.columns !== size) throw new InputError(`${name} has ${A.columns} columns, expected the prior's size, ${size}.`);
  if (typeof A.applyAdjoint !== "function") {
    throw new InputError(`${name}.applyAdjoint is ${typeof A.applyAdjoint}, expected a function.`);
  }
}
