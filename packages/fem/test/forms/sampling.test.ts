import { adjointError, InputError } from "@ao/core";
import {
  byCell,
  dirichlet,
  dot,
  evaluate,
  evaluationMatrix,
  field,
  fieldsToVtu,
  functionSpace,
  grad,
  gridMesh,
  integrate,
  interpolate,
  jump,
  normal,
  mixedSpace,
  pointSources,
  position,
  project,
  stiffnessMatrix,
} from "@ao/fem";
import { encodeVtu } from "@ao/io";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose, irregularMesh, noise, rowsOf, times } from "./support.js";

const [x, y] = [position.at(0), position.at(1)];

test("each space reproduces its polynomials, and their gradients, at any point", () => {
  const family = fc.constantFrom("P1", "P2", "DP1", "RT", "RT2", "BDM", "BDM2");
  const property = fc.property(fc.integer({ min: 1, max: 3 }), family, fc.nat(1e6), (dimension, family, seed) => {
    const isFlux = /RT|BDM/.test(family);
    const d = isFlux ? Math.max(2, dimension) : dimension;
    const mesh = irregularMesh(d, 2, { seed });
    const V = functionSpace(mesh, family, isFlux ? {} : { components: d });
    const [a, B, c] = [noise(d, seed), rowsOf({ data: noise(d * d, seed + 1), shape: [d, d] }), noise(d, seed + 2)];
    const linear = family === "RT" ? position.times(c[0]).plus(a) : dot(B, position).plus(a);
    const quadratic = (family === "RT2" ? position : linear).times(dot(c, position));
    const exact = family.endsWith("2") ? linear.plus(quadratic) : linear;
    const points = { data: noise(6 * d, seed + 3).map((value) => Math.min(1, Math.abs(value))), shape: [6, d] };
    for (const u of [interpolate(V, exact), project(V, exact)]) {
      const [values, slopes] = [evaluate(mesh, exact, points), evaluate(mesh, grad(exact), points)];
      expect(slopes.shape).toEqual([6, d, d]);
      expectClose(evaluate(mesh, u, points).data, values.data, 1e-11);
      expectClose(times(evaluationMatrix(V, points), u.values), values.data, 1e-11);
      expectClose(times(evaluationMatrix(V, points, grad), u.values), slopes.data, 1e-11);
    }
  });
  fc.assert(property, {
    seed: 1,
    numRuns: 18,
    examples: ["RT", "RT2", "BDM", "BDM2"].flatMap((family) => [
      [2, family, 1],
      [3, family, 1],
    ]),
  });
});

test.each(["RT", "RT2", "BDM", "BDM2"])("%s has a continuous normal component, across periodic sides too", (family) => {
  for (const periodic of [
    [true, false],
    [false, false, false],
    [true, true, false],
  ]) {
    const mesh = irregularMesh(periodic.length, 2, { periodic: periodic.includes(true) && periodic });
    const V = functionSpace(mesh, family);
    const step = jump(field(V, noise(V.size)));
    expect(integrate(mesh, dot(step, normal).pow(2).onInterface())).toBeLessThan(1e-20);
    expect(integrate(mesh, dot(step, step).onInterface())).toBeGreaterThan(1);
  }
});

test("nodes are where their values are, and those of P1 are the vertices", () => {
  const mesh = irregularMesh(3, 2);
  expect(functionSpace(mesh, "P1").points).toEqual(mesh.points);
  for (const family of ["P0", "P1", "P2", "DP1"]) {
    const V = functionSpace(mesh, family, { components: 3 });
    expectClose(interpolate(V, position).values, V.points.data);
  }
  const ring = functionSpace(gridMesh([2], { periodic: true }), "P2");
  expect([...ring.vertexNodes]).toEqual([0, 1, 0]);
  expect([...ring.points.data]).toEqual([0, 0.5, 0.25, 0.75]);
});

test("a point source between nodes gives the Green's function of a rod at the nodes", () => {
  const V = functionSpace(irregularMesh(1, 8), "P1");
  const u = dirichlet(V, {}).solve(stiffnessMatrix(V), pointSources(V, [[0.3]], [2]));
  expectClose(
    u,
    V.points.data.map((x) => 2 * Math.min(x, 0.3) * (1 - Math.max(x, 0.3))),
  );
});

test("a quantity of a mixed space has a matrix, with its adjoint", () => {
  const mesh = irregularMesh(2, 4);
  const W = mixedSpace(functionSpace(mesh, "RT"), functionSpace(mesh, "P2"));
  const quantity = ([u, p]) => u.times(x).plus(grad(p));
  const points = [
    [0.21, 0.77],
    [0.9, 0.13],
  ];
  const [B, w] = [evaluationMatrix(W, points, quantity), field(W, noise(W.size))];
  expectClose(times(B, w.values), evaluate(mesh, quantity(w.parts), points).data);
  expect(adjointError(B, { seed: 1 })).toBeLessThan(1e-13);
  expect(evaluationMatrix(W, [], quantity).shape).toEqual([0, W.size]);
  expect(() => evaluationMatrix(W, points)).toThrow(/mixed/);
  expect(() => evaluationMatrix(W, points, ([, p]) => p.plus(1))).toThrow(InputError);
  expect(() =>
    evaluate(mesh, x, [
      [0.5, 0.5],
      [1.5, 0.25],
    ]),
  ).toThrow("Point 1 is at (1.5, 0.25), expected it in the mesh.");
});

test("fields go to VTU at the nodes of quadratic cells in VTK's order, or on the cells if they jump", () => {
  const mesh = gridMesh([1, 1], { periodic: [true, false] });
  const u = interpolate(functionSpace(mesh, "P2"), y.times(y));
  const nodes = functionSpace({ ...mesh, periodic: undefined }, "P2").points;
  const rows = rowsOf(nodes);
  const middle = (a, b) => rows.findIndex((row) => row.every((value, k) => 2 * value === rows[a][k] + rows[b][k]));
  const cells = rowsOf(mesh.cells).flatMap(([a, b, c]) => [a, b, c, middle(a, b), middle(b, c), middle(c, a)]);
  const expected = encodeVtu({
    points: nodes,
    cells: { data: Int32Array.from(cells), shape: [2, 6] },
    cellType: "triangle6",
    pointData: { u: Float64Array.from(rows, ([, y]) => y * y), "<x>": nodes },
    cellData: { k: Float64Array.of(3, 4), slope: { data: Float64Array.of(1, 0, 1, 0), shape: [2, 2] } },
  });
  const slope = grad(interpolate(functionSpace(mesh, "DP1"), x));
  expect(fieldsToVtu(mesh, { u, "<x>": position, k: byCell([3, 4]), slope })).toEqual(expected);
});
