import { InputError } from "@ao/core";
import { checkFunction, checkOptions } from "@ao/core/internal";
import { ascending } from "@ao/sparse/internal";
import type { Mesh, OfPosition } from "./api.js";
import { badValueAt, centroid, guarded } from "./position.js";
import { flip, outwardSign } from "./simplex.js";
import { checkMesh, checkRecord, indexTable, mapNamed } from "./tables.js";
import { facetsOf, firstSides, sideVertices } from "./topology.js";
import { fillsSpace } from "./validate.js";

/** Names for parts of a mesh, each with a test of position. */
export interface PartTests {
  /** Cells, tested at their centres. */
  readonly regions?: Readonly<Record<string, OfPosition<boolean>>>;
  /** Facets on the boundary, tested at their centres. */
  readonly boundaries?: Readonly<Record<string, OfPosition<boolean>>>;
  /**
   * Facets inside the mesh, tested at their centres and near each vertex, so that one which only crosses the interface is
   * left out. Normals point along the axis that the interface faces most, or out of a closed one.
   */
  readonly interfaces?: Readonly<Record<string, OfPosition<boolean>>>;
  /** Vertices. */
  readonly vertices?: Readonly<Record<string, OfPosition<boolean>>>;
}

type Test = (point: Float64Array) => boolean;

/** 1 if some facets' normals point along the axis that they face most, or outwards if they are closed, and otherwise -1. */
function facing({ points, cells }: Mesh, rows: readonly number[]): number {
  const [space, width] = [points.shape[1], cells.shape[1]];
  const total = [0, 0, 0];
  let [size, enclosed] = [0, 0];
  const origin = cells.data[rows[0] * width];
  const arm = (from: number, to: number): number[] =>
    [0, 1, 2].map((k) => (k < space ? points.data[to * space + k] - points.data[from * space + k] : 0));
  for (const row of rows) {
    const [a, b, c] = cells.data.subarray(row * width, (row + 1) * width);
    const [u, v, offset] = [arm(a, b), width === 3 ? arm(a, c) : [0, 0, 1], arm(origin, a)];
    for (let k = 0; k < 3; k++) {
      const normal = u[(k + 1) % 3] * v[(k + 2) % 3] - u[(k + 2) % 3] * v[(k + 1) % 3];
      total[k] += normal;
      size += Math.abs(normal);
      enclosed += normal * offset[k];
    }
  }
  // The margin gives a tie to the earlier axis, whatever the rounding.
  const largest = total.reduce((best, value) => (Math.abs(value) > Math.abs(best) + 1e-9 * size ? value : best), 0);
  return (largest || enclosed) < 0 ? -1 : 1;
}

/** Turns facets so that neighbours agree on the direction of the normal. */
function orientInterface(mesh: Mesh, vertices: Int32Array): Int32Array {
  const width = mesh.dimension;
  if (width === 1 || !fillsSpace(mesh)) return vertices;
  const sheet: Mesh = { ...mesh, dimension: (width - 1) as 1 | 2, cells: indexTable(vertices, width) };
  const { ofCells, cells, locals } = facetsOf(sheet);
  const oriented = vertices.slice();
  const signs = new Int8Array(sheet.cells.shape[0]);
  for (let seed = 0; seed < signs.length; seed++) {
    if (signs[seed] !== 0) continue;
    signs[seed] = 1;
    const piece = [seed];
    for (const row of piece) {
      for (let local = 0; local < width; local++) {
        const first = 2 * ofCells[row * width + local];
        const side = cells[first] === row ? first + 1 : first;
        const next = cells[side];
        if (next < 0 || signs[next] !== 0) continue;
        signs[next] = -signs[row] * outwardSign(sheet, row, local) * outwardSign(sheet, next, locals[side]);
        if (signs[next] < 0) flip(oriented, width, next);
        piece.push(next);
      }
    }
    if (facing({ ...sheet, cells: indexTable(oriented, width) }, piece) < 0)
      for (const row of piece) flip(oriented, width, row);
  }
  return oriented;
}

function selectFacets(mesh: Mesh, test: Test, isInside: boolean): Int32Array {
  const { count, width, vertices, cells } = facetsOf(mesh);
  const points = mesh.points.data;
  const space = mesh.points.shape[1];
  const [center, nearVertex] = [new Float64Array(space), new Float64Array(space)];
  const chosen = ascending(count).filter((facet) => {
    if (cells[2 * facet + 1] >= 0 !== isInside || !test(centroid(points, vertices, facet * width, width, center)))
      return false;
    for (let i = facet * width; isInside && i < (facet + 1) * width; i++) {
      for (let k = 0; k < space; k++) nearVertex[k] = center[k] + 0.9 * (points[vertices[i] * space + k] - center[k]);
      if (!test(nearVertex)) return false;
    }
    return true;
  });
  const rows = sideVertices(mesh, firstSides(mesh, chosen));
  return isInside ? orientInterface(mesh, rows) : rows;
}

/** The same mesh with more names. A name that it has already is replaced, and a test that nothing passes is refused. */
export function nameParts(mesh: Mesh, tests: PartTests): Mesh {
  checkMesh(mesh);
  checkOptions(tests, ["regions", "boundaries", "interfaces", "vertices"]);
  function selectAll(kind: keyof PartTests, select: (test: Test) => Int32Array): Record<string, Int32Array> {
    const { [kind]: given = {} } = tests;
    checkRecord(kind, given);
    return mapNamed(given, (test, name) => {
      const label = `${kind}[${JSON.stringify(name)}]`;
      checkFunction(label, test);
      const passesAt = guarded(label, test);
      const members = select((point) => {
        const passes = passesAt(point);
        if (typeof passes !== "boolean") throw badValueAt(label, passes, point, "true or false");
        return passes;
      });
      if (members.length === 0)
        throw new InputError(`${label} selects nothing, expected a test that part of the mesh passes.`);
      return members;
    });
  }
  const { points, cells, dimension } = mesh;
  const [vertexCount, space] = points.shape;
  const center = new Float64Array(space);
  const regions = selectAll("regions", (test) =>
    ascending(cells.shape[0]).filter((cell) =>
      test(centroid(points.data, cells.data, cell * (dimension + 1), dimension + 1, center)),
    ),
  );
  const boundaries = selectAll("boundaries", (test) => selectFacets(mesh, test, false));
  const interfaces = selectAll("interfaces", (test) => selectFacets(mesh, test, true));
  const vertices = selectAll("vertices", (test) =>
    ascending(vertexCount).filter((vertex) => test(points.data.subarray(vertex * space, (vertex + 1) * space))),
  );
  const shared = Object.keys(boundaries).find((name) => Object.hasOwn(interfaces, name));
  if (shared !== undefined)
    throw new InputError(`${JSON.stringify(shared)} names both a boundary and an interface, expected a name for each.`);
  return {
    ...mesh,
    regions: { ...mesh.regions, ...regions },
    facets: { ...mesh.facets, ...mapNamed({ ...boundaries, ...interfaces }, (rows) => indexTable(rows, dimension)) },
    vertices: { ...mesh.vertices, ...vertices },
  };
}
