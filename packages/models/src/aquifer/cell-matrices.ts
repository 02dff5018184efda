// Each cell's stiffness and mass matrices for unit coefficients. Sensitivities need them apart, before assembly.
import type { Mesh } from "@ao/fem";
import { LOCAL_EDGES, quadrature } from "@ao/fem/internal";

/** A small symmetric matrix for each cell, times that cell's factor. */
export interface CellMatrices {
  /** (cells, width, width), or one matrix for all of them. */
  readonly entries: Float64Array;
  /** The distance in `entries` from one cell's matrix to the next: 0 if they share one. */
  readonly stride: number;
  /** The cells' areas or volumes. */
  readonly measures: Float64Array;
}

/** The corners that each of a cell's nodes lies between, in the order of @ao/fem. */
export function nodeCorners(dimension: number, degree: number): (readonly number[])[] {
  const corners = Array.from({ length: dimension + 1 }, (_, corner) => [corner]);
  return degree === 1 ? corners : [...corners, ...LOCAL_EDGES[dimension]];
}

/** A basis function, and its derivative with respect to each barycentric coordinate. */
function basisAt([a, b]: readonly number[], degree: number, point: readonly number[]) {
  const slopes = point.map(() => 0);
  if (b !== undefined) {
    [slopes[a], slopes[b]] = [4 * point[b], 4 * point[a]];
    return { value: 4 * point[a] * point[b], slopes };
  }
  slopes[a] = degree === 1 ? 1 : 4 * point[a] - 1;
  return { value: degree === 1 ? point[a] : point[a] * (2 * point[a] - 1), slopes };
}

/** The means over a cell of φᵢ φⱼ, and of ∂φᵢ/∂λₐ ∂φⱼ/∂λᵦ as (i, j, a, b). */
function referenceIntegrals(dimension: number, degree: number) {
  const nodes = nodeCorners(dimension, degree);
  const mass = new Float64Array(nodes.length ** 2);
  const slopes = new Float64Array(mass.length * (dimension + 1) ** 2);
  const { points, weights } = quadrature(dimension, 2 * degree);
  points.forEach((point, q) => {
    const basis = nodes.map((corners) => basisAt(corners, degree, point));
    let [entry, at] = [0, 0];
    for (const u of basis) {
      for (const v of basis) {
        mass[entry++] += weights[q] * (u.value * v.value);
        for (const du of u.slopes) for (const dv of v.slopes) slopes[at++] += weights[q] * (du * dv);
      }
    }
  });
  return { width: nodes.length, mass, slopes };
}

/** Writes the gradients of a cell's barycentric coordinates as (corners, 3), and returns its measure. */
function barycentricGradients(
  { points, cells, dimension }: Mesh,
  cell: number,
  edges: Float64Array,
  out: Float64Array,
) {
  const first = cell * (dimension + 1);
  for (let a = 0; a < dimension; a++) {
    const from = cells.data[first] * dimension;
    const to = cells.data[first + a + 1] * dimension;
    for (let k = 0; k < dimension; k++) edges[3 * a + k] = points.data[to + k] - points.data[from + k];
  }
  // A triangle is given a third edge, of unit length and normal to it.
  if (dimension === 2) edges[8] = 1;
  for (let a = 0; a < 3; a++) {
    const u = a === 2 ? 0 : 3 * a + 3;
    const v = a === 0 ? 6 : 3 * a - 3;
    out[3 * a + 3] = edges[u + 1] * edges[v + 2] - edges[u + 2] * edges[v + 1];
    out[3 * a + 4] = edges[u + 2] * edges[v] - edges[u] * edges[v + 2];
    out[3 * a + 5] = edges[u] * edges[v + 1] - edges[u + 1] * edges[v];
  }
  const determinant = edges[0] * out[3] + edges[1] * out[4] + edges[2] * out[5];
  const inverse = 1 / determinant;
  for (let k = 0; k < 3; k++) {
    let sum = 0;
    for (let at = k + 3; at < 3 * dimension + 3; at += 3) sum += out[at] *= inverse;
    out[k] = -sum;
  }
  return Math.abs(determinant) / (dimension === 2 ? 2 : 6);
}

export function cellMatrices(mesh: Mesh, degree: number): { stiffness: CellMatrices; mass: CellMatrices } {
  const [count, corners] = mesh.cells.shape;
  const { width, mass, slopes } = referenceIntegrals(mesh.dimension, degree);
  const stride = width * width;
  const [entries, measures] = [new Float64Array(count * stride), new Float64Array(count)];
  const [edges, gradients, products] = [9, 12, corners * corners].map((length) => new Float64Array(length));
  for (let cell = 0; cell < count; cell++) {
    measures[cell] = barycentricGradients(mesh, cell, edges, gradients);
    // Linear elements are the barycentric coordinates themselves.
    const to = degree === 1 ? entries : products;
    for (let a = 0, at = degree === 1 ? cell * stride : 0; a < 3 * corners; a += 3) {
      for (let b = 0; b < 3 * corners; b += 3) {
        to[at++] =
          gradients[a] * gradients[b] + gradients[a + 1] * gradients[b + 1] + gradients[a + 2] * gradients[b + 2];
      }
    }
    if (degree === 1) continue;
    for (let i = 0; i < width; i++) {
      for (let j = 0; j <= i; j++) {
        const first = (i * width + j) * products.length;
        let sum = 0;
        for (let at = 0; at < products.length; at++) sum += slopes[first + at] * products[at];
        entries[cell * stride + i * width + j] = entries[cell * stride + j * width + i] = sum;
      }
    }
  }
  return { stiffness: { entries, stride, measures }, mass: { entries: mass, stride: 0, measures } };
}
