// The facets and edges of a mesh, numbered once for each mesh.
import { InputError } from "@ao/core";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "./api.js";
import { LOCAL_EDGES, LOCAL_FACETS, outwardSign, parity } from "./simplex.js";
import { named, perMesh } from "./tables.js";

/** The facets or the edges of a mesh, numbered in the order of their lowest vertices. */
export interface Entities {
  readonly count: number;
  /** The number of vertices of each. */
  readonly width: number;
  /** (count, width), each row ascending. */
  readonly vertices: Int32Array;
  /** (cells, entities of a cell), in the order of `LOCAL_FACETS` or `LOCAL_EDGES`. */
  readonly ofCells: Int32Array;
  /** Those whose lowest vertex is v run from `starts[v]` to `starts[v + 1]`. */
  readonly starts: Int32Array;
}

export interface Facets extends Entities {
  /** (count, 2): the cells on each facet, the lower first, and -1 second on the boundary. At a branch, the first two. */
  readonly cells: Int32Array;
  /** (count, 2): which facet of each of those cells it is. */
  readonly locals: Uint8Array;
  /** The facets that have one cell, ascending. Periodic sides are among them. */
  readonly boundary: Int32Array;
}

/** Facets, each seen from one cell. */
export interface FacetSides {
  readonly facets: Int32Array;
  /** The cell that each facet's normal points out of. On the boundary it is the only cell. */
  readonly cells: Int32Array;
  /** Which facet of that cell it is. */
  readonly locals: Uint8Array;
}

/** Sorts the cells' entities into buckets by lowest vertex, then tells those of a bucket apart by the other vertices. */
function numberEntities(mesh: Mesh, local: readonly (readonly number[])[]): Entities {
  const cells = mesh.cells.data;
  const [cellCount, corners] = mesh.cells.shape;
  const vertexCount = mesh.points.shape[0];
  const [perCell, width] = [local.length, local[0].length];
  // Narrower entities repeat their last vertex, so that one loop serves all widths.
  const [first, second, third] = [0, 1, 2].map((k) => Int32Array.from(local, (row) => row[Math.min(k, width - 1)]));
  const ends = new Int32Array(vertexCount + 1);
  for (let at = 0; at < cells.length; at += corners) {
    for (let i = 0; i < perCell; i++)
      ends[Math.min(cells[at + first[i]], cells[at + second[i]], cells[at + third[i]]) + 1]++;
  }
  let largestBucket = 0;
  for (let v = 0; v < vertexCount; v++) {
    largestBucket = Math.max(largestBucket, ends[v + 1]);
    ends[v + 1] += ends[v];
  }
  const total = cellCount * perCell;
  const slots = new Int32Array(total);
  const highs = new Int32Array(total);
  const middles = new Int32Array(width === 3 ? total : 0);
  for (let at = 0, slot = 0; at < cells.length; at += corners) {
    for (let i = 0; i < perCell; i++, slot++) {
      const a = cells[at + first[i]];
      const b = cells[at + second[i]];
      const c = cells[at + third[i]];
      const low = Math.min(a, b, c);
      const place = ends[low]++;
      slots[place] = slot;
      highs[place] = Math.max(a, b, c);
      if (width === 3) middles[place] = a + b + c - low - highs[place];
    }
  }

  const ofCells = new Int32Array(total);
  const starts = new Int32Array(vertexCount + 1);
  const latestWithHigh = new Int32Array(vertexCount).fill(-1);
  const earlier = new Int32Array(largestBucket);
  let count = 0;
  for (let v = 0, place = 0; v < vertexCount; v++) {
    const start = count;
    for (; place < ends[v]; place++) {
      const high = highs[place];
      let entity = latestWithHigh[high];
      if (width === 3) while (entity >= start && middles[entity] !== middles[place]) entity = earlier[entity - start];
      if (entity < start) {
        entity = count++;
        earlier[entity - start] = latestWithHigh[high];
        latestWithHigh[high] = entity;
        // An entity's number never exceeds its place, so the lists are compacted as they are read.
        highs[entity] = high;
        if (width === 3) middles[entity] = middles[place];
      }
      ofCells[slots[place]] = entity;
    }
    starts[v + 1] = count;
  }
  const vertices = new Int32Array(count * width);
  for (let v = 0, entity = 0; v < vertexCount; v++) {
    for (; entity < starts[v + 1]; entity++) {
      vertices[entity * width] = v;
      if (width === 3) vertices[entity * 3 + 1] = middles[entity];
      vertices[entity * width + width - 1] = highs[entity];
    }
  }
  return { count, width, vertices, ofCells, starts };
}

