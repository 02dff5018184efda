// The local numbering of a cell, and its geometry.
import type { Mesh } from "./api.js";

/**
 * The local vertices of each facet, by dimension. Facet i is opposite vertex i, and is listed so that its normal points
 * out of the cell: to the right of an edge, and by the right-hand rule on a triangle.
 */
export const LOCAL_FACETS: readonly (readonly (readonly number[])[])[] = [
  [],
  [[1], [0]],
  [
    [1, 2],
    [2, 0],
    [0, 1],
  ],
  [
    [1, 2, 3],
    [0, 3, 2],
    [0, 1, 3],
    [0, 2, 1],
  ],
];

/** The local vertices of each edge, by dimension. A triangle's edges are its facets; a tetrahedron's are in VTK's order. */
export const LOCAL_EDGES: readonly (readonly (readonly number[])[])[] = [
  [],
  [[0, 1]],
  LOCAL_FACETS[2],
  [
    [0, 1],
    [1, 2],
    [0, 2],
    [0, 3],
    [1, 3],
    [2, 3],
  ],
];

/** The length, area or volume of the simplex whose vertices start at `at`: signed if it fills its space. */
export function simplexMeasure(
  points: Float64Array,
  space: number,
  vertices: ArrayLike<number>,
  at: number,
  dimension: number,
): number {
  if (dimension === 0) return 1;
  const a = vertices[at] * space;
  const b = vertices[at + 1] * space;
  const ux = points[b] - points[a];
  if (space === 1) return ux;
  const uy = points[b + 1] - points[a + 1];
  const uz = space === 3 ? points[b + 2] - points[a + 2] : 0;
  if (dimension === 1) return Math.sqrt(ux * ux + uy * uy + uz * uz);
  const c = vertices[at + 2] * space;
  const vx = points[c] - points[a];
  const vy = points[c + 1] - points[a + 1];
  const nz = ux * vy - uy * vx;
  if (space === 2) return nz / 2;
  const vz = points[c + 2] - points[a + 2];
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  if (dimension === 2) return Math.sqrt(nx * nx + ny * ny + nz * nz) / 2;
  const d = vertices[at + 3] * 3;
  return (
    (nx * (points[d] - points[a]) + ny * (points[d + 1] - points[a + 1]) + nz * (points[d + 2] - points[a + 2])) / 6
  );
}

/** A cell's length, area or volume, which is negative if the cell is inverted. */
export function cellMeasure({ points, cells, dimension }: Mesh, cell: number): number {
  return simplexMeasure(points.data, points.shape[1], cells.data, cell * (dimension + 1), dimension);
}

export function squaredDistance(points: ArrayLike<number>, space: number, a: number, b: number): number {
  let sum = 0;
  for (let k = 0; k < space; k++) sum += (points[a * space + k] - points[b * space + k]) ** 2;
  return sum;
}

/** The length of the longest edge among `count` vertices that start at `at`. */
export function diameter(
  points: ArrayLike<number>,
  space: number,
  vertices: ArrayLike<number>,
  at: number,
  count: number,
): number {
  let longest = 0;
  for (let i = at + 1; i < at + count; i++) {
    for (let j = at; j < i; j++) longest = Math.max(longest, squaredDistance(points, space, vertices[i], vertices[j]));
  }
  return Math.sqrt(longest);
}

/** How far rounding may have moved a vertex, which matters at survey coordinates. */
export function roundingAt(points: ArrayLike<number>, space: number, vertex: number): number {
  let largest = 0;
  for (let k = 0; k < space; k++) largest = Math.max(largest, Math.abs(points[vertex * space + k]));
  return Number.EPSILON * largest;
}

/** Reverses the orientation of one row of a table of simplices. */
export function flip(simplices: Int32Array | number[], width: number, row: number): void {
  if (width < 2) return;
  const last = (row + 1) * width - 1;
  const vertex = simplices[last];
  simplices[last] = simplices[last - 1];
  simplices[last - 1] = vertex;
}

/** 1 if the facet whose vertices start at `at` is in an even permutation of ascending order, and otherwise -1. */
export function parity(vertices: ArrayLike<number>, at: number, count: number): number {
  let sign = 1;
  for (let i = at + 1; i < at + count; i++) for (let j = at; j < i; j++) if (vertices[j] > vertices[i]) sign = -sign;
  return sign;
}

/** 1 if the normal of a cell's facet, taken with its vertices ascending, points out of the cell, and otherwise -1. */
export function outwardSign({ cells, dimension }: Mesh, cell: number, local: number): number {
  const at = cell * (dimension + 1);
  let sign = local % 2 === 0 ? 1 : -1;
  for (let i = 1; i <= dimension; i++) {
    for (let j = 0; j < i; j++) if (i !== local && j !== local && cells.data[at + j] > cells.data[at + i]) sign = -sign;
  }
  return sign;
}
