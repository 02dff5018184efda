import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import { edgesOf, facetsOf, outwardSign, periodicEdges, periodicFacets } from "../mesh/internal.js";
import { cached } from "../support.js";
import type { Family } from "./api.js";

/** Which node of a mesh each node of each cell is. */
export interface Numbering {
  readonly count: number;
  /** The nodes of one cell. */
  readonly width: number;
  /** (cells, width). */
  readonly cellNodes: Int32Array;
  /** (cells, width): −1 where a cell's function is the negative of the mesh's. */
  readonly signs?: Float64Array;
  readonly vertexNodes?: Int32Array;
}

/** Numbers the classes of things that are one on a periodic mesh, in the order of their representatives. */
function numberClasses(count: number, representatives: Int32Array | undefined): [numbers: Int32Array, count: number] {
  if (!representatives) return [ascending(count), count];
  const numbers = new Int32Array(count);
  let classes = 0;
  for (let i = 0; i < count; i++) if (representatives[i] === i) numbers[i] = classes++;
  return [representatives.map((representative) => numbers[representative]), classes];
}

function ofCells({ cells }: Mesh, width: number): Numbering {
  const count = cells.shape[0] * width;
  return { count, width, cellNodes: ascending(count) };
}

function ofVertices({ points, cells, periodic }: Mesh): Numbering {
  const [vertexNodes, count] = numberClasses(points.shape[0], periodic);
  const cellNodes = periodic ? cells.data.map((vertex) => vertexNodes[vertex]) : cells.data;
  return { count, width: cells.shape[1], cellNodes, vertexNodes };
}

function ofVerticesAndEdges(mesh: Mesh): Numbering {
  const vertices = numberingOf(mesh, "P1");
  const edges = edgesOf(mesh);
  const [edgeNodes, count] = numberClasses(edges.count, mesh.periodic && periodicEdges(mesh));
  const [cellCount, corners] = mesh.cells.shape;
  const sides = (corners * (corners - 1)) / 2;
  const cellNodes = new Int32Array(cellCount * (corners + sides));
  for (let cell = 0, at = 0; cell < cellCount; cell++) {
    for (let i = 0; i < corners; i++) cellNodes[at++] = vertices.cellNodes[cell * corners + i];
    for (let i = 0; i < sides; i++) cellNodes[at++] = vertices.count + edgeNodes[edges.ofCells[cell * sides + i]];
  }
  return { count: vertices.count + count, width: corners + sides, cellNodes, vertexNodes: vertices.vertexNodes };
}

function ofFluxes(mesh: Mesh, moments: number): Numbering {
  const facets = facetsOf(mesh);
  const periodic = mesh.periodic && periodicFacets(mesh);
  const [edgeNodes, count] = numberClasses(facets.count, periodic?.shared);
  const width = 3 * moments;
  const cellNodes = new Int32Array(mesh.cells.shape[0] * width);
  // The second moment needs no sign: turning an edge round reverses both its normal and its weight.
  const signs = new Float64Array(cellNodes.length).fill(1);
  for (let cell = 0; cell < mesh.cells.shape[0]; cell++) {
    for (let local = 0; local < 3; local++) {
      const facet = facets.ofCells[3 * cell + local];
      signs[cell * width + local] = outwardSign(mesh, cell, local) * (periodic?.reversed[facet] ? -1 : 1);
      for (let k = 0; k < moments; k++) cellNodes[cell * width + 3 * k + local] = moments * edgeNodes[facet] + k;
    }
  }
  return { count: moments * count, width, cellNodes, signs };
}

const RULES: Record<Family, (mesh: Mesh) => Numbering> = {
  P0: (mesh) => ofCells(mesh, 1),
  P1: ofVertices,
  P2: ofVerticesAndEdges,
  DP1: (mesh) => ofCells(mesh, mesh.dimension + 1),
  RT: (mesh) => ofFluxes(mesh, 1),
  BDM: (mesh) => ofFluxes(mesh, 2),
};

const NUMBERINGS = new WeakMap<Mesh, Map<Family, Numbering>>();

export function numberingOf(mesh: Mesh, family: Family): Numbering {
  const known = cached(NUMBERINGS, mesh, () => new Map());
  return cached(known, family, () => RULES[family](mesh));
}

/** For each node, the first place in `cellNodes` that holds it. */
export function firstPlaces({ count, cellNodes }: Numbering): Int32Array {
  const places = new Int32Array(count);
  for (let at = cellNodes.length - 1; at >= 0; at--) places[cellNodes[at]] = at;
  return places;
}
