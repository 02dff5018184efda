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
