// Uniform refinement: every edge is halved.
import type { Mesh } from "./api.js";
import { periodicEdges } from "./periodic.js";
import { LOCAL_EDGES, squaredDistance } from "./simplex.js";
import { indexTable, mapNamed, pointTable } from "./tables.js";
import { edgesOf, findEntity } from "./topology.js";

/** The children of a simplex by dimension, oriented as it is. Its vertices come first, then the midpoints of its `LOCAL_EDGES`. */
const CHILDREN = [
  [0],
  [0, 2, 2, 1],
  [0, 5, 4, 5, 1, 3, 4, 3, 2, 3, 4, 5],
  [0, 4, 6, 7, 4, 1, 5, 8, 6, 5, 2, 9, 7, 8, 9, 3],
];

/** The octahedron that a tetrahedron's corners leave, cut along each of its diagonals, which are the first two entries. */
const OCTAHEDRON_CUTS = [
  [4, 9, 5, 6, 4, 9, 6, 7, 4, 9, 7, 8, 4, 9, 8, 5],
  [5, 7, 6, 4, 5, 7, 9, 6, 5, 7, 8, 9, 5, 7, 4, 8],
  [6, 8, 4, 5, 6, 8, 5, 9, 6, 8, 9, 7, 6, 8, 7, 4],
];

export function subdivide(mesh: Mesh): Mesh {
  const edges = edgesOf(mesh);
  const [vertexCount, space] = mesh.points.shape;
  const points = new Float64Array((vertexCount + edges.count) * space);
  points.set(mesh.points.data);
  for (let edge = 0, at = vertexCount * space; edge < edges.count; edge++) {
    const [a, b] = [edges.vertices[2 * edge] * space, edges.vertices[2 * edge + 1] * space];
    for (let k = 0; k < space; k++) points[at++] = (points[a + k] + points[b + k]) / 2;
  }

  const nodes = new Int32Array(10);
  // The shortest diagonal keeps the shapes from degenerating (Zhang 1995).
  const lengthOf = (cut: number[]): number => squaredDistance(points, space, nodes[cut[0]], nodes[cut[1]]);
  const shorter = (best: number[], cut: number[]): number[] => (lengthOf(cut) < lengthOf(best) ? cut : best);
  function split(
    { data, shape: [count, width] }: Mesh["cells"],
    edgeOf: (row: number, local: number) => number,
  ): Mesh["cells"] {
    const children = new Int32Array(data.length << (width - 1));
    const edgeCount = LOCAL_EDGES[width - 1].length;
    for (let row = 0, at = 0; row < count; row++) {
      for (let i = 0; i < width; i++) nodes[i] = data[row * width + i];
      for (let i = 0; i < edgeCount; i++) nodes[width + i] = vertexCount + edgeOf(row, i);
      for (const node of CHILDREN[width - 1]) children[at++] = nodes[node];
      if (width === 4) for (const node of OCTAHEDRON_CUTS.reduce(shorter)) children[at++] = nodes[node];
    }
    return indexTable(children, width);
  }

  const { dimension, periodic } = mesh;
  const perCell = LOCAL_EDGES[dimension].length;
  const facetEdge = (_: number, local: number): number =>
    findEntity(
      edges,
      LOCAL_EDGES[dimension - 1][local].map((i) => nodes[i]),
    );
  const brood = 1 << dimension;
  const shared = periodic && periodicEdges(mesh);
  return {
    dimension,
    points: pointTable(points, space),
    cells: split(mesh.cells, (cell, local) => edges.ofCells[cell * perCell + local]),
    regions: mapNamed(mesh.regions, (cells) =>
      new Int32Array(cells.length * brood).map((_, i) => cells[i >> dimension] * brood + (i % brood)),
    ),
    facets: mapNamed(mesh.facets, (facets) => split(facets, facetEdge)),
    vertices: mesh.vertices,
    ...(shared && {
      periodic: new Int32Array(vertexCount + edges.count).map((_, v) =>
        v < vertexCount ? periodic[v] : vertexCount + shared[v - vertexCount],
      ),
    }),
  };
}
