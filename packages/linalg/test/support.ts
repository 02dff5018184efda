import { Matrix } from "ml-matrix";
import { expect } from "vitest";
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

// Plain arithmetic on real or complex matrices, which shares nothing with the package.

export const fields = [{ complex: false }, { complex: true }];

/** `entry` returns a number, or [re, im]. */
export function tabulate(rows, columns, entry, complex = false) {
  const parts = complex ? 2 : 1;
  const data = new Float64Array(parts * rows * columns);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++, at += parts) {
      const value = entry(i, j);
      data[at] = value[0] ?? value;
      if (complex) data[at + 1] = value[1] ?? 0;
    }
  }
  return { data, shape: [rows, columns], ...(complex && { complex }) };
}

export const fromRows = (rows) => tabulate(rows.length, rows[0].length, (i, j) => rows[i][j]);
export const diagonalOf = (values) => tabulate(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
export const eye = (size, complex = false) => tabulate(size, size, (i, j) => Number(i === j), complex);

export function entryOf({ data, shape, complex }, i, j) {
  const at = i * shape[1] + j;
  return complex ? [data[2 * at], data[2 * at + 1]] : [data[at], 0];
}

export function gaussian(rows, columns, seed, complex = false) {
  return { data: randomVector((complex ? 2 : 1) * rows * columns, seed), shape: [rows, columns], complex };
}

export const mapEntries = (A, map) => tabulate(...A.shape, (i, j) => map(entryOf(A, i, j), i, j), A.complex);
export const scaleEntries = (A, factor) => mapEntries(A, ([re, im], i, j) => [re * factor(i, j), im * factor(i, j)]);
export const plus = (A, B) => ({ ...A, data: A.data.map((value, i) => value + B.data[i]) });
export const asColumn = (data, complex) => ({ data, shape: [data.length / (complex ? 2 : 1), 1], complex });

export function adjointOf(A) {
  const entry = (i, j) => {
    const [re, im] = entryOf(A, j, i);
    return [re, -im];
  };
  return tabulate(A.shape[1], A.shape[0], entry, A.complex);
}

export const hermitianPart = (A) => plus(A, adjointOf(A));

function timesOne(A, B) {
  if (Boolean(A.complex) !== Boolean(B.complex)) {
    return timesOne(...[A, B].map((M) => tabulate(...M.shape, (i, j) => entryOf(M, i, j), true)));
  }
  const [[rows, depth], columns] = [A.shape, B.shape[1]];
  expect(B.shape[0]).toBe(depth);
  const [a, b, c] = [A.data, B.data, new Float64Array((A.complex ? 2 : 1) * rows * columns)];
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < depth; k++) {
      const [at, from, to] = [i * depth + k, k * columns, i * columns];
      if (!A.complex) for (let j = 0; j < columns; j++) c[to + j] += a[at] * b[from + j];
      else {
        for (let j = 0; j < columns; j++) {
          c[2 * (to + j)] += a[2 * at] * b[2 * (from + j)] - a[2 * at + 1] * b[2 * (from + j) + 1];
          c[2 * (to + j) + 1] += a[2 * at] * b[2 * (from + j) + 1] + a[2 * at + 1] * b[2 * (from + j)];
        }
      }
    }
  }
  return { data: c, shape: [rows, columns], complex: A.complex };
}

export const times = (...matrices) => matrices.reduce(timesOne);

/** The largest difference, relative to the largest expected entry: safe at any scale, and NaN for any NaN. */
export function distance(actual, expected) {
  const [a, b] = [actual.data ?? actual, expected.data ?? expected];
  if (a.length !== b.length || String(actual.shape) !== String(expected.shape)) return NaN;
  let [difference, size] = [0, 0];
  for (let i = 0; i < b.length; i++) {
    difference = Math.max(difference, Math.abs(a[i] - b[i]));
    size = Math.max(size, Math.abs(b[i]));
  }
  return difference === 0 ? 0 : difference / size;
}

export function expectClose(actual, expected, tolerance = 1e-13) {
  expect(distance(actual, expected)).toBeLessThan(tolerance);
}

export function expectOrthonormal(Q) {
  expectClose(times(adjointOf(Q), Q), eye(Q.shape[1], Q.complex));
}

/** Matrices that break careless algorithms, by name. Each takes (rows, columns, seed, complex). */
export const hardMatrices = {
  gaussian,
  zero: (m, n, _, complex) => tabulate(m, n, () => 0, complex),
  ones: (m, n, _, complex) => tabulate(m, n, () => [1, 1], complex),
  lowRank: (m, n, seed, complex) => times(gaussian(m, 3, seed, complex), gaussian(3, n, seed + 1, complex)),
  hilbert: (m, n, _, complex) => tabulate(m, n, (i, j) => [1 / (i + j + 1), 1 / (i + 2 * j + 1)], complex),
  graded: (m, n, seed, complex) => scaleEntries(gaussian(m, n, seed, complex), (i, j) => 10 ** (-3 * i - 2 * j)),
  rising: (m, n, seed, complex) => scaleEntries(gaussian(m, n, seed, complex), (i, j) => 10 ** (i + j - m - n)),
  huge: (m, n, seed, complex) => scaleEntries(gaussian(m, n, seed, complex), () => 1e300),
  tiny: (m, n, seed, complex) => scaleEntries(gaussian(m, n, seed, complex), () => 1e-300),
  clustered: (m, n, seed, complex) =>
    mapEntries(gaussian(m, n, seed, complex), ([re, im], i, j) => [Number(i === j) + 1e-14 * re, 1e-14 * im]),
  sparse: (m, n, seed, complex) => mapEntries(gaussian(m, n, seed, complex), (z) => z.map((x) => Math.trunc(x / 1.7))),
  shift: (m, n, _, complex) => tabulate(m, n, (i, j) => Number(j === (i + 1) % n), complex),
  gluedWilkinson: (m, n, _, complex) =>
    tabulate(m, n, (i, j) => (i === j ? Math.abs(10 - (i % 21)) : j === i + 1 ? (j % 21 ? 2 : 1e-9) : 0), complex),
};

/** Runs `check(A)` on each hard matrix in each shape, naming the one that fails. */
export function forHardMatrices(shapes, complex, check) {
  for (const [name, make] of Object.entries(hardMatrices)) {
    for (const [rows, columns] of shapes) {
      try {
        check(make(rows, columns, rows + columns, complex));
      } catch (cause) {
        throw new Error(`Failed on ${name}, ${rows} x ${columns}: ${cause.message}`, { cause });
      }
    }
  }
}
