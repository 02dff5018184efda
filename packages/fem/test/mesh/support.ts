import { createMesh, mapMesh, meshMeasure } from "@ao/fem";
import { expect } from "vitest";
import { boundaryFacets, facetsOf, periodicEdges, periodicFacets } from "../../src/mesh/internal.js";

export const rowsOf = ({ data, shape: [count, width] }) =>
  Array.from({ length: count }, (_, i) => [...data.subarray(i * width, (i + 1) * width)]);

/** Cells or facets as the coordinates of their vertices. */
export function shapesOf(mesh, table = mesh.cells) {
  const points = rowsOf(mesh.points);
  return rowsOf(table).map((row) => row.map((vertex) => points[vertex]));
}

export const minus = (a, b) => a.map((value, k) => value - b[k]);
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const longestEdge = (shape) => Math.max(...shape.flatMap((a) => shape.map((b) => distance(a, b))));

/** In degrees. */
export const anglesOf = (triangle) =>
  triangle.map((corner, i) => {
    const [[ux, uy], [vx, vy]] = [1, 2].map((k) => minus(triangle[(i + k) % 3], corner));
    return (Math.atan2(ux * vy - uy * vx, ux * vx + uy * vy) * 180) / Math.PI;
  });

/** A facet's normal, as long as the facet is large. */
export function normalOf([a, b, c]) {
  const [u, v] = [minus(b, a), c && minus(c, a)];
  return c
    ? [0, 1, 2].map((k) => (u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3]) / 2)
    : [u[1], -u[0]];
}

export function totalNormal(mesh, name) {
  return shapesOf(mesh, mesh.facets[name])
    .map(normalOf)
    .reduce((sum, normal) => sum.map((value, k) => value + normal[k]));
}

export const closeTo = (values) => values.map((value) => expect.closeTo(value, 9));

/** A shear with determinant 1 that leaves no two edges alike. */
export const skew = (mesh) =>
  mapMesh(mesh, ([x, y = 0, z = 0]) => [x + 0.31 * y - 0.17 * z, y + 0.23 * z, z].slice(0, mesh.dimension));

/** The numbers of vertices, edges and facets once periodic copies are joined. */
export const distinctCounts = (mesh) =>
  [mesh.periodic, periodicEdges(mesh), periodicFacets(mesh).shared].map((shared) => new Set(shared).size);

/** Checks a refined or extruded grid: a hanging vertex would add to the boundary. */
export function expectConforming(mesh, measure) {
  createMesh(mesh);
  expect(meshMeasure(mesh)).toBeCloseTo(measure, 9);
  const sides = ["left", "right", "front", "back", "bottom", "top"].filter((name) => mesh.facets[name]);
  expect(facetsOf(mesh).boundary.length).toBe(sides.reduce((sum, name) => sum + mesh.facets[name].shape[0], 0));
}

/** A mesh that is periodic in every direction has no boundary, and Euler characteristic 0. */
export function expectTorus(mesh) {
  const [vertices, edges, facets] = distinctCounts(mesh);
  const cells = mesh.cells.shape[0];
  expect(boundaryFacets(mesh).facets.length).toBe(0);
  expect([vertices - cells, vertices - edges + cells, vertices - edges + facets - cells][mesh.dimension - 1]).toBe(0);
}
