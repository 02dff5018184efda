// Local refinement by bisection of the longest edge (Rivara 1984), which at worst halves a triangle's smallest angle.
import { ResourceError } from "@ao/core";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "./api.js";
import { EdgeTable } from "./edge-table.js";
import { LOCAL_EDGES } from "./simplex.js";
import { indexTable, mapNamed, pointTable } from "./tables.js";

/** The most cells that refinement to a size makes: a mistaken size must not exhaust the heap. */
export const MOST_CELLS = 5e6;

export function tooManyCells(expected = "sizes that give fewer; refineMesh with times goes further"): ResourceError {
  return new ResourceError(`The mesh would have over ${MOST_CELLS} cells, expected ${expected}.`);
}

/** A cell that may be bisected. */
export interface Candidate {
  /** Its vertices start at `at` in `cells`. */
  readonly cells: readonly number[];
  readonly at: number;
  readonly points: readonly number[];
  readonly longestEdge: number;
  /** The cell of the first mesh that it lies in, and the number of bisections since. */
  readonly ancestor: number;
  readonly generation: number;
}

/** Splits a facet as the cells on it were split. */
function splitFacet(table: EdgeTable, facet: number[], out: number[]): void {
  const sides = LOCAL_EDGES[facet.length - 1].map(([i, j]) => ({ i, j, edge: table.edge(facet[i], facet[j]) }));
  const longest = sides.find(({ edge }) => !sides.some((other) => table.isLonger(other.edge, edge)));
  if (!longest || !table.isSplit(longest.edge)) return void out.push(...facet);
  const midpoint = table.midpoint(longest.edge);
  for (const end of [Math.max(longest.i, longest.j), Math.min(longest.i, longest.j)])
    splitFacet(table, facet.with(end, midpoint), out);
}

/** Bisects cells until none is too large and the mesh conforms. */
export function bisect(mesh: Mesh, isTooLarge: (cell: Candidate) => boolean): Mesh {
  const { dimension } = mesh;
  const [firstCount, corners] = mesh.cells.shape;
  const local = LOCAL_EDGES[dimension];
  const perCell = local.length;
  const table = new EdgeTable(mesh);
  const cells = Array.from(mesh.cells.data);
  const edges: number[] = [];
  const ancestors = Array.from(ascending(firstCount));
  const generations = ancestors.map(() => 0);
  // Each cell's descendants form a chain, in which neighbours stay close.
  const next = ancestors.map(() => -1);
  const isSmallEnough = ancestors.map(() => false);

  function findEdges(cell: number): void {
    for (let i = 0; i < perCell; i++)
      edges[cell * perCell + i] = table.edge(cells[cell * corners + local[i][0]], cells[cell * corners + local[i][1]]);
  }

  /** Halves a cell if it has to be, leaving one half in its place. */
  function halve(cell: number): boolean {
    const first = cell * perCell;
    let hangs = false;
    for (let i = 0; i < perCell; i++) hangs ||= table.isSplit(edges[first + i]);
    if (!hangs && isSmallEnough[cell]) return false;
    let longest = 0;
    for (let i = 1; i < perCell; i++) if (table.isLonger(edges[first + i], edges[first + longest])) longest = i;
    const [at, edge] = [cell * corners, edges[first + longest]];
    isSmallEnough[cell] =
      !hangs &&
      !isTooLarge({
        cells,
        at,
        points: table.points,
        longestEdge: table.length(edge),
        ancestor: ancestors[cell],
        generation: generations[cell],
      });
    if (isSmallEnough[cell]) return false;
    const sibling = ancestors.length;
    if (sibling >= firstCount + MOST_CELLS) throw tooManyCells();
    for (let i = 0; i < corners; i++) cells.push(cells[at + i]);
    cells[at + local[longest][1]] = cells[sibling * corners + local[longest][0]] = table.midpoint(edge);
    ancestors.push(ancestors[cell]);
    generations.push(++generations[cell]);
    next.push(next[cell]);
    next[cell] = sibling;
    isSmallEnough.push(false);
    findEdges(cell);
    findEdges(sibling);
    return true;
  }

  for (let cell = 0; cell < firstCount; cell++) findEdges(cell);
  for (let before = 0; before < ancestors.length;) {
    before = ancestors.length;
    for (let cell = 0; cell < ancestors.length; cell++) while (halve(cell));
  }

  const sorted = new Int32Array(cells.length);
  const starts = new Int32Array(firstCount + 1);
  for (let ancestor = 0, at = 0; ancestor < firstCount; starts[++ancestor] = at / corners) {
    for (let cell = ancestor; cell >= 0; cell = next[cell])
      for (let i = 0; i < corners; i++) sorted[at++] = cells[cell * corners + i];
  }
  const regions = mapNamed(mesh.regions, (members) => {
    const descendants: number[] = [];
    for (const member of members)
      for (let cell = starts[member]; cell < starts[member + 1]; cell++) descendants.push(cell);
    return Int32Array.from(descendants);
  });
  const facets = mapNamed(mesh.facets, ({ data }) => {
    const pieces: number[] = [];
    for (let at = 0; at < data.length; at += dimension)
      splitFacet(table, [...data.subarray(at, at + dimension)], pieces);
    return indexTable(pieces, dimension);
  });
  const points = pointTable(table.points, mesh.points.shape[1]);
  const periodic = table.periodic && { periodic: Int32Array.from(table.periodic) };
  return {
    dimension,
    points,
    cells: indexTable(sorted, corners),
    regions,
    facets,
    vertices: mesh.vertices,
    ...periodic,
  };
}
