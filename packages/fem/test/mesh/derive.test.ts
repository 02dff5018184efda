import {
  createMesh,
  extrudeMesh,
  gridMesh,
  mapMesh,
  meshMeasure,
  meshToVtu,
  nameParts,
  refineMesh,
  submesh,
} from "@ao/fem";
import { expect, test } from "vitest";
import { boundaryFacets, namedFacets } from "../../src/mesh/internal.js";
import {
  closeTo,
  distinctCounts,
  expectConforming,
  minus,
  normalOf,
  rowsOf,
  shapesOf,
  totalNormal,
} from "./support.js";

const halves = { regions: { west: ([x]) => x < 0.5 }, interfaces: { cut: ([x]) => x === 0.5 } };

test("an ice sheet lies between its surfaces, and is periodic down a slope", () => {
  const bottom = ([x]) => -x / 10 + Math.sin(2 * Math.PI * x) / 20;
  const mesh = extrudeMesh(nameParts(gridMesh([4], { periodic: true }), halves), {
    layers: [0, 0.25, 1],
    bottom,
    top: ([x]) => bottom([x]) + 2,
  });
  expectConforming(mesh, 2);
  expect(rowsOf(mesh.points)[6]).toEqual(closeTo([0.25, bottom([0.25]) + 0.5]));
  expect(["left", "cut", "bottom", "top"].flatMap((name) => totalNormal(mesh, name))).toEqual(
    closeTo([-2, 0, 2, 0, -0.1, -1, 0.1, 1]),
  );
  expect(boundaryFacets(mesh).facets.length).toBe(8);
  const bed = submesh(mesh, { facets: "bottom" });
  expect([...bed.periodic]).toEqual([0, 1, 2, 3, 0]);
  expect([bed.facets.left.data[0], bed.facets.right.data[0]]).toEqual([0, 4]);
});

test("prisms are cut to conform, also across periodic sides", () => {
  const base = refineMesh(
    nameParts(gridMesh([2, 1], { periodic: true }), { ...halves, vertices: { well: ([x, y]) => x + y === 0 } }),
    { cells: [0, 3], times: 2 },
  );
  const mesh = extrudeMesh(base, { layers: 2, bottom: -1, top: new Float64Array(base.points.shape[0]).fill(2) });
  expectConforming(mesh, 3);
  expect(meshMeasure(mesh, { regions: "west" })).toBeCloseTo(1.5, 12);
  expect(["front", "cut", "bottom", "top"].flatMap((name) => totalNormal(mesh, name))).toEqual(
    closeTo([0, -3, 0, 3, 0, 0, 0, 0, -1, 0, 0, 1]),
  );
  expect(Array.from(mesh.vertices.well, (vertex) => rowsOf(mesh.points)[vertex][2])).toEqual([-1, 0.5, 2]);
  expect(boundaryFacets(mesh).facets.length).toBe(2 * base.cells.shape[0]);
  expect(distinctCounts(submesh(mesh, { facets: "top" }))).toEqual(distinctCounts(base));
});

test("a mirror image keeps the sides of its interfaces", () => {
  const mesh = nameParts(gridMesh([2, 3]), halves);
  const mirrored = mapMesh(mesh, ([x, y]) => [-2 * x, y]);
  expectConforming(mirrored, 2);
  expect(namedFacets(mirrored, "cut").cells).toEqual(namedFacets(mesh, "cut").cells);
  const ring = mapMesh(gridMesh([1, 6], { periodic: [false, true] }), ([r, t]) =>
    [Math.cos, Math.sin].map((f) => (1 + r) * f(2 * Math.PI * t)),
  );
  expect(boundaryFacets(ring).facets.length).toBe(12);
});

