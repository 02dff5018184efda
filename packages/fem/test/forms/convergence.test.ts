import {
  average,
  bilinearForm,
  coefficient,
  cos,
  createMesh,
  dirichlet,
  div,
  dot,
  errorNorm,
  exp,
  field,
  functionSpace,
  grad,
  identityTensor,
  inner,
  integrate,
  interpolate,
  jump,
  linearForm,
  mapMesh,
  mixedSpace,
  normal,
  position,
  project,
  refineMesh,
  sin,
  sym,
} from "@ao/fem";
import { cholesky } from "@ao/sparse";
import { describe, test } from "vitest";
import { expectOrders, irregularMesh } from "./support.js";

const [x, y] = [position.at(0), position.at(1)];
const SIZES = { 1: [16, 32, 64], 2: [8, 16, 24], 3: [4, 8] };
const WAVE = [1.3, -0.8, 0.6];
const TENSOR = [
  [2, 0.5, -0.2],
  [0.1, 1, 0.3],
  [0.2, -0.1, 1.5],
];

// The solution, its gradient and its source are written by hand here, so that they do not rest on grad and div.
function exponential(dimension) {
  const a = WAVE.slice(0, dimension);
  const K = TENSOR.slice(0, dimension).map((row) => row.slice(0, dimension));
  const Ka = K.map((row) => row.reduce((sum, entry, j) => sum + entry * a[j], 0));
  const aKa = Ka.reduce((sum, entry, i) => sum + entry * a[i], 0);
  const exact = (p) => Math.exp(a.reduce((sum, entry, i) => sum + entry * p[i], 0));
  return {
    exact,
    gradient: (p) => a.map((entry) => entry * exact(p)),
    k: (p) => K.map((row) => row.map((entry) => entry * (1 + p[0]))),
    flux: (p) => Ka.map((entry) => entry * (1 + p[0]) * exact(p)),
    source: (p) => -(Ka[0] + (1 + p[0]) * aKa) * exact(p),
  };
}

describe.each([1, 2, 3])("in dimension %i", (dimension) => {
  const { exact, gradient, k, flux, source } = exponential(dimension);
  const meshes = new Map(SIZES[dimension].map((n) => [n, irregularMesh(dimension, n)]));
  const sizes = SIZES[dimension];

  test.each([
    ["P1", 1],
    ["P2", 2],
  ])("%s solves diffusion with a varying tensor and Dirichlet, Neumann and Robin sides", (family, degree) => {
    const errorsOn = (n) => {
      const mesh = meshes.get(n);
      const V = functionSpace(mesh, family);
      const a = bilinearForm(V, (u, v) => [dot(dot(k, grad(u)), grad(v)), u.times(v).times(3).onBoundary("right")]);
      const L = linearForm(V, (v) => [
        v.times(source),
        v.times(dot(flux, normal)).onBoundary(),
        v.times(exact).times(3).onBoundary("right"),
      ]);
      const u = field(V, dirichlet(V, { on: "left", value: exact }).solve(a.assemble(), L.assemble()));
      return [errorNorm(mesh, u, exact), errorNorm(mesh, grad(u), gradient)];
    };
    expectOrders(sizes, errorsOn, [degree + 1, degree], dimension === 3 ? 0.2 : 0.15);
  });

  test.each([
    ["P0", 1],
    ["DP1", 2],
  ])("%s interpolates and projects", (family, order) => {
    const errorsOn = (n) => {
      const V = functionSpace(meshes.get(n), family);
      return [interpolate, project].map((method) => errorNorm(V.mesh, method(V, exact), exact));
    };
    expectOrders(sizes, errorsOn, [order, order]);
  });

  test("DP1 solves the interior penalty method, across periodic sides too", () => {
    const wave = sin(x.times(2 * Math.PI).plus(0.4)).plus(dimension > 1 ? cos(y.times(2 * Math.PI)) : 0);
    const errorsOn = (n) => {
      const mesh = irregularMesh(dimension, n, { periodic: true });
      const V = functionSpace(mesh, "DP1");
      const across = (u, v) => dot(average(grad(u)), normal).times(jump(v));
      const A = bilinearForm(V, (u, v) => [
        dot(grad(u), grad(v)).plus(u.times(v).times(100)),
        jump(u)
          .times(jump(v))
          .times(12 * n)
          .minus(across(u, v))
          .minus(across(v, u))
          .onInterface(),
      ]).assemble();
      const b = linearForm(V, (v) => v.times(wave).times(100 + 4 * Math.PI ** 2)).assemble();
      const u = field(V, cholesky(A).solve(b));
      return [errorNorm(mesh, u, wave), errorNorm(mesh, grad(u), grad(wave))];
    };
    expectOrders(dimension === 3 ? [4, 6] : sizes.slice(0, 2), errorsOn, [2, 1], 0.2);
  });

  test.each([
    ["P1", 1],
    ["P2", 2],
  ])("%s is periodic", (family, degree) => {
    const wave = sin(x.times(2 * Math.PI).plus(0.4)).plus(cos(position.at(dimension - 1).times(2 * Math.PI)));
    const errorsOn = (n) => {
      const V = functionSpace(irregularMesh(dimension, n, { periodic: true }), family);
      const A = bilinearForm(V, (u, v) => dot(grad(u), grad(v)).plus(u.times(v).times(30))).assemble();
      const b = linearForm(V, (v) => v.times(wave).times(30 + 4 * Math.PI ** 2)).assemble();
      const u = field(V, cholesky(A).solve(b));
      return [errorNorm(V.mesh, u, wave), errorNorm(V.mesh, grad(u), grad(wave))];
    };
    expectOrders(sizes, errorsOn, [degree + 1, degree], 0.2);
  });
});

