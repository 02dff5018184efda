import { createRandom, InputError, NumericalError } from "@ao/core";
import { dot as inner } from "@ao/core/internal";
import { bilinearForm, byCell, dirichlet, dot, exp, field, functionSpace, grad, gridMesh } from "@ao/fem";
import { interpolate, position } from "@ao/fem";
import { describe, expect, test } from "vitest";
import { discretize } from "../../src/aquifer/discretize.js";
import { distance, skewedMesh } from "../responses/support.js";

describe.each([
  [[4, 3], 1],
  [[4, 3], 2],
  [[2, 3, 2], 1],
  [[2, 3, 2], 2],
])("on a %j mesh of degree %i", (counts, degree) => {
  const mesh = skewedMesh(counts);
  const waterTable = { facets: ["top"], specificYield: 0.2 };

  test("K and M are those of the weak form", () => {
    const leakance = ([x, y]) => 1 + x + 2 * y;
    const properties = { transmissivity: "field", storativity: "uniform", leakance };
    const aquifer = discretize({ mesh, degree, ...properties, fixedHead: ["left"], waterTable, wells: [] });
    const vertices = mesh.points.shape[0];
    expect(aquifer.layout).toEqual({
      transmissivity: { start: 0, count: vertices },
      storativity: { start: vertices, count: 1 },
    });
    const m = createRandom(1).fillNormal(new Float64Array(vertices + 1));
    const onCells = (value) => byCell(interpolate(functionSpace(mesh, "P0"), value).values);
    const T = onCells(exp(field(functionSpace(mesh, "P1"), m.slice(0, vertices))));
    const L = onCells(position.at(0).plus(position.at(1).times(2)).plus(1));
    const held = dirichlet(aquifer.space, { on: "left" });
    const matrixOf = (form) => held.matrix(bilinearForm(aquifer.space, form).assemble()).toDense().data;
    const { K, M } = aquifer.matrices(m);
    expect(aquifer.free).toEqual(held.free);
    const flow = (u, v) => [T.times(dot(grad(u), grad(v))), L.times(u).times(v)];
    const storage = (u, v) => [u.times(v).times(Math.exp(m[vertices])), u.times(v).times(0.2).onBoundary("top")];
    expect(distance(K.toDense().data, matrixOf(flow))).toBeLessThan(1e-13);
    expect(distance(M.toDense().data, matrixOf(storage))).toBeLessThan(1e-13);
  });

  test("by default the head is fixed on all of the boundary but the water table", () => {
    const { free, space } = discretize({ mesh, degree, transmissivity: 1, storativity: 1, waterTable, wells: [] });
    const others = Object.keys(mesh.facets).filter((name) => name !== "top");
    expect(free).toEqual(dirichlet(space, { on: others }).free);
  });
});

test("a well reads the head at its point, or the mean round its circle", () => {
  const wells = [{ position: [0.53, 0.31] }, { position: [0.53, 0.31], radius: 0.2 }];
  const aquifer = discretize({
    mesh: skewedMesh([4, 3]),
    degree: 2,
    transmissivity: 1,
    storativity: 1,
    fixedHead: [],
    wells,
  });
  const head = aquifer.restrict(interpolate(aquifer.space, ([x, y]) => x * x + 3 * y).values);
  expect(inner(aquifer.well(0), head)).toBeCloseTo(0.53 ** 2 + 0.93, 13);
  expect(inner(aquifer.well(1), head)).toBeCloseTo(0.53 ** 2 + 0.2 ** 2 / 2 + 0.93, 13);
});

test("known values at the vertices act as a field with their logarithms", () => {
  const common = { mesh: skewedMesh([4, 3]), storativity: 1, wells: [] };
  const m = createRandom(2).fillNormal(new Float64Array(20));
  const known = discretize({ ...common, transmissivity: m.map(Math.exp) }).matrices(new Float64Array(0));
  const unknown = discretize({ ...common, transmissivity: "field" }).matrices(m);
  expect(distance(known.K.toDense().data, unknown.K.toDense().data)).toBeLessThan(1e-14);
});

const plain = { mesh: gridMesh([3, 3]), transmissivity: "uniform", storativity: 1, wells: [] };
const table = { facets: ["top"], specificYield: 0.1 };

test.each([
  [{ transmisivity: 1 }, /A key of aquifer is "transmisivity"/],
  [{ mesh: gridMesh([4]) }, /dimension 1 .* expected triangles/],
  [{ mesh: gridMesh([1, 1]) }, /fixed at every node/],
  [{ degree: 3 }, /degree is 3, expected 1 or 2/],
  [{ transmissivity: "map" }, /transmissivity is "map", expected "uniform", "field"/],
  [{ storativity: undefined }, /storativity is undefined, expected a positive number/],
  [{ storativity: [1, 2] }, /storativity has length 2, expected 16/],
  [{ leakance: ([x]) => x - 0.5 }, /leakance is -.* at \(/],
  [{ fixedHead: "left" }, /fixedHead is "left", expected a list/],
  [{ fixedHead: ["river"] }, /no facets named "river"/],
  [{ fixedHead: ["top"], waterTable: table }, /in fixedHead and in waterTable/],
  [{ waterTable: { ...table, specificYield: 0 } }, /specificYield is 0/],
  [{ wells: [[0.5, 0.5]] }, /wells\[0\] is a list of 2, expected \{ position \}/],
  [{ wells: [{ position: [0.5, 0.5, 0] }] }, /wells\[0\].position has length 3/],
  [{ wells: [{ position: [0.5, 0.5], radius: 0.1 }, { position: [2, 0.5] }] }, /wells\[1\] is at \(2, 0.5\)/],
  [{ wells: [{ position: [0.9, 0.5], radius: 0.2 }] }, /radius of 0.2 m, expected all of it in the mesh/],
])("refuses bad input %#", (change, message) => {
  expect(() => discretize({ ...plain, ...change })).toThrow(InputError);
  expect(() => discretize({ ...plain, ...change })).toThrow(message);
});

test("a parameter beyond the range of the arithmetic is a numerical failure", () => {
  expect(() => discretize(plain).matrices(Float64Array.of(800))).toThrow(NumericalError);
});
