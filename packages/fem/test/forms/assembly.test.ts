import { InputError, NumericalError } from "@ao/core";
import {
  abs,
  average,
  bilinearForm,
  byCell,
  byRegion,
  coefficient,
  cos,
  createMesh,
  div,
  dot,
  evaluate,
  exp,
  field,
  functional,
  functionSpace,
  grad,
  gridMesh,
  inner,
  integrate,
  interpolate,
  jump,
  linearForm,
  log,
  lumpedMass,
  massMatrix,
  max,
  min,
  mixedSpace,
  nameParts,
  normal,
  outer,
  position,
  sin,
  sqrt,
  stiffnessMatrix,
  submesh,
  tanh,
  trace,
  transpose,
} from "@ao/fem";
import { storageOf } from "@ao/sparse/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { cellOrder } from "../../src/assembly/cell-order.js";
import { quadrature } from "../../src/assembly/quadrature.js";
import { dotOf, expectClose, irregularMesh, noise, times } from "./support.js";

const [x, y] = [position.at(0), position.at(1)];
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const halves = (mesh) =>
  nameParts(mesh, {
    regions: { west: ([x]) => x < 0.5, east: ([x]) => x > 0.5 },
    interfaces: { middle: ([x]) => Math.abs(x - 0.5) < 1e-9 },
  });

test("every rule has positive weights, and integrates each monomial of its degree", () => {
  for (const dimension of [1, 2, 3]) {
    for (let degree = 0; degree <= 9; degree++) {
      const { points, weights } = quadrature(dimension, degree);
      expect(Math.min(...weights, ...points.flat())).toBeGreaterThan(0);
      const split = (total, parts) =>
        parts === 1
          ? [[total]]
          : Array.from({ length: total + 1 }, (_, k) => split(total - k, parts - 1).map((rest) => [k, ...rest])).flat();
      const ratios = split(degree, dimension + 1).map((powers) => {
        const exact = powers.reduce((a, p) => a * factorial(p), factorial(dimension)) / factorial(degree + dimension);
        return (
          dotOf(
            weights,
            points.map((point) => point.reduce((a, share, k) => a * share ** powers[k], 1)),
          ) / exact
        );
      });
      expectClose(
        ratios,
        ratios.map(() => 1),
        2e-14,
      );
    }
  }
});

test("one triangle has the matrices of a hand calculation, with rows for the test functions", () => {
  const V = functionSpace(
    createMesh({
      points: [
        [0, 0],
        [2, 0],
        [0, 1],
      ],
      cells: [[0, 1, 2]],
    }),
    "P1",
  );
  expectClose(stiffnessMatrix(V).toDense().data, [1.25, -0.25, -1, -0.25, 0.25, 0, -1, 0, 1]);
  expectClose(massMatrix(V, 12).toDense().data, [2, 1, 1, 1, 2, 1, 1, 1, 2]);
  // Entry (i, j) is ∂φᵢ/∂x ∂φⱼ/∂y.
  expectClose(
    stiffnessMatrix(V, [
      [0, 1],
      [0, 0],
    ]).toDense().data,
    [0.5, 0, -0.5, -0.5, 0, 0.5, 0, 0, 0],
  );
});

test("for any pair of spaces, the matrix, the vector and the integral of one form agree", () => {
  const family = fc.constantFrom("P0", "P1", "P2", "DP1", "RT", "BDM");
  const property = fc.property(
    fc.integer({ min: 1, max: 3 }),
    family,
    family,
    fc.boolean(),
    fc.nat(1e6),
    (dimension, a, b, periodic, seed) => {
      const isFlux = (family) => family === "RT" || family === "BDM";
      const d = isFlux(a) || isFlux(b) ? 2 : dimension;
      const mesh = halves(irregularMesh(d, 2, { periodic: [periodic, false, false].slice(0, d), seed }));
      const [U, V] = [a, b].map((family) => functionSpace(mesh, family, isFlux(family) ? {} : { components: d }));
      const k = outer(position.plus([1, 2, 3].slice(0, d)), [3, -1, 2].slice(0, d));
      const form = (u, v) => [
        dot(dot(k, u), v).plus(inner(dot(grad(u), k), grad(v))),
        div(u).times(v.at(0)).onCells("east"),
        dot(dot(grad(u), normal), v).onBoundary(),
        dot(jump(u), dot(average(grad(v)), normal))
          .plus(dot(u.side("-"), v.side("+")))
          .onInterface(),
      ];
      const [u, v] = [field(U, noise(U.size, seed)), field(V, noise(V.size, seed + 1))];
      const vector = linearForm(V, (v) => form(u, v)).assemble();
      expectClose(times(bilinearForm({ trial: U, test: V }, form).assemble(), u.values), vector);
      expectClose([dotOf(vector, v.values)], [integrate(mesh, form(u, v))], 1e-10);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 10 });
});

