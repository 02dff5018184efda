// How the items of a domain lie in the cells of a mesh. One description serves cells, both sides of facets, and submeshes.
import { InputError } from "@ao/core";
import type { Mesh } from "../mesh/api.js";
import { centroid } from "../mesh/position.js";
import { cached, formatPoint, occurrences, range } from "../support.js";
import type { Domain } from "./domain.js";
import type { Rule } from "./quadrature.js";

export interface View {
  readonly mesh: Mesh;
  /** The cell that holds each item. Without it, the items are the cells. */
  readonly cells?: Int32Array;
  /** Which corners of that cell the item's vertices are, packed. Without it, they are the corners in order. */
  readonly corners?: Uint8Array;
  /** Whether some item is in more than one cell. */
  readonly ambiguous?: boolean;
}

/** Items that lie alike in their cells, so that one table of each basis serves them. */
export interface Group {
  readonly count: number;
  /** Without it, all. */
  readonly items?: Int32Array;
  corners(view: View): number[];
  /** The rule's points in the cell's barycentric coordinates. */
  points(view: View): number[][];
}

export const packCorners = (corners: readonly number[]): number =>
  corners.reduce((code, corner, k) => code | (corner << (2 * k)), 0);

/** The corners of its cell that an item of `count` vertices has. */
export const cornersOf = ({ corners }: View, item: number, count: number): number[] =>
  range(count).map((k) => (corners ? (corners[item] >> (2 * k)) & 3 : k));

export function cellVertices({ cells }: Mesh, cell: number): Int32Array {
  return cells.data.subarray(cell * cells.shape[1], (cell + 1) * cells.shape[1]);
}

export function itemVertices(view: View, item: number, count: number): number[] {
  const vertices = cellVertices(view.mesh, view.cells?.[item] ?? item);
  return cornersOf(view, item, count).map((corner) => vertices[corner]);
}

export function centerOf({ points }: Mesh, vertices: ArrayLike<number>): Float64Array {
  return centroid(points.data, vertices, 0, vertices.length, new Float64Array(points.shape[1]));
}

export const rootOf = (mesh: Mesh): Mesh => (mesh.parent ? rootOf(mesh.parent.mesh) : mesh);

const rootVertex = ({ parent }: Mesh, vertex: number): number =>
  parent ? rootVertex(parent.mesh, parent.vertices[vertex]) : vertex;

/** Finds the items in a mesh that shares its root with theirs. With `side`, the cell must be that side's own. */
function search(domain: Domain, mesh: Mesh, side: number | undefined): View {
  const root = rootOf(mesh);
  if (root !== rootOf(domain.mesh)) {
    throw new InputError("A function is on another mesh, expected this mesh, a submesh of it or its parent.");
  }
  const width = mesh.dimension + 1;
  const table = mesh.parent ? mesh.cells.data.map((vertex) => rootVertex(mesh, vertex)) : mesh.cells.data;
  const [starts, places] = occurrences(table, root.points.shape[0]);
  const own = domain.sides[side ?? 0];
  const [cells, corners] = [new Int32Array(domain.count), new Uint8Array(domain.count)];
  const inRoot = (vertices: ArrayLike<number>) => Array.from(vertices, (vertex) => rootVertex(domain.mesh, vertex));
  const rowOf = (cell: number) => table.subarray(cell * width, (cell + 1) * width);
  let ambiguous = false;
  for (let item = 0; item < domain.count; item++) {
    const vertices = inRoot(itemVertices(own, item, domain.dimension + 1));
    const needed = side === undefined ? vertices : inRoot(cellVertices(domain.mesh, own.cells?.[item] ?? item));
    const near = places.subarray(starts[vertices[0]], starts[vertices[0] + 1]).map((place) => place / width);
    const found = near.filter((cell) => needed.every((vertex) => rowOf(cell).includes(vertex)));
    if (found.length === 0) {
      const place = formatPoint(centerOf(root, vertices));
      throw new InputError(`A function on a submesh is needed at ${place}, expected only places in that submesh.`);
    }
    ambiguous ||= found.length > 1;
    cells[item] = found[0];
    corners[item] = packCorners(vertices.map((vertex) => rowOf(found[0]).indexOf(vertex)));
  }
  return { mesh, cells, corners, ambiguous };
}

const FOUND = new WeakMap<Domain, WeakMap<Mesh, Map<number | undefined, View>>>();

export function viewOf(domain: Domain, mesh: Mesh, side: number | undefined): View {
  if (mesh === domain.mesh) return domain.sides[side ?? 0];
  const byMesh = cached(FOUND, domain, () => new WeakMap());
  const bySide = cached(byMesh, mesh, () => new Map());
  // A function on the interface itself has no sides.
  const chosen = mesh.dimension < domain.mesh.dimension ? undefined : side;
  return cached(bySide, chosen, () => search(domain, mesh, chosen));
}

export function groupsOf({ count, dimension }: Domain, views: readonly View[], rule: Rule): Group[] {
  const group = (items?: Int32Array): Group => {
    const corners = (view: View) => cornersOf(view, items?.[0] ?? 0, dimension + 1);
    const tables = new Map<View, number[][]>();
    const embed = (view: View) => {
      const places = range(view.mesh.dimension + 1).map((corner) => corners(view).indexOf(corner));
      return rule.points.map((point) => places.map((k) => (k < 0 ? 0 : point[k])));
    };
    return { count: items?.length ?? count, items, corners, points: (view) => cached(tables, view, () => embed(view)) };
  };
  const labels = new Int32Array(views.some(({ corners }) => corners) ? count : 0);
  if (labels.length === 0) return [group()];
  let kinds = 1;
  for (const { corners } of views) {
    if (!corners) continue;
    const refined = new Map<number, number>();
    const next = () => refined.size;
    for (let item = 0; item < count; item++) labels[item] = cached(refined, 256 * labels[item] + corners[item], next);
    kinds = refined.size;
  }
  const [starts, items] = occurrences(labels, kinds);
  return range(kinds).map((kind) => group(items.subarray(starts[kind], starts[kind + 1])));
}
