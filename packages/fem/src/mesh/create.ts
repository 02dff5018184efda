import { InputError, type NdArray } from "@ao/core";
import { checkBoolean, checkLength, checkOptions } from "@ao/core/internal";
import { ascending } from "@ao/sparse/internal";
import type { Mesh, MeshArrays, Rows } from "./api.js";
import type { ImportedMesh } from "./gmsh/read.js";
import { checkRecord, flattenClasses, indexTable, join, mapNamed, readIndices, readRows } from "./tables.js";
import { namedFacets } from "./topology.js";
import { BY_INDEX, checkCells, checkFacets, checkPeriodic, checkSlits, orientCells } from "./validate.js";

/** Options of {@link createMesh} and `readMesh`. */
export interface CreateMeshOptions {
  /** Whether to reorder the vertices of inverted cells instead of refusing them. A folded mesh is still refused. Default false. */
  readonly orient?: boolean;
  /** Whether to allow coincident and hanging vertices on the boundary, which make a slit such as a crack. Default false. */
  readonly slits?: boolean;
}

function readSimplices(name: string, rows: Rows, widths: readonly number[], vertexCount: number): NdArray<Int32Array> {
  const { data, shape } = readRows(name, rows, widths);
  return indexTable(readIndices(name, data, vertexCount, shape[1]), shape[1]);
}

/** A member listed twice would be integrated twice. */
function checkDistinct(name: string, members: Int32Array): Int32Array {
  const sorted = members.slice().sort();
  const repeated = sorted.find((member, i) => i > 0 && member === sorted[i - 1]);
  if (repeated === undefined) return members;
  throw new InputError(
    `${name} has the same entry at ${members.indexOf(repeated)} and at ${members.lastIndexOf(repeated)}, expected each once.`,
  );
}

function readSets(
  kind: string,
  sets: Readonly<Record<string, ArrayLike<number>>>,
  limit: number,
): Record<string, Int32Array> {
  checkRecord(kind, sets);
  return mapNamed(sets, (members, name) => {
    const label = `${kind}[${JSON.stringify(name)}]`;
    return checkDistinct(label, readIndices(label, members, limit));
  });
}

/** Follows chains, such as a corner that copies a corner that is itself a copy. */
function readPeriodic(periodic: ArrayLike<number>, vertexCount: number): Int32Array {
  checkLength("periodic", periodic, vertexCount);
  const sources = readIndices("periodic", periodic, vertexCount);
  if (sources.every((source) => sources[source] === source)) return sources;
  const classes = ascending(vertexCount);
  sources.forEach((source, vertex) => join(classes, source, vertex));
  return flattenClasses(classes);
}

/** Checks arrays and makes a mesh of copies of them. Vertices and cells keep their numbers. */
export function createMesh(arrays: MeshArrays, options: CreateMeshOptions = {}): Mesh {
  checkRecord("arrays", arrays);
  // A mesh is welcome too, as when it has been spread to change its names.
  checkOptions(arrays as ImportedMesh, [
    "points",
    "cells",
    "regions",
    "facets",
    "vertices",
    "periodic",
    "dimension",
    "parent",
    "source",
  ]);
  checkOptions(options, ["orient", "slits"]);
  const { orient = false, slits = false } = options;
  checkBoolean("orient", orient);
  checkBoolean("slits", slits);
  const points = readRows("points", arrays.points, [1, 2, 3]);
  const [vertexCount, space] = points.shape;
  if (vertexCount === 0) throw new InputError("points is empty, expected at least two vertices.");
  const cells = readSimplices("cells", arrays.cells, [2, 3, 4].slice(0, space), vertexCount);
  if (cells.shape[0] === 0) throw new InputError("cells is empty, expected at least one cell.");
  const dimension = (cells.shape[1] - 1) as Mesh["dimension"];
  const { regions = {}, facets = {}, vertices = {}, periodic } = arrays;
  checkRecord("facets", facets);
  const mesh: Mesh = {
    dimension,
    points,
    cells,
    regions: readSets("regions", regions, cells.shape[0]),
    facets: mapNamed(facets, (rows, name) =>
      readSimplices(`facets[${JSON.stringify(name)}]`, rows, [dimension], vertexCount),
    ),
    vertices: readSets("vertices", vertices, vertexCount),
    ...(periodic !== undefined && { periodic: readPeriodic(periodic, vertexCount) }),
  };
  if (orient) orientCells(mesh);
  checkCells(mesh, BY_INDEX, "; orient: true reorders its vertices");
  const used = new Uint8Array(vertexCount);
  for (let i = 0; i < cells.data.length; i++) used[cells.data[i]] = 1;
  if (used.includes(0))
    throw new InputError(`Vertex ${used.indexOf(0)} is in no cell, expected every vertex to be used.`);
  checkFacets(mesh);
  if (!slits) checkSlits(mesh);
  for (const name of Object.keys(facets))
    checkDistinct(`facets[${JSON.stringify(name)}]`, namedFacets(mesh, name).facets);
  checkPeriodic(mesh);
  return mesh;
}
