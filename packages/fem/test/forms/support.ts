import { createRandom } from "@ao/core";
import { createMesh, gridMesh } from "@ao/fem";
import { expect } from "vitest";

const range = (length) => Array.from({ length }, (_, i) => i);

const MESHES = {};

export const noise = (length, seed = 1) => createRandom(seed).fillNormal(new Float64Array(length));
export const dotOf = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const rowsOf = ({ data, shape }) =>
  range(shape[0]).map((i) => [...data.subarray(i * shape[1], (i + 1) * shape[1])]);

export function times(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

export function expectClose(actual, expected, tolerance = 1e-12) {
  expect(actual.length).toBe(expected.length);
  const error = largest(Array.from(actual, (value, i) => value - expected[i]));
  expect(error).toBeLessThanOrEqual(tolerance * Math.max(1, largest(expected)));
}

/**
 * The unit box with its vertices moved at random and renumbered, and each cell's vertices in a random order.
 * Vertices stay on the sides and on the planes halfway.
 */
export function irregularMesh(dimension, n, { periodic = false, seed = 1 } = {}) {
  return (MESHES[[dimension, n, seed, periodic].join()] ??= disturb(dimension, n, periodic, seed));
}

function disturb(dimension, n, periodic, seed) {
  const grid = gridMesh(new Array(dimension).fill(n), { periodic });
  const count = grid.points.shape[0];
  const shuffle = (list, seed) => {
    const keys = noise(list.length, seed);
    return range(list.length)
      .sort((a, b) => keys[a] - keys[b])
      .map((i) => list[i]);
  };
  const order = shuffle(range(count), seed);
  const numbers = [];
  order.forEach((from, to) => (numbers[from] = to));
  const shifts = noise(count * dimension, seed + 1);
  const points = rowsOf(grid.points).map((point, vertex) =>
    point.map((x, k) => {
      const shift = Math.tanh(shifts[(grid.periodic?.[vertex] ?? vertex) * dimension + k]);
      return Math.abs(2 * x - Math.round(2 * x)) < 1e-9 ? x : x + (0.18 * shift) / n;
    }),
  );
  const keys = noise(grid.cells.data.length, seed + 2);
  const renumber = (table) => rowsOf(table).map((row) => row.map((vertex) => numbers[vertex]));
  const turn = (row, cell) =>
    range(row.length)
      .sort((a, b) => keys[cell * row.length + a] - keys[cell * row.length + b])
      .map((k) => row[k]);
  const arrays = {
    points: order.map((vertex) => points[vertex]),
    cells: renumber(grid.cells).map(turn),
    facets: Object.fromEntries(Object.entries(grid.facets).map(([name, table]) => [name, renumber(table)])),
    ...(grid.periodic && { periodic: order.map((vertex) => numbers[grid.periodic[vertex]]) }),
  };
  return createMesh(arrays, { orient: true });
}

/** Fits a line to the logarithms of each of the errors that `errorsOn(n)` gives, and compares its slope with theory. */
export function expectOrders(sizes, errorsOn, orders, margin = 0.15) {
  const errors = sizes.map(errorsOn);
  const mean = sizes.reduce((sum, n) => sum + Math.log(n), 0) / sizes.length;
  const x = sizes.map((n) => Math.log(n) - mean);
  orders.forEach((order, k) => {
    const fitted =
      -dotOf(
        x,
        errors.map((row) => Math.log(row[k])),
      ) / dotOf(x, x);
    expect(Math.abs(fitted - order), `error ${k} has order ${fitted}, expected ${order}`).toBeLessThan(margin);
  });
}
