import { fromDense } from "@ao/core";
import { Matrix, QrDecomposition, solve } from "ml-matrix";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";

export const randomMatrix = (size, seed) => Matrix.from1DArray(size, size, randomVector(size * size, seed));

export const operatorOf = (matrix) =>
  fromDense({ data: Float64Array.from(matrix.to1DArray()), shape: [matrix.rows, matrix.columns] });

/** A symmetric matrix with these eigenvalues. The seed alone decides its eigenvectors. */
export function withSpectrum(eigenvalues, seed) {
  const Q = new QrDecomposition(randomMatrix(eigenvalues.length, seed)).orthogonalMatrix;
  return Q.mmul(Matrix.diag(eigenvalues)).mmul(Q.transpose());
}

/** Values from 1 down to 1 / ratio, evenly spaced in the logarithm. */
export const graded = (count, ratio) => Array.from({ length: count }, (_, i) => ratio ** (-i / Math.max(count - 1, 1)));

export const times = (matrix, x) => Float64Array.from(matrix.mmul(Matrix.columnVector([...x])).to1DArray());

export const denseSolve = (matrix, b) => solve(matrix, Matrix.columnVector([...b])).to1DArray();

export const trueResidual = (matrix, x, b) => relativeError(times(matrix, x), b);

/** An orthonormal basis, in columns, of the span of v, B v, B² v, … */
export function krylovBasis(B, v, count) {
  const powers = [v];
  while (powers.length < count) powers.push(times(B, powers.at(-1)));
  return new QrDecomposition(new Matrix(powers.map((power) => [...power])).transpose()).orthogonalMatrix;
}

/** A complex matrix, from its two parts, as the real matrix that acts on interleaved vectors. */
export function interleaved(re, im) {
  const matrix = new Matrix(2 * re.rows, 2 * re.columns);
  for (let i = 0; i < re.rows; i++) {
    for (let j = 0; j < re.columns; j++) {
      matrix.set(2 * i, 2 * j, re.get(i, j)).set(2 * i, 2 * j + 1, -im.get(i, j));
      matrix.set(2 * i + 1, 2 * j, im.get(i, j)).set(2 * i + 1, 2 * j + 1, re.get(i, j));
    }
  }
  return matrix;
}

export const complexOperatorOf = (matrix) => ({ ...operatorOf(matrix), complex: true });

/** A complex diagonal matrix, from interleaved entries. */
export function complexDiagonal(entries) {
  const apply = (x, out) => {
    for (let i = 0; i < x.length; i += 2) {
      out[i] = entries[i] * x[i] - entries[i + 1] * x[i + 1];
      out[i + 1] = entries[i] * x[i + 1] + entries[i + 1] * x[i];
    }
  };
  return { rows: entries.length, columns: entries.length, complex: true, apply };
}
