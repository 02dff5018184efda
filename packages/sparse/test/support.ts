import { createRandom, fromDense } from "@ao/core";
import { blockMatrix, combine, sparseMatrix } from "@ao/sparse";

export const settings = (numRuns) => ({ seed: 3, numRuns });

/** Unsorted triplets with repeats, about `perRow` to a row. */
export function randomTriplets(rows, columns, perRow, seed, complex = false) {
  const random = createRandom(seed);
  const count = columns === 0 ? 0 : Math.round(rows * perRow);
  const indices = (end) => Array.from({ length: count }, () => Math.floor(random.uniform() * end));
  const values = random.fillNormal(new Float64Array(complex ? 2 * count : count));
  return { shape: [rows, columns], rowIndices: indices(rows), columnIndices: indices(columns), values, complex };
}

export const randomMatrix = (...args) => sparseMatrix(randomTriplets(...args));

/** Finite differences with zero boundary values on a grid with these sides. `weight(axis, point)` is a link's. */
export function laplacian(sides, weight = () => 1, boundary = 1) {
  const size = sides.reduce((a, b) => a * b);
  const [rowIndices, columnIndices, values] = [[], [], []];
  const add = (i, j, value) => rowIndices.push(i) && columnIndices.push(j) && values.push(value);
  for (let axis = 0, step = 1; axis < sides.length; step *= sides[axis++]) {
    for (let i = 0; i < size; i++) {
      const [place, w] = [Math.floor(i / step) % sides[axis], weight(axis, i)];
      add(i, i, w * ((place === 0 ? boundary : 0) + (place === sides[axis] - 1 ? boundary : 1)));
      if (place === sides[axis] - 1) continue;
      add(i + step, i + step, w);
      add(i, i + step, -w);
      add(i + step, i, -w);
    }
  }
  return sparseMatrix({ shape: [size, size], rowIndices, columnIndices, values });
}

/** [[weight · K, Bᵀ], [B, 0]] for a grid's Laplacian K, with one constraint for every third unknown. */
export function saddlePoint(side, weight = 1) {
  const K = laplacian([side, side]);
  const count = Math.floor((side * side - side - 1) / 3);
  const rowIndices = Array.from({ length: 3 * count }, (_, t) => Math.floor(t / 3));
  const columnIndices = rowIndices.map((i, t) => 3 * i + [0, 1, side + 1][t % 3]);
  const values = rowIndices.map((_, t) => [1, -0.6, 0.3][t % 3]);
  const B = sparseMatrix({ shape: [count, side * side], rowIndices, columnIndices, values });
  const A = blockMatrix([
    [combine([weight, K]), B.transpose()],
    [B, null],
  ]);
  return { A, constraints: count };
}

export function product(A, x, adjoint = false) {
  const out = new Float64Array(adjoint ? A.columns : A.rows);
  A[adjoint ? "applyAdjoint" : "apply"](x, out);
  return out;
}

export const denseProduct = (A, x, adjoint = false) => product(fromDense(A.toDense()), x, adjoint);

/** The largest |b − A x| / (|A| |x| + |b|), straight from the triplets. */
export function backwardError(A, x, b) {
  const { rowIndices, columnIndices, values } = A.toTriplets();
  const parts = A.complex ? 2 : 1;
  const [residual, bound] = [b.slice(), b.map(Math.abs)];
  const subtract = (at, term) => {
    residual[at] -= term;
    for (let k = 0; k < parts; k++) bound[at - (at % parts) + k] += Math.abs(term);
  };
  rowIndices.forEach((i, t) => {
    const j = columnIndices[t];
    if (!A.complex) return subtract(i, values[t] * x[j]);
    subtract(2 * i, values[2 * t] * x[2 * j]);
    subtract(2 * i, -values[2 * t + 1] * x[2 * j + 1]);
    subtract(2 * i + 1, values[2 * t] * x[2 * j + 1]);
    subtract(2 * i + 1, values[2 * t + 1] * x[2 * j]);
  });
  return residual.reduce((largest, value, i) => Math.max(largest, value === 0 ? 0 : Math.abs(value) / bound[i]), 0);
}
