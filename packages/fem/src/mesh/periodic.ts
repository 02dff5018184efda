// Which facets and edges of a periodic mesh are one. Shared vertices alone cannot tell on a mesh that is one or two
// cells across, so two facets are paired when a translation takes each vertex of one to a copy of it on the other.
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "./api.js";
import { diameter, parity, roundingAt } from "./simplex.js";
import { flattenClasses, join, perMesh } from "./tables.js";
import { edgesOf, facetsOf, findEntity, type FacetSides, firstSides } from "./topology.js";

/** How far from a translate a periodic copy may be, relative to the facet. */
const TOLERANCE = 1e-6;

export interface PeriodicFacets {
  /** For each facet, the one whose unknowns it shares: itself, or a lower one. */
  readonly shared: Int32Array;
  /** For each facet, the one on the opposite side, or -1. */
  readonly partners: Int32Array;
  /** 1 where a facet and its `shared` one, both with vertices ascending, have opposite normals. */
  readonly reversed: Uint8Array;
  /** (pairs, 2, dimension): the vertices of two paired facets, in corresponding order. */
  readonly pairs: Int32Array;
}

/** The vertices of `other` that are translated copies of those of `facet`, in their order. */
function translate(mesh: Mesh, periodic: Int32Array, facet: Int32Array, other: Int32Array): number[] | undefined {
  const points = mesh.points.data;
  const space = mesh.points.shape[1];
  const rounding = roundingAt(points, space, facet[0]) + roundingAt(points, space, other[0]);
  const tolerance = TOLERANCE * diameter(points, space, facet, 0, facet.length) + 8 * rounding;
  for (const anchor of other) {
    const isImage = (from: number, to: number): boolean => {
      for (let k = 0; k < space; k++) {
        const shift = points[anchor * space + k] - points[facet[0] * space + k];
        if (Math.abs(points[to * space + k] - points[from * space + k] - shift) > tolerance) return false;
      }
      return periodic[from] === periodic[to];
    };
    const images = Array.from(facet, (from) => other.find((to) => isImage(from, to)) ?? -1);
    if (!images.includes(-1)) return images;
  }
  return undefined;
}

export const periodicFacets = perMesh((mesh): PeriodicFacets => {
  const { count, width, vertices, boundary } = facetsOf(mesh);
  const { periodic } = mesh;
  const shared = ascending(count);
  const partners = new Int32Array(count).fill(-1);
  const reversed = new Uint8Array(count);
  const pairs: number[] = [];
  if (periodic) {
    const verticesOf = (facet: number): Int32Array => vertices.subarray(facet * width, (facet + 1) * width);
    const waiting = new Map<number, number[]>();
    for (const facet of boundary) {
      const own = verticesOf(facet);
      const key = own.reduce((lowest, vertex) => Math.min(lowest, periodic[vertex]), Infinity);
      const candidates = waiting.get(key) ?? [];
      waiting.set(key, candidates);
      for (const other of candidates) {
        const images = partners[other] < 0 && translate(mesh, periodic, own, verticesOf(other));
        if (!images) continue;
        shared[facet] = partners[facet] = other;
        partners[other] = facet;
        reversed[facet] = parity(images, 0, width) < 0 ? 1 : 0;
        pairs.push(...own, ...images);
        break;
      }
      candidates.push(facet);
    }
  }
  return { shared, partners, reversed, pairs: Int32Array.from(pairs) };
});

/** For each edge, the one whose unknowns it shares: itself, or a lower one. */
export const periodicEdges = perMesh((mesh): Int32Array => {
  if (mesh.dimension === 2) return periodicFacets(mesh).shared;
  const edges = edgesOf(mesh);
  const shared = ascending(edges.count);
  if (mesh.dimension === 1 || !mesh.periodic) return shared;
  const { pairs } = periodicFacets(mesh);
  for (let at = 0; at < pairs.length; at += 6) {
    for (let i = 0; i < 3; i++) {
      const edgeAt = (start: number): number => findEntity(edges, [pairs[start + i], pairs[start + ((i + 1) % 3)]]);
      join(shared, edgeAt(at), edgeAt(at + 3));
    }
  }
  return flattenClasses(shared);
});

/** For each vertex, the lowest that paired facets join it to. */
export function joinedVertices(mesh: Mesh): Int32Array {
  const { pairs } = periodicFacets(mesh);
  const width = mesh.dimension;
  const classes = ascending(mesh.points.shape[0]);
  for (let at = 0; at < pairs.length; at += 2 * width) {
    for (let k = 0; k < width; k++) join(classes, pairs[at + k], pairs[at + width + k]);
  }
  return flattenClasses(classes);
}

/** The boundary, less any periodic sides. */
export const boundaryFacets = perMesh((mesh): FacetSides => {
  const { boundary } = facetsOf(mesh);
  if (!mesh.periodic) return firstSides(mesh, boundary);
  const { partners } = periodicFacets(mesh);
  return firstSides(
    mesh,
    boundary.filter((facet) => partners[facet] < 0),
  );
});

/** The translations that take a mesh to itself and to its periodic neighbours. */
export function periodsOf(mesh: Mesh): number[][] {
  const [points, space] = [mesh.points.data, mesh.points.shape[1]];
  const { pairs } = periodicFacets(mesh);
  const zero = new Array<number>(space).fill(0);
  const addNew = (list: number[][], shift: number[]): void => {
    const tolerance = TOLERANCE * Math.hypot(...shift);
    if (!list.some((other) => other.every((value, k) => Math.abs(value - shift[k]) <= tolerance))) list.push(shift);
  };
  const steps = [zero];
  for (let at = 0; at < pairs.length; at += 2 * mesh.dimension) {
    const [from, to] = [pairs[at] * space, pairs[at + mesh.dimension] * space];
    for (const sign of [1, -1])
      addNew(
        steps,
        zero.map((_, k) => sign * (points[to + k] - points[from + k])),
      );
  }
  // A neighbour across a corner is as many steps away as there are dimensions.
  const shifts = [...steps];
  for (let round = 1; round < mesh.dimension; round++) {
    for (const shift of [...shifts])
      for (const step of steps)
        addNew(
          shifts,
          shift.map((value, k) => value + step[k]),
        );
  }
  return shifts;
}