export const facetsOf = perMesh((mesh): Facets => {
  const entities = numberEntities(mesh, LOCAL_FACETS[mesh.dimension]);
  const { count, ofCells } = entities;
  const [cellCount, corners] = mesh.cells.shape;
  const cells = new Int32Array(2 * count).fill(-1);
  const locals = new Uint8Array(2 * count);
  for (let cell = 0, slot = 0; cell < cellCount; cell++) {
    for (let local = 0; local < corners; local++, slot++) {
      let side = 2 * ofCells[slot];
      if (cells[side] >= 0) side++;
      if (cells[side] >= 0) continue;
      cells[side] = cell;
      locals[side] = local;
    }
  }
  const boundary: number[] = [];
  for (let facet = 0; facet < count; facet++) if (cells[2 * facet + 1] < 0) boundary.push(facet);
  return { ...entities, cells, locals, boundary: Int32Array.from(boundary) };
});

/** The edges. Those of triangles are the facets, with the same numbers. */
export const edgesOf = perMesh((mesh): Entities =>
  mesh.dimension === 2 ? facetsOf(mesh) : numberEntities(mesh, LOCAL_EDGES[mesh.dimension]),
);

/** The number of the facet or edge whose vertices, in any order, start at `at`, or -1 if there is none. */
export function findEntity({ width, vertices, starts }: Entities, wanted: ArrayLike<number>, at = 0): number {
  const a = wanted[at];
  const b = wanted[at + (width >> 1)];
  const c = wanted[at + width - 1];
  const low = Math.min(a, b, c);
  const high = Math.max(a, b, c);
  for (let entity = starts[low]; entity < starts[low + 1]; entity++) {
    if (vertices[entity * width + width - 1] !== high) continue;
    if (width < 3 || vertices[entity * 3 + 1] === a + b + c - low - high) return entity;
  }
  return -1;
}

function sidesOf(mesh: Mesh, facets: Int32Array, sideOf: (row: number) => number): FacetSides {
  const all = facetsOf(mesh);
  const sides = facets.map((facet, row) => 2 * facet + sideOf(row));
  return {
    facets,
    cells: sides.map((side) => all.cells[side]),
    locals: Uint8Array.from(sides, (side) => all.locals[side]),
  };
}

/** Facets seen from their first cells. */
export function firstSides(mesh: Mesh, facets: Int32Array): FacetSides {
  return sidesOf(mesh, facets, () => 0);
}

/** The facets of a name, in the order of their rows. */
export function namedFacets(mesh: Mesh, name: string): FacetSides {
  const { data, shape } = named(mesh, "facets", name);
  const all = facetsOf(mesh);
  const { width } = all;
  const facets = new Int32Array(shape[0]).map((_, row) => {
    const facet = findEntity(all, data, row * width);
    if (facet >= 0) return facet;
    const vertices = data.subarray(row * width, (row + 1) * width).join(", ");
    throw new InputError(
      `Row ${row} of the facets ${JSON.stringify(name)} has the vertices (${vertices}), expected those of a facet of some cell.`,
    );
  });
  return sidesOf(mesh, facets, (row) => {
    const side = 2 * facets[row];
    if (all.cells[side + 1] < 0) return 0;
    return outwardSign(mesh, all.cells[side], all.locals[side]) === parity(data, row * width, width) ? 0 : 1;
  });
}

/** The facets of some names, in order and each once. Two `partners` count as one. */
export function facetsIn(mesh: Mesh, names: readonly string[], partners?: Int32Array): FacetSides {
  const sides = new Map<number, readonly [cell: number, local: number]>();
  for (const { facets, cells, locals } of names.map((name) => namedFacets(mesh, name))) {
    facets.forEach((facet, row) => {
      if (!sides.has(facet) && !sides.has(partners?.[facet] ?? -1)) sides.set(facet, [cells[row], locals[row]]);
    });
  }
  return {
    facets: Int32Array.from(sides.keys()),
    cells: Int32Array.from(sides.values(), ([cell]) => cell),
    locals: Uint8Array.from(sides.values(), ([, local]) => local),
  };
}

/** The cells of some regions, each once: ascending, or as an `order` of all cells has them. */
export function cellsIn(mesh: Mesh, names: readonly string[], order = ascending(mesh.cells.shape[0])): Int32Array {
  const chosen = new Uint8Array(mesh.cells.shape[0]);
  for (const name of names) for (const cell of named(mesh, "regions", name)) chosen[cell] = 1;
  return order.filter((cell) => chosen[cell]);
}

/** The vertices of facets, in the order that makes each normal point out of its cell. */
export function sideVertices(mesh: Mesh, { cells, locals }: FacetSides): Int32Array {
  const { dimension } = mesh;
  const vertices = new Int32Array(cells.length * dimension);
  cells.forEach((cell, row) => {
    const local = LOCAL_FACETS[dimension][locals[row]];
    for (let k = 0; k < dimension; k++)
      vertices[row * dimension + k] = mesh.cells.data[cell * (dimension + 1) + local[k]];
  });
  return vertices;
}