describe.each([2, 3])("vectors in dimension %i", (dimension) => {
  const phase = dot(position, WAVE.slice(0, dimension));
  // Each is a wave along a direction normal to its wave vector, so the sum has no divergence.
  const flow = coefficient([0.8, 1.3, 0].slice(0, dimension))
    .times(sin(phase))
    .plus(coefficient([0, 1, 0.5].slice(0, dimension)).times(exp(x)));
  const sizes = dimension === 2 ? [12, 16] : [2, 4];

  test.each([
    ["P1", 1],
    ["P2", 2],
  ])("%s solves elasticity", (family, degree) => {
    const exact = flow.plus(position.times(cos(phase)));
    const stress = (u) =>
      sym(grad(u))
        .times(2)
        .plus(identityTensor.times(div(u)).times(0.5));
    const errorsOn = (n) => {
      const V = functionSpace(irregularMesh(dimension, degree === 1 && dimension === 3 ? 2 * n : n), family, {
        components: dimension,
      });
      const A = bilinearForm(V, (u, v) => inner(stress(u), grad(v))).assemble();
      const b = linearForm(V, (v) => [
        dot(div(stress(exact)), v).times(-1),
        dot(dot(stress(exact), normal), v).onBoundary(),
      ]).assemble();
      const held = dirichlet(
        V,
        { on: ["left", "bottom", "top"], value: exact },
        { on: "right", component: 1, value: exact.at(1) },
      );
      const u = field(V, held.solve(A, b));
      return [errorNorm(V.mesh, u, exact), errorNorm(V.mesh, grad(u), grad(exact))];
    };
    expectOrders(sizes, errorsOn, [degree + 1, degree], 0.2);
  });

  test("Taylor-Hood solves Stokes flow", () => {
    const pressure = cos(phase.times(1.5)).times(3);
    const stress = (u, p) => sym(grad(u)).times(2).minus(identityTensor.times(p));
    const errorsOn = (n) => {
      const mesh = irregularMesh(dimension, n);
      const W = mixedSpace(functionSpace(mesh, "P2", { components: dimension }), functionSpace(mesh, "P1"));
      const A = bilinearForm(W, ([u, p], [v, q]) => inner(stress(u, p), grad(v)).minus(q.times(div(u)))).assemble();
      const exact = stress(flow, pressure);
      const b = linearForm(W, ([v]) => [
        dot(div(exact), v).times(-1),
        dot(dot(exact, normal), v).onBoundary(),
      ]).assemble();
      const [u, p] = field(W, dirichlet(W, { part: 0, on: ["left", "top"], value: flow }).solve(A, b)).parts;
      return [errorNorm(mesh, u, flow), errorNorm(mesh, grad(u), grad(flow)), errorNorm(mesh, p, pressure)];
    };
    expectOrders(sizes, errorsOn, [3, 2, 2], 0.2);
  });
});

