import { createRandom } from "@ao/core";
import { createMesh } from "@ao/fem";

export const rowsOf = ({ data, shape: [count, width] }) =>
  Array.from({ length: count }, (_, i) => [...data.subarray(i * width, (i + 1) * width)]);

export const nodal = (mesh, f) => Float64Array.from(rowsOf(mesh.points), (point) => f(...point));

export function times(A, x) {
  const out = new Float64Array(A.rows).fill(NaN);
  A.apply(x, out);
  return out;
}

export const largestDifference = (a, b) => Math.max(...Array.from(a, (value, i) => Math.abs(value - b[i])));

/** The order of convergence between each error and the next, on a mesh or a step half the size. */
export const orders = (errors) => errors.slice(1).map((error, i) => Math.log2(errors[i] / error));

/** A mesh of the unit box whose inner vertices are each moved by up to `reach` along every axis. */
export function jittered(mesh, reach, seed = 1) {
  const random = createRandom(seed);
  const data = mesh.points.data.map((x) => (x > 0 && x < 1 ? x + reach * (2 * random.uniform() - 1) : x));
  return createMesh({ ...mesh, points: { data, shape: mesh.points.shape } });
}
