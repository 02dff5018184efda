import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import { edgesOf, facetsOf, LOCAL_FACETS, outwardSign, periodicEdges, periodicFacets } from "../mesh/internal.js";
import { cached } from "../support.js";
import type { Family } from "./api.js";
import { elementOf } from "./elements.js";
import type { FluxDefinition } from "./flux-elements.js";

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

/** No mesh has an edge across this direction, so it orders a facet's vertices as it does their periodic images. */
const SKEW = [1, Math.SQRT2 / Math.PI, Math.LN2 / Math.E];

/** How many vertices of a tetrahedron's facet come before its `corner`, in an order that both its cells agree on. */
function rankOf({ cells, points, periodic }: Mesh, cell: number, local: number, corner: number): number {
  const keys = LOCAL_FACETS[3][local].map((i) => {
    const vertex = cells.data[4 * cell + i];
    return periodic ? SKEW.reduce((sum, weight, k) => sum + weight * points.data[3 * vertex + k], 0) : vertex;
  });
  return keys.filter((key) => key < keys[corner]).length;
}

function ofFluxes(mesh: Mesh, family: Family): Numbering {
  const { traces, functions, weights } = elementOf(family, mesh.dimension).flux as FluxDefinition;
  const facets = facetsOf(mesh);
  const periodic = mesh.periodic && periodicFacets(mesh);
  const [facetNodes, count] = numberClasses(facets.count, periodic?.shared);
  const [cellCount, corners] = mesh.cells.shape;
  const [moments, width] = [traces.length, functions.length];
  const cellNodes = new Int32Array(cellCount * width);
  const signs = new Float64Array(cellNodes.length).fill(1);
  const permutes = corners === 4 && moments > 1;
  let next = moments * count;
  for (let cell = 0; cell < cellCount; cell++) {
    for (let local = 0; local < corners; local++) {
      const facet = facets.ofCells[corners * cell + local];
      const sign = outwardSign(mesh, cell, local) * (periodic?.reversed[facet] ? -1 : 1);
      for (let k = 0; k < moments; k++) {
        const place = cell * width + corners * k + local;
        cellNodes[place] =
          moments * facetNodes[facet] + (permutes ? k - (k % 3) + rankOf(mesh, cell, local, k % 3) : k);
        // An edge's odd moment needs no sign: turning the edge round reverses both its normal and its weight.
        if (corners === 4 || k % 2 === 0) signs[place] = sign;
      }
    }
    for (let k = width - weights.length; k < width; k++) cellNodes[cell * width + k] = next++;
  }
  return { count: next, width, cellNodes, signs };
}

const RULES: Record<Family, (mesh: Mesh, family: Family) => Numbering> = {
  P0: (mesh) => ofCells(mesh, 1),
  P1: ofVertices,
  P2: ofVerticesAndEdges,
  DP1: (mesh) => ofCells(mesh, mesh.dimension + 1),
  RT: ofFluxes,
  RT2: ofFluxes,
  BDM: ofFluxes,
  BDM2: ofFluxes,
};

const NUMBERINGS = new WeakMap<Mesh, Map<Family, Numbering>>();

export function numberingOf(mesh: Mesh, family: Family): Numbering {
  const known = cached(NUMBERINGS, mesh, () => new Map());
  return cached(known, family, () => RULES[family](mesh, family));
}

/** For each node, the first place in `cellNodes` that holds it. */
export function firstPlaces({ count, cellNodes }: Numbering): Int32Array {
  const places = new Int32Array(count);
  for (let at = cellNodes.length - 1; at >= 0; at--) places[cellNodes[at]] = at;
  return places;
}