test("an interface takes only facets that lie in it, with normals that agree", () => {
  const mesh = nameParts(gridMesh([4, 4]), {
    interfaces: { fault: ([x, y]) => x === 0.5 && y > 0.25 && y < 0.75 },
    boundaries: { inlet: ([x, y]) => x === 0 && y > 0.5 },
  });
  expect([...totalNormal(mesh, "fault"), ...totalNormal(mesh, "inlet")]).toEqual(closeTo([0.5, 0, -0.5, 0]));
  for (const counts of [
    [4, 4],
    [4, 4, 4],
  ]) {
    const center = counts.map(() => 0.5);
    const skin = (point) => Math.max(...minus(center, point).map(Math.abs)) === 0.25;
    const closed = nameParts(gridMesh(counts, { diagonal: "alternating" }), { interfaces: { skin } });
    expect(meshMeasure(closed, { facets: "skin" })).toBe(counts.length === 2 ? 2 : 1.5);
    for (const shape of shapesOf(closed, closed.facets.skin)) {
      expect(normalOf(shape).reduce((sum, value, k) => sum + value * (shape[0][k] - 0.5), 0)).toBeGreaterThan(0);
    }
  }
});

test("a submesh knows its place in the whole, and keeps the names that apply", () => {
  const whole = nameParts(gridMesh([4, 3], { periodic: true }), halves);
  const west = submesh(whole, { regions: "west" });
  createMesh(west);
  expect(shapesOf(west)).toEqual(Array.from(west.parent.cells, (cell) => shapesOf(whole)[cell]));
  expect(rowsOf(west.points)).toEqual(Array.from(west.parent.vertices, (vertex) => rowsOf(whole.points)[vertex]));
  expect(Object.keys(west.facets)).toEqual(["left", "bottom", "top", "cut"]);
  expect(boundaryFacets(west).facets.length).toBe(6);
  const fault = submesh(whole, { facets: "cut" });
  expect([fault.dimension, ...fault.parent.vertices]).toEqual([1, 2, 7, 12, 17]);
  expect(meshMeasure(refineMesh(fault, { size: 0.1 }), { regions: "cut" })).toBeCloseTo(1, 12);
});

test("a function of position cannot change the mesh through its argument", () => {
  const mesh = gridMesh([2, 1]);
  const before = rowsOf(mesh.points);
  const moved = mapMesh(mesh, (point) => ((point[0] += 5), point));
  expect(rowsOf(mesh.points)).toEqual(before);
  expect(rowsOf(moved.points)).toEqual(before.map(([x, y]) => [x + 5, y]));
});

test("a VTU file numbers each cell's smallest region", () => {
  const mesh = createMesh({ ...gridMesh([4]), regions: { some: [0, 1, 2], one: [1] } });
  const xml = new TextDecoder().decode(meshToVtu(mesh));
  const valuesOf = (name) => [
    ...new Int32Array(Uint8Array.from(Buffer.from(xml.match(`Name="${name}"[^>]*>([^<]*)`)[1], "base64")).buffer, 8),
  ];
  expect([valuesOf("region"), valuesOf("region one")]).toEqual([[0, 1, 0, -1], [1]]);
});

const [line, square] = [gridMesh([2], { periodic: true }), gridMesh([3, 3])];
test.each([
  [() => extrudeMesh(line, { layers: 1, top: ([x]) => 1 - x }), "top is 0 and bottom is 0 at (1)"],
  [() => extrudeMesh(line, { layers: 1, top: ([x]) => 1 + x }), "is a periodic copy of"],
  [() => extrudeMesh(line, { layers: [0, 10] }), "layers runs from 0 to 10"],
  [() => extrudeMesh(gridMesh([1, 1, 1]), { layers: 1 }), "The base has dimension 3"],
  [() => mapMesh(square, ([x, y]) => [Math.abs(x - 0.3), y]), "Cell 0 is inverted"],
  [() => mapMesh(square, ([x]) => [x]), "map gives a list of 1 at (0, 0), expected a list of 2 coordinates."],
  [() => nameParts(square, { interfaces: { cut: ([x]) => x === 0.5 } }), 'interfaces["cut"] selects nothing'],
  [() => nameParts(square, { regions: { a: (x, y) => y > 0.5 } }), 'regions["a"] has 2 parameters'],
  [() => nameParts(square, { regions: { a: (x) => x > 0.5 } }), "uses the point as a number"],
  [() => nameParts(square, { regions: { a: ([x]) => x } }), "expected true or false"],
  [
    () => submesh(square, { facets: "north" }),
    'no facets named "north", expected one of "left", "right", "bottom", "top".',
  ],
  [() => submesh(square, {}), "neither regions nor facets"],
  [() => meshMeasure({ points: [] }), "expected a mesh"],
])("fault %# is refused", (make, message) => {
  expect(make).toThrow(message);
});