test.each([1, 2, 3])("the divergence theorem holds cell by cell in dimension %i", (dimension) => {
  const mesh = irregularMesh(dimension, 4);
  const V = functionSpace(mesh, "DP1", { components: dimension });
  const u = field(V, noise(V.size));
  const outflow = integrate(mesh, [dot(u, normal).onBoundary(), dot(jump(u), normal).onInterface()]);
  expect(outflow).toBeCloseTo(integrate(mesh, div(u)), 11);
  expect(integrate(mesh, dot(position, normal).onBoundary())).toBeCloseTo(dimension, 12);
});

test("the order of an interface's vertices sets its normal and its sides", () => {
  const square = {
    points: [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
    cells: [
      [0, 1, 2],
      [0, 2, 3],
    ],
  };
  const mesh = createMesh({ ...square, facets: { up: [[0, 2]], down: [[2, 0]] } });
  const over = (name) => [normal.at(0), byCell([3, 5]).side("+")].map((f) => integrate(mesh, f.onInterface(name)));
  expectClose(over("up"), [1, 5 * Math.SQRT2]);
  expectClose(over("down"), [-1, 3 * Math.SQRT2]);
});

test("coefficients by region, by cell, by function and by field give one matrix", () => {
  const mesh = halves(irregularMesh(2, 4));
  const V = functionSpace(mesh, "P2");
  const K = [
    [2, 0.3],
    [-0.1, 1],
  ];
  const tensor = ([x]) =>
    x < 0.5
      ? K
      : [
          [5, 0],
          [0, 5],
        ];
  const cells = interpolate(functionSpace(mesh, "P0", { components: 4 }), (p) => tensor(p).flat());
  const expected = stiffnessMatrix(V, tensor).toDense().data;
  for (const k of [
    byRegion({ west: K, east: 5 }),
    byRegion({ west: K }, 5),
    // What a coefficient would be outside its region does not matter.
    byRegion({
      west: ([x]) =>
        x < 0.5
          ? K
          : [
              [NaN, 0],
              [0, 0],
            ],
      east: 5,
    }),
    byCell({ data: cells.values, shape: [32, 2, 2] }),
    [
      [cells.at(0), cells.at(1)],
      [cells.at(2), cells.at(3)],
    ],
  ]) {
    expectClose(stiffnessMatrix(V, k).toDense().data, expected);
  }
  expect(integrate(mesh, byRegion({ east: x }).onCells("east"))).toBeCloseTo(3 / 8, 13);
  const east = interpolate(functionSpace(submesh(mesh, { regions: "east" }), "P2"), x.times(x));
  expect(integrate(mesh, [grad(east).at(0).onCells("east"), east.onInterface("middle")])).toBeCloseTo(1, 12);
});

test("reassembly reads the fields again, leaves earlier matrices alone, and shares one pattern", () => {
  const mesh = irregularMesh(2, 4);
  const V = functionSpace(mesh, "P1");
  const k = field(V);
  const form = bilinearForm(V, (u, v) => [dot(grad(u), grad(v)).times(k), u.times(v).times(k).onBoundary("top")]);
  const zero = form.assemble();
  k.values.fill(1);
  const one = form.assemble();
  k.values.fill(2);
  expectClose(
    form.assemble().toDense().data,
    one.toDense().data.map((value) => 2 * value),
  );
  expect(zero.toCsr().values.every((value) => value === 0)).toBe(true);
  const columns = (A) => storageOf("A", A).columnIndices;
  expect(columns(zero)).toBe(columns(one));
  expect(columns(massMatrix(functionSpace(mesh, "P1"), 0))).toBe(columns(stiffnessMatrix(V)));
  expect(columns(one)).toEqual(columns(stiffnessMatrix(V)));

  const load = linearForm(V, (v) => v.times(k));
  expectClose(load.assemble(new Float32Array(V.size)), lumpedMass(V, 2), 1e-7);
  expectClose(load.assemble(k.values), lumpedMass(V, 2));
});

test.each([255, 256])("a row of %i entries and a diagonal one is assembled", (n) => {
  const points = [
    [0, 0],
    ...Array.from({ length: n }, (_, i) => [Math.cos((2 * Math.PI * i) / n), Math.sin((2 * Math.PI * i) / n)]),
  ];
  const cells = Array.from({ length: n }, (_, i) => [0, 1 + i, 1 + ((i + 1) % n)]);
  const { values, rowStarts } = massMatrix(
    functionSpace(
      {
        ...gridMesh([1, 1]),
        facets: {},
        points: { data: Float64Array.from(points.flat()), shape: [n + 1, 2] },
        cells: { data: Int32Array.from(cells.flat()), shape: [n, 3] },
      },
      "P1",
    ),
  ).toCsr();
  expect(rowStarts[1]).toBe(n + 1);
  expectClose(
    values.slice(1, n + 1).map((value) => value * n),
    new Array(n).fill((n * Math.sin((2 * Math.PI) / n)) / 12),
    1e-8,
  );
});

test("a large mesh that is numbered at random is assembled in another order, to the same matrix", () => {
  const grid = gridMesh([150, 110], {
    bounds: [
      [5e5, 5e5 + 3],
      [-1, 0],
    ],
  });
  const [vertexCount, cellCount] = [grid.points.shape[0], grid.cells.shape[0]];
  // A prime that divides neither count permutes the numbers.
  const scatter = (i, count) => (i * 7919) % count;
  const permute = (values, width) => {
    const moved = values.slice();
    values.forEach(
      (value, at) => (moved[width * scatter(Math.floor(at / width), values.length / width) + (at % width)] = value),
    );
    return moved;
  };
  const west = Int32Array.from({ length: 999 }, (_, cell) => cell);
  const ordered = { ...grid, regions: { west } };
  const scattered = {
    ...grid,
    points: { ...grid.points, data: permute(grid.points.data, 2) },
    cells: { ...grid.cells, data: permute(grid.cells.data, 3).map((vertex) => scatter(vertex, vertexCount)) },
    regions: { west: west.map((cell) => scatter(cell, cellCount)) },
    facets: {},
  };
  expect(cellOrder(ordered)).toBeUndefined();
  expect(new Set(cellOrder(scattered)).size).toBe(cellCount);
  const apply = (mesh, k, u) => {
    const form = (u, v) => [dot([2, -1], grad(u)).times(v).times(byCell(k)), u.times(v).onCells("west")];
    return times(bilinearForm(functionSpace(mesh, "P1"), form).assemble(), u);
  };
  const [k, u] = [noise(cellCount), noise(vertexCount, 2)];
  expectClose(apply(scattered, permute(k, 1), permute(u, 1)), permute(apply(ordered, k, u), 1));
});

test("a periodic seam that is named from both sides is integrated once, in lists of any depth", () => {
  const seam = coefficient(3).onInterface(["left", "right"]);
  expect(integrate(gridMesh([3, 2], { periodic: true }), [[seam, [x]], y])).toBeCloseTo(4, 12);
});

test("a derivative recognises another mixed field over the same array", () => {
  const V = functionSpace(gridMesh([3]), "P1");
  const state = field(mixedSpace(V, V));
  const gradient = functional(V.mesh, state.parts[1]).derivative(field(state.space, state.values)).assemble();
  expectClose(gradient, [0, 0, 0, 0, 1 / 6, 1 / 3, 1 / 3, 1 / 6]);
});

test.each([1, 2, 3])("lumped masses are positive and add up to the mass in dimension %i", (dimension) => {
  const mesh = irregularMesh(dimension, 2);
  for (const family of ["P0", "P1", "P2", "DP1"]) {
    const masses = lumpedMass(functionSpace(mesh, family, { components: 2 }), 1.5);
    expect(Math.min(...masses)).toBeGreaterThan(0);
    expect(masses.reduce((a, b) => a + b)).toBeCloseTo(3, 12);
  }
  const V = functionSpace(mesh, "P1");
  expectClose(lumpedMass(V, x), times(massMatrix(V, x), new Float64Array(V.size).fill(1)));
});

test("functions and tensor operations have their usual values", () => {
  const mesh = gridMesh([1, 1]);
  const at = (value) => evaluate(mesh, value, [[0.3, 0.8]]).data;
  expectClose(
    at([exp, log, sqrt, sin, cos, tanh].map((f) => f(x))),
    ["exp", "log", "sqrt", "sin", "cos", "tanh"].map((f) => Math[f](0.3)),
  );
  expectClose(at([abs(x.minus(y)), max(x, y), min(x, y), x.pow(y), x.pow(5), x.pow(-2), x.over(y)]), [
    0.5,
    0.8,
    0.3,
    0.3 ** 0.8,
    0.3 ** 5,
    0.3 ** -2,
    0.375,
  ]);
  const A = outer(position, [1, 2, 3]);
  expectClose(at(transpose(A)), [0.3, 0.8, 0.6, 1.6, 0.9, 2.4]);
  expectClose(at([trace(dot(A, transpose(A))), A.at(1, 2), A.at(0).at(1)]), [14 * 0.73, 2.4, 0.6]);
  expectClose(at(grad([x.times(y), x])), [0.8, 0.3, 1, 0]);
  expectClose(at(grad(grad(interpolate(functionSpace(mesh, "P2"), x.times(x.plus(y)))))), [2, 1, 1, 0]);
});

test("first, second and directional derivatives match differences", () => {
  const mesh = halves(irregularMesh(2, 2));
  const W = mixedSpace(functionSpace(mesh, "BDM"), functionSpace(mesh, "P2"));
  const [start, step] = [noise(W.size, 1).map((value) => 0.2 * value), noise(W.size, 2)];
  const [state, direction] = [field(W, start.slice()), field(W, step)];
  const [u, p] = state.parts;
  const size = dot(u, u).plus(1);
  const J = functional(mesh, [
    sqrt(size)
      .times(exp(p))
      .plus(log(size).over(cos(p).plus(2)))
      .plus(size.pow(tanh(p)))
      .plus(sin(div(u)).times(grad(p).at(1))),
    abs(p.plus(3))
      .times(max(p, -5))
      .times(min(dot(u, normal), 50))
      .onBoundary("left"),
    byRegion({ west: p, east: p.pow(3) })
      .side("-")
      .times(jump(u).at(1).pow(2))
      .onInterface("middle"),
  ]);
  const slope = (read) => {
    const [after, before] = [1e-6, -1e-6].map((h) => {
      state.values.set(start.map((value, i) => value + h * step[i]));
      return read();
    });
    state.values.set(start);
    return Array.from(after, (value, i) => (value - before[i]) / 2e-6);
  };
  const gradient = J.derivative(state);
  const hessian = gradient.derivative(state);
  expectClose(
    [dotOf(gradient.assemble(), step)],
    slope(() => [J.assemble()]),
    1e-7,
  );
  expectClose([J.derivative(state, direction).assemble()], [dotOf(gradient.assemble(), step)]);
  expectClose(
    times(hessian.assemble(), step),
    slope(() => gradient.assemble()),
    1e-7,
  );
  expectClose(gradient.derivative(state, direction).assemble(), times(hessian.assemble(), step));
  expectClose(
    hessian.derivative(state, direction).assemble().toDense().data,
    slope(() => hessian.assemble().toDense().data),
    1e-6,
  );
  expectClose(J.derivative(p).assemble(), gradient.assemble().subarray(W.offsets[1]));
});

test("a coefficient's function may assemble and evaluate for itself, and may throw", () => {
  const [mesh, other] = [irregularMesh(2, 2), gridMesh([3, 3])];
  const u = interpolate(functionSpace(other, "P1"), x.plus(y.times(2)));
  expect(
    integrate(
      mesh,
      x.times((p) => evaluate(other, u, [p]).data[0]),
    ),
  ).toBeCloseTo(5 / 6, 12);
  let calls = 0;
  const form = functional(
    mesh,
    coefficient(() => {
      if (++calls === 3) throw new RangeError("third");
      return 2;
    }),
  );
  expect(() => form.assemble()).toThrow(RangeError);
  expect(form.assemble()).toBeCloseTo(2, 12);
});

test("a form that is wrong is refused with the reason", () => {
  const mesh = halves(gridMesh([2, 2]));
  const V = functionSpace(mesh, "P1");
  const square = (form) => () => bilinearForm(V, form).assemble();
  const middle = field(functionSpace(submesh(mesh, { facets: "middle" }), "P1"));
  const cases = [
    [square((u, v) => u * v), /used as a number/],
    [square((u, v) => u.times(u).times(v)), /trial function by itself/],
    [square((u, v) => exp(u).times(v)), /exp holds the trial function/],
    [square((u, v) => u.times(v).plus(v)), /lacks the trial function/],
    [square((u, v) => grad(u).times(v)), /integrand is a vector of 2, expected a scalar/],
    [square((u, v) => grad(u).times(grad(v))), /dot and inner/],
    [square((u, v) => dot(grad(u), [1, 2, 3]).times(v)), /a vector of 2 and a vector of 3/],
    [square((u, v) => grad(u).at(2).times(v)), /index is \(2\)/],
    [square((u, v) => u.times(v).onBoundary("lft")), /"lft".*"left"/],
    [square((u, v) => u.times(v).onBoundary("middle")), /inside the mesh, expected onInterface/],
    [square((u, v) => u.times(v).onInterface("left")), /on the boundary, expected onBoundary/],
    [square((u, v) => u.times(v).onCells(undefined, { order: 2 })), /"order"/],
    [square((u, v) => u.times(v).onCells({ degree: 2 })), /expected a name or a list of names/],
    [
      square((u, v) => dot(grad(u), normal).times(v).onInterface("middle")),
      /derivative of a P1 function has two values/,
    ],
    [square((u, v) => jump(u).times(v)), /off an interface/],
    [square((u, v) => dot(grad(u), normal).times(v)), /normal is used inside cells/],
    [square((u, v) => u.times(v).times(middle)), /submesh is needed at/],
    [square((u, v) => u.times(v).times(field(functionSpace(gridMesh([2, 2]), "P1")))), /another mesh/],
    [square((u, v) => u.times(v).plus(u.times(v).onBoundary())), /to add integrals, put them in a list/],
    [() => integrate(mesh, (x, y) => (y > 0.5 ? 1 : 0)), /has 2 parameters/],
    [() => integrate(mesh, (x) => (x > 0.5 ? 1 : 0)), /uses the point as a number/],
    [() => (field(V).values = new Float64Array(9)), /values were replaced/],
    [() => (field(mixedSpace(V, V)).values = new Float64Array(18)), /values were replaced/],
    [() => evaluate(mesh, 1, [[512345.6, 6123456.7]]), /at \(512345.6, 6123456.7\)/],
    [square(() => undefined), /form gave undefined/],
    [() => stiffnessMatrix(V, new Float64Array(50)), /field\(space, values\) or byCell/],
    [() => stiffnessMatrix(V, NaN), /NaN, expected a finite number/],
    [() => stiffnessMatrix(V, byCell([1, 2])), /2 cells, expected 8/],
    [() => stiffnessMatrix(V, byRegion({ west: 1 })), /in no region/],
    [() => stiffnessMatrix(V, byRegion({ constructor: 1 })), /no region named "constructor"/],
    [() => massMatrix(V, () => "1"), /gave "1" at/],
    [() => massMatrix(V, ([x]) => (x < 0.5 ? 1 : [1, 2])), /a list of 2 at .* expected a scalar/],
    [() => integrate(mesh, grad((p) => p[0]).at(0)), /function of position is differentiated/],
    [() => functional(mesh, x).derivative(x), /expected one made by field/],
    [() => functional(mesh, x).derivative(field(V), middle), /another space/],
    [() => field(V, [1, 2]), /length 2, expected 9/],
    [() => functionSpace(mesh, "P3"), /"P3"/],
    [() => functionSpace(gridMesh([2]), "RT"), /triangles in the plane/],
    [() => mixedSpace(V, middle.space), /mesh of its own/],
    [() => massMatrix(mixedSpace(V, V)), /mixed/],
    [() => linearForm(mesh, (v) => v), /made by functionSpace/],
  ];
  for (const [call, message] of cases) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
  expect(() => massMatrix(V, log(x.minus(0.5)))).toThrow(NumericalError);
  expect(() => linearForm(V, (v) => v.times(log(x.minus(0.5)))).assemble()).toThrow(/NaN in row 0, near \(0, 0\)/);
  expect(() => integrate(mesh, max(log(x.minus(0.5)), 0))).toThrow(NumericalError);
});
