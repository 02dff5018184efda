import { InputError, NumericalError } from "@ao/core";
import {
  bilinearForm,
  dirichlet,
  dot,
  errorNorm,
  evaluate,
  field,
  functionSpace,
  grad,
  gridMesh,
  integrate,
  linearForm,
  mapMesh,
  massMatrix,
  mixedSpace,
  nameParts,
  normal,
  position,
  stiffnessMatrix,
} from "@ao/fem";
import { matmul, submatrix } from "@ao/sparse";
import { storageOf } from "@ao/sparse/internal";
import { expect, test } from "vitest";
import { expectClose, irregularMesh, noise, rowsOf, times } from "./support.js";

const [x, y] = [position.at(0), position.at(1)];

test("elimination keeps the free rows and columns, moves the held values to the right, and shares its pattern", () => {
  const V = functionSpace(irregularMesh(2, 4), "P2");
  const A = bilinearForm(V, (u, v) => dot(grad(u), [1, 2]).times(v)).assemble();
  const held = dirichlet(V, { on: "left", value: y }, { on: "top", value: 7 });
  const points = rowsOf(V.points);
  const g = Float64Array.from(points, ([x, y]) => (y === 1 ? 7 : x === 0 ? y : 0));
  expect([...held.free]).toEqual(points.flatMap(([x, y], i) => (x === 0 || y === 1 ? [] : [i])));
  expectClose(held.expand(new Float64Array(held.size)), g);
  expect(held.matrix(A).toCsr()).toEqual(submatrix(A, held.free, held.free).toCsr());
  const [b, Ag] = [noise(V.size), times(A, g)];
  expectClose(
    held.rightSide(A, b, new Float64Array(held.size)),
    Array.from(held.free, (i) => b[i] - Ag[i]),
  );
  expect(storageOf("A", held.matrix(A)).columnIndices).toBe(storageOf("M", held.matrix(massMatrix(V))).columnIndices);
  expect(dirichlet(V).size).toBe(V.size);
});

test("values can be held on an interface, at vertices, and everywhere", () => {
  const line = nameParts(gridMesh([4]), {
    interfaces: { middle: ([x]) => x === 0.5 },
    vertices: { end: ([x]) => x === 1 },
  });
  const V = functionSpace(line, "P1");
  const held = dirichlet(V, { on: "middle", value: 2 }, { vertices: "end", value: x.times(6) }, { vertices: [0] });
  expectClose(held.solve(stiffnessMatrix(V), new Float64Array(5)), [0, 1, 2, 4, 6]);
  const corners = functionSpace(gridMesh([1, 1]), "P1");
  expectClose(dirichlet(corners, { value: x }).solve(stiffnessMatrix(corners), new Float64Array(4)), [0, 1, 0, 1]);
});

test.each([2, 3])(
  "a normal component is held on the walls and corners of a slanted box in dimension %i",
  (dimension) => {
    const shear = ([x, y, z]) =>
      dimension === 2 ? [x + 0.3 * y, y - 0.2 * x] : [x + 0.3 * y, y - 0.2 * z, z + 0.1 * x];
    const mesh = mapMesh(irregularMesh(dimension, 2), shear);
    const V = functionSpace(mesh, "P2", { components: dimension });
    const wind = [1, -2, 0.5].slice(0, dimension);
    const held = dirichlet(V, { component: "normal", value: position.plus(wind) });
    expect(held.size).toBe(dimension * 3 * 5 ** (dimension - 1));
    const u = field(V, held.expand(noise(held.size)));
    expect(integrate(mesh, dot(u.minus(position).minus(wind), normal).pow(2).onBoundary())).toBeLessThan(1e-26);
    const P = held.basis;
    const identity = Array.from({ length: held.size ** 2 }, (_, at) => (at % (held.size + 1) === 0 ? 1 : 0));
    expectClose(matmul(P.transpose(), P).toDense().data, identity);
    const M = massMatrix(V);
    const target = position.plus(wind);
    const b = times(M, evaluate(mesh, target, V.points).data);
    expect(errorNorm(mesh, field(V, held.solve(M, b)), target)).toBeLessThan(1e-12);
  },
);

test("no net flow passes a curved wall of linear elements", () => {
  const mesh = mapMesh(irregularMesh(2, 6), ([x, y]) => [x, y + 0.2 * Math.sin(3 * x)]);
  const V = functionSpace(mesh, "P1", { components: 2 });
  const held = dirichlet(V, { on: "bottom", component: "normal" });
  expect(held.size).toBe(V.size - 7);
  const u = field(V, held.expand(noise(held.size)));
  expect(integrate(mesh, dot(u, normal).onBoundary("bottom"))).toBeCloseTo(0, 13);
});

test("a flux is given as its outward component", () => {
  const V = functionSpace(irregularMesh(2, 4), "BDM");
  const held = dirichlet(V, { value: x.plus(y.times(2)) });
  const u = field(V, held.expand(noise(held.size)));
  expect(integrate(V.mesh, dot(u, normal).minus(x).minus(y.times(2)).pow(2).onBoundary())).toBeLessThan(1e-26);
});

test("a condition that is wrong is refused with the reason", () => {
  const mesh = gridMesh([2, 2]);
  const [V, U] = [functionSpace(mesh, "P1"), functionSpace(mesh, "P1", { components: 2 })];
  const cases = [
    [() => dirichlet(V, { at: "left" }), /"at"/],
    [() => dirichlet(V, "left"), /"left", expected an object/],
    [() => dirichlet(V, [{ on: "left" }]), /condition is a list/],
    [() => dirichlet(V).matrix(bilinearForm(V, dot)), /A is a form, expected the result of its assemble/],
    [
      () =>
        dirichlet(V).solve(
          massMatrix(V),
          linearForm(V, (v) => v),
        ),
      /b is a form/,
    ],
    [() => dirichlet(V, { on: "north" }), /"north"/],
    [() => dirichlet(V, { on: "left", vertices: [0] }), /on and vertices/],
    [() => dirichlet(V, { vertices: [9] }), /from 0 to 8/],
    [() => dirichlet(V, { component: 0 }), /none for a scalar/],
    [() => dirichlet(V, { component: "normal" }), /2 components/],
    [() => dirichlet(U, { component: 2 }), /from 0 to 1/],
    [() => dirichlet(U, { value: 1 }), /a scalar, expected a vector of 2/],
    [() => dirichlet(V, { part: 0 }), /not mixed/],
    [() => dirichlet(mixedSpace(U, V), {}), /part is undefined/],
    [() => dirichlet(functionSpace(mesh, "P0"), {}), /P0/],
    [() => dirichlet(V, {}).matrix(massMatrix(U)), /\(18, 18\), expected \(9, 9\)/],
    [() => dirichlet(V, {}).expand(new Float64Array(9)), /expected 1 values/],
  ];
  for (const [call, message] of cases) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});

test("a pure Neumann problem is refused until a node is pinned", () => {
  const V = functionSpace(irregularMesh(2, 4), "P1");
  const load = linearForm(V, (v) => v.times(dot([2, -1], normal)).onBoundary()).assemble();
  const solve = (...conditions) => dirichlet(V, ...conditions).solve(stiffnessMatrix(V), load);
  expect(solve).toThrow(NumericalError);
  expect(solve).toThrow(/singular on the free unknowns, .* pins one node/);
  const u = field(V, solve({ vertices: [0] }));
  expect(errorNorm(V.mesh, grad(u), [2, -1])).toBeLessThan(1e-12);
});