describe.each([
  ["RT", 1],
  ["BDM", 2],
])("%s", (family, order) => {
  test.each([false, true])("solves mixed Darcy flow with a given flux (periodic: %s)", (periodic) => {
    const pressure = sin(x.times(2 * Math.PI).plus(0.3)).times(exp(y));
    const flux = grad(pressure).times(y.plus(1)).times(-1);
    const errorsOn = (n) => {
      const mesh = irregularMesh(2, n, { periodic: [periodic, false] });
      const W = mixedSpace(functionSpace(mesh, family), functionSpace(mesh, "P0"));
      const A = bilinearForm(W, ([u, p], [v, q]) =>
        dot(u, v)
          .over(y.plus(1))
          .minus(p.times(div(v)))
          .minus(q.times(div(u))),
      );
      const b = linearForm(W, ([v, q]) => [
        q.times(div(flux)).times(-1),
        dot(v, normal).times(pressure).times(-1).onBoundary(),
      ]);
      const held = dirichlet(W, { part: 0, on: "top", value: flux });
      const [u, p] = field(W, held.solve(A.assemble(), b.assemble())).parts;
      const interpolant = interpolate(W.parts[0], flux);
      return [
        errorNorm(mesh, u, flux),
        errorNorm(mesh, interpolant, flux),
        errorNorm(mesh, div(u), div(flux)),
        errorNorm(mesh, p, pressure),
      ];
    };
    expectOrders(SIZES[2], errorsOn, [order, order, 1, 1], 0.1);
  });
});

describe.each([
  ["P1", 1],
  ["P2", 2],
])("%s in a larger space", (family, degree) => {
  const solve = (mesh, source, ...conditions) => {
    const V = functionSpace(mesh, family);
    const A = bilinearForm(V, (u, v) => dot(grad(u), grad(v)).plus(u.times(v))).assemble();
    return field(V, dirichlet(V, ...conditions).solve(A, linearForm(V, (v) => v.times(source)).assemble()));
  };

  test.each([1, 2])("solves on a slanted flat mesh of dimension %i", (dimension) => {
    // Along the orthonormal axes (2, 1, 2) / 3 and (1, 2, −2) / 3.
    const embed = (s, t = 0) => [(2 * s + t) / 3, (s + 2 * t) / 3, (2 * s - 2 * t) / 3];
    const wave = embed(1.2, dimension === 2 ? -0.7 : 0);
    const exact = exp(dot(position, wave));
    const errorsOn = (n) => {
      const mesh = mapMesh(irregularMesh(dimension, n), ([s, t]) => embed(s, t));
      const u = solve(mesh, exact.times(1 - Math.hypot(...wave) ** 2), { value: exact });
      return [errorNorm(mesh, u, exact), errorNorm(mesh, grad(u), exact.times(wave))];
    };
    expectOrders(SIZES[dimension], errorsOn, [degree + 1, degree]);
  });

  test("solves on a sphere, to the second order of its flat cells", () => {
    const octahedron = createMesh({
      points: [
        [1, 0, 0],
        [-1, 0, 0],
        [0, 1, 0],
        [0, -1, 0],
        [0, 0, 1],
        [0, 0, -1],
      ],
      cells: [0, 1].flatMap((i) => [2, 3].flatMap((j) => [4, 5].map((k) => [i, j, k]))),
    });
    // A spherical harmonic of degree 2, whose eigenvalue is 6.
    const harmonic = x.times(y).over(dot(position, position));
    const errorsOn = (n) => {
      const mesh = mapMesh(refineMesh(octahedron, { times: Math.log2(n) }), (p) =>
        p.map((each) => each / Math.hypot(...p)),
      );
      return [errorNorm(mesh, solve(mesh, harmonic.times(7)), harmonic), 4 * Math.PI - integrate(mesh, 1)];
    };
    expectOrders([8, 16], errorsOn, [2, 2]);
  });
});
