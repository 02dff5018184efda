import { InputError } from "@ao/core";
import { checkBoolean, checkOptions } from "@ao/core/internal";
import { decodeGmsh, type GmshFile } from "@ao/io";
import { ascending } from "@ao/sparse/internal";
import type { Mesh } from "../api.js";
import type { CreateMeshOptions } from "../create.js";
import { cellMeasure, flip } from "../simplex.js";
import { compactVertices } from "../submesh.js";
import { flattenClasses, indexTable, join, pointTable } from "../tables.js";
import { checkCells, checkFacets, checkPeriodic, checkSlits, type Labels, orientCells } from "../validate.js";
import { gatherCells } from "./cells.js";
import { namesOf } from "./groups.js";

/** Options of {@link readMesh}. */
export interface ReadMeshOptions extends CreateMeshOptions {
  /** The file's name, for error messages. */
  readonly name?: string;
  /** Whether to join the sides that the file says are periodic. Default true. */
  readonly periodic?: boolean;
}

/** What a file held, and how the mesh differs from it. */
export interface MeshSource {
  /** The number of nodes in the file. Those that are no cell's corner are not vertices. */
  readonly nodes: number;
  /** The number of elements of each type in the file, such as `{ line3: 23, triangle6: 119 }`. */
  readonly elements: Readonly<Record<string, number>>;
  /** Whether quadrilaterals were cut into two triangles each. */
  readonly split: boolean;
  /** Whether cells of higher order were replaced by the straight ones on their corners. */
  readonly straightened: boolean;
  /** Each vertex's number in the file. */
  readonly nodeTags: Float64Array;
  /** The number in the file of the element that each cell comes from. */
  readonly elementTags: Float64Array;
}

/** A mesh that was read from a file. */
export interface ImportedMesh extends Mesh {
  /** What the file held. */
  readonly source: MeshSource;
}

/** Drops z, and then y, while it is the same throughout and the cells can do without it. */
function flatten({ data, shape: [count] }: Mesh["points"], dimension: number): Mesh["points"] {
  const spreads = [0, 1, 2].map((k) =>
    ascending(count).reduce((most, i) => Math.max(most, Math.abs(data[3 * i + k] - data[k])), 0),
  );
  let space = 3;
  while (space > dimension && spreads[space - 1] <= 1e-12 * Math.max(...spreads, Math.abs(data[space - 1]))) space--;
  return pointTable(
    data.filter((_, i) => i % 3 < space),
    space,
  );
}

/** A curve or a surface takes its orientation from how it was drawn, so it is turned over if most of its cells are inverted. */
function orientEntities(mesh: Mesh, entities: readonly number[]): void {
  const votes = new Map<number, number>();
  entities.forEach((entity, cell) => votes.set(entity, (votes.get(entity) ?? 0) + Math.sign(cellMeasure(mesh, cell))));
  entities.forEach((entity, cell) => (votes.get(entity) ?? 0) < 0 && flip(mesh.cells.data, mesh.dimension + 1, cell));
}

/** Some programs, scikit-fem among them, sort each cell's nodes, which leaves the cells facing both ways. */
function isUnoriented(mesh: Mesh): boolean {
  const { data, shape } = mesh.cells;
  const isSorted = data.every((vertex, i) => i % shape[1] === 0 || vertex > data[i - 1]);
  return isSorted && ascending(shape[0]).some((cell) => cellMeasure(mesh, cell) > 0);
}

function periodicOf({ periodic: { data } }: GmshFile, places: Int32Array, vertexCount: number): Pick<Mesh, "periodic"> {
  const classes = ascending(vertexCount);
  for (let at = 0; at < data.length; at += 2) {
    if (places[data[at]] >= 0 && places[data[at + 1]] >= 0) join(classes, places[data[at]], places[data[at + 1]]);
  }
  return classes.some((source, vertex) => source !== vertex) ? { periodic: flattenClasses(classes) } : {};
}

function meshOf(file: GmshFile, { orient, slits, periodic = true }: ReadMeshOptions): ImportedMesh {
  const filled = file.blocks.filter(({ elementTags }) => elementTags.length > 0);
  const dimension = filled.reduce<number>((most, block) => Math.max(most, block.dimension), 0) as 0 | 1 | 2 | 3;
  if (dimension === 0)
    throw new InputError(
      "There are no elements but points, expected lines, surfaces or volumes that have been meshed.",
    );
  const blocks = filled.filter((block) => block.dimension === dimension);
  const gathered = gatherCells(file, blocks);
  const { points, cells, kept, places } = compactVertices(file.points.data, 3, gathered.nodes);
  const elements: Record<string, number> = {};
  for (const { type, elementTags } of filled) elements[type] = (elements[type] ?? 0) + elementTags.length;
  const source: MeshSource = {
    nodes: file.nodeTags.length,
    elements,
    split: blocks.some(({ shape }) => shape === "quadrilateral"),
    straightened: blocks.some(({ type, shape }) => type !== shape),
    nodeTags: new Float64Array(kept).map((node) => file.nodeTags[node]),
    elementTags: gathered.elementTags,
  };
  const mesh: ImportedMesh = {
    dimension,
    points: flatten(points, dimension),
    cells: indexTable(cells, dimension + 1),
    regions: {},
    facets: {},
    vertices: {},
    ...(periodic && periodicOf(file, places, kept.length)),
    source,
  };
  if (orient || isUnoriented(mesh)) orientCells(mesh);
  else if (dimension < 3) orientEntities(mesh, gathered.entities);
  const labels: Labels = {
    cell: (cell) => `element ${source.elementTags[cell]}`,
    vertex: (vertex) => `node ${source.nodeTags[vertex]}`,
  };
  checkCells(mesh, labels, "; orient: true reorders its nodes");
  checkFacets(mesh, labels);
  if (!slits) checkSlits(mesh, labels, ", as after Coherence or BooleanFragments");
  checkPeriodic(mesh, labels, "; periodic: false leaves them apart");
  // In place, so that the facets just numbered stay cached.
  return Object.assign(mesh, namesOf(file, mesh, gathered, places));
}

/**
 * The mesh in the content of a Gmsh file, with its physical groups as names. The elements of the highest dimension are
 * the cells. Quadrilaterals are split and curved cells straightened, which `source` reports.
 */
export function readMesh(bytes: Uint8Array | ArrayBuffer | string, options: ReadMeshOptions = {}): ImportedMesh {
  checkOptions(options, ["name", "orient", "slits", "periodic"]);
  const { name = "The input", orient = false, slits = false, periodic = true } = options;
  for (const [key, value] of Object.entries({ orient, slits, periodic })) checkBoolean(key, value);
  const file = decodeGmsh(bytes, { name });
  try {
    return meshOf(file, options);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${name}: ${error.message[0].toLowerCase()}${error.message.slice(1)}`);
  }
}
