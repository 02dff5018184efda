import { InputError } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "./api.js";
import { joinedVertices } from "./periodic.js";
import { cellMeasure, LOCAL_FACETS, simplexMeasure } from "./simplex.js";
import { checkList, checkMesh, indexTable, mapNamed, pointTable } from "./tables.js";
import { cellsIn, facetsIn, facetsOf, findEntity, namedFacets, sideVertices } from "./topology.js";

/** Part of a mesh: one or more of its regions, or one or more of its named sets of facets. */
export interface MeshPart {
  /** The names of regions. */
  readonly regions?: string | readonly string[];
  /** The names of sets of facets. */
  readonly facets?: string | readonly string[];
}

function namesOf(part: MeshPart): { isFacets: boolean; names: readonly string[] } {
  checkOptions(part, ["regions", "facets"]);
  const given = part.regions ?? part.facets;
  if (given === undefined || (part.regions !== undefined && part.facets !== undefined)) {
    throw new InputError(
      `The part has ${given === undefined ? "neither regions nor" : "both regions and"} facets, expected one of them.`,
    );
  }
  const names = typeof given === "string" ? [given] : given;
  checkList("The part", names, "names");
  return { isFacets: part.facets !== undefined, names };
}

/** For each number below `count`, its place in a list, or -1. */
function placesIn(list: Int32Array, count: number): Int32Array {
  const places = new Int32Array(count).fill(-1);
  list.forEach((member, place) => (places[member] = place));
  return places;
}

const renumber = (members: Int32Array, places: Int32Array): Int32Array =>
  members.map((member) => places[member]).filter((place) => place >= 0);

function withoutEmpty(sets: Record<string, Int32Array>): Record<string, Int32Array> {
  return Object.fromEntries(Object.entries(sets).filter(([, members]) => members.length > 0));
}

/** Drops the points that no cell uses. `kept` lists the others, and `places` gives their new numbers. */
export function compactVertices(
  points: ArrayLike<number>,
  space: number,
  cells: Int32Array,
): { points: Mesh["points"]; cells: Int32Array; kept: Int32Array; places: Int32Array } {
  const used = new Uint8Array(points.length / space);
  for (let i = 0; i < cells.length; i++) used[cells[i]] = 1;
  const kept = ascending(used.length).filter((vertex) => used[vertex]);
  const places = placesIn(kept, used.length);
  const coordinates = new Float64Array(kept.length * space);
  kept.forEach((vertex, place) => {
    for (let k = 0; k < space; k++) coordinates[place * space + k] = points[vertex * space + k];
  });
  return { points: pointTable(coordinates, space), cells: cells.map((vertex) => places[vertex]), kept, places };
}

/** What is left of periodicity in a part: only sides that it holds both of stay joined. */
function periodicPart(part: Mesh, sources: Int32Array): Pick<Mesh, "periodic"> {
  const periodic = joinedVertices({ ...part, periodic: sources });
  return periodic.some((source, vertex) => source !== vertex) ? { periodic } : {};
}

/** Those of some simplices that are facets of a part and pass a test, in the part's numbering and each once. */
function facetsWithin(
  part: Mesh,
  simplices: Int32Array,
  places: Int32Array,
  accept: (facet: number) => boolean,
): Int32Array {
  const all = facetsOf(part);
  const vertices = simplices.map((vertex) => places[vertex]);
  const rows = new Map<number, number[]>();
  for (let at = 0; at < vertices.length; at += all.width) {
    const row = vertices.subarray(at, at + all.width);
    const facet = row.includes(-1) ? -1 : findEntity(all, row);
    if (facet >= 0 && accept(facet)) rows.set(facet, [...row]);
  }
  return Int32Array.from([...rows.values()].flat());
}

/**
 * The mesh of some regions, or of some named facets: a fault, say, as a curve in the plane. Its vertices keep their order,
 * and `parent` has their numbers in the whole. Names are kept where they apply. In a mesh of facets, sets of facets become
 * regions, and name the ends at which they meet it.
 */
export function submesh(mesh: Mesh, part: MeshPart): Mesh {
  checkMesh(mesh);
  const { isFacets, names } = namesOf(part);
  if (isFacets && mesh.dimension === 1)
    throw new InputError("The facets of intervals are points, expected a mesh of triangles or tetrahedra.");
  const dimension = (mesh.dimension - (isFacets ? 1 : 0)) as Mesh["dimension"];
  const corners = dimension + 1;
  const sides = isFacets ? facetsIn(mesh, names) : undefined;
  const parentCells = sides?.cells ?? cellsIn(mesh, names);
  if (parentCells.length === 0)
    throw new InputError(`The part ${JSON.stringify(names)} is empty, expected at least one cell.`);
  const simplices = sides
    ? sideVertices(mesh, sides)
    : new Int32Array(parentCells.length * corners).map(
        (_, i) => mesh.cells.data[parentCells[Math.floor(i / corners)] * corners + (i % corners)],
      );
  const { points, cells, kept, places } = compactVertices(mesh.points.data, mesh.points.shape[1], simplices);
  const bare: Mesh = { dimension, points, cells: indexTable(cells, corners), regions: {}, facets: {}, vertices: {} };

  const cellPlaces = sides ? placesIn(sides.facets, facetsOf(mesh).count) : placesIn(parentCells, mesh.cells.shape[0]);
  const regions = sides ? mapNamed(mesh.facets, (_, name) => namedFacets(mesh, name).facets) : mesh.regions;
  const facets = mapNamed(mesh.facets, ({ data }, name) => {
    if (!sides) return facetsWithin(bare, data, places, () => true);
    const rims: number[] = [];
    regions[name].forEach((facet, row) => {
      if (cellPlaces[facet] < 0) rims.push(...LOCAL_FACETS[dimension].flat().map((i) => data[row * corners + i]));
    });
    return facetsWithin(bare, Int32Array.from(rims), places, (facet) => facetsOf(bare).cells[2 * facet + 1] < 0);
  });
  const { periodic } = mesh;
  return {
    ...bare,
    regions: withoutEmpty(mapNamed(regions, (members) => renumber(members, cellPlaces))),
    facets: mapNamed(withoutEmpty(facets), (vertices) => indexTable(vertices, dimension)),
    vertices: withoutEmpty(mapNamed(mesh.vertices, (members) => renumber(members, places))),
    ...(periodic &&
      periodicPart(
        bare,
        kept.map((vertex) => periodic[vertex]),
      )),
    parent: { mesh, vertices: kept, cells: parentCells },
  };
}

/** The length, area or volume of a mesh, or of part of it. The measure of points is their number. */
export function meshMeasure(mesh: Mesh, part?: MeshPart): number {
  checkMesh(mesh);
  const chosen = part === undefined ? undefined : namesOf(part);
  if (!chosen?.isFacets) {
    const cells = chosen ? cellsIn(mesh, chosen.names) : ascending(mesh.cells.shape[0]);
    return cells.reduce((sum, cell) => sum + cellMeasure(mesh, cell), 0);
  }
  const { dimension, points } = mesh;
  const vertices = sideVertices(mesh, facetsIn(mesh, chosen.names));
  let sum = 0;
  for (let at = 0; at < vertices.length; at += dimension)
    sum += simplexMeasure(points.data, points.shape[1], vertices, at, dimension - 1);
  return sum;
}
