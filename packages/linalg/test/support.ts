import { Matrix } from "ml-matrix";
import { randomVector } from "../../../tooling/test/helpers.js";

export const precisions = [
  { Type: Float64Array, tolerance: 1e-13 },
  { Type: Float32Array, tolerance: 2e-5 },
];

export function randomMatrix(rows, columns, seed, Type = Float64Array) {
  return { data: randomVector(rows * columns, seed, Type), shape: [rows, columns] };
}

export const toOracle = ({ data, shape }) => Matrix.from1DArray(shape[0], shape[1], data);

/** Symmetric, with a diagonal that is uneven and large enough to make it well conditioned. */
export function positiveDefinite(size, seed, Type = Float64Array) {
  const A = randomMatrix(size, size, seed, Type);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) A.data[j * size + i] = A.data[i * size + j];
    A.data[i * size + i] = (4 + (i % 3)) * Math.sqrt(size);
  }
  return A;
}
