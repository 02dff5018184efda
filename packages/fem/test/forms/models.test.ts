// Whole models, each written as its weak form and checked against an analytic answer or by differences.
import {
  bilinearForm,
  byCell,
  coefficient,
  dirichlet,
  div,
  dot,
  errorNorm,
  evaluate,
  evaluationMatrix,
  exp,
  extrudeMesh,
  field,
  functional,
  functionSpace,
  grad,
  gridMesh,
  identityTensor,
  inner,
  integrate,
  interpolate,
  jump,
  linearForm,
  mapMesh,
  massMatrix,
  mixedSpace,
  nameParts,
  normal,
  position,
  submesh,
  sym,
} from "@ao/fem";
import { cholesky, combine, ldl, lu } from "@ao/sparse";
import { expect, test } from "vitest";
import { dotOf, expectClose, irregularMesh, largest, noise, times } from "./support.js";

const [x, y] = [position.at(0), position.at(1)];

function faultModel(mesh, family = "RT") {
  const W = mixedSpace(functionSpace(mesh, family), functionSpace(mesh, "P0"));
  const m = field(functionSpace(submesh(mesh, { facets: "fault" }), "P1"));
  const across = (u) => dot(u, normal).side("+");
  const darcy = ([u, p], [v, q]) => [
    dot(u, v)
      .minus(p.times(div(v)))
      .minus(q.times(div(u))),
    exp(m).times(across(u)).times(across(v)).onInterface("fault"),
  ];
  const a = bilinearForm(W, darcy);
  const solve = (pressure, source = 0) => {
    const L = linearForm(W, ([v, q]) => [
      q.times(source),
      dot(v, normal).times(pressure).onBoundary(["left", "right"]),
    ]);
    return held.solve(
      a.assemble(),
      L.assemble().map((value) => -value),
    );
  };
  const held = dirichlet(W, { part: 0, on: ["bottom", "top"] });
  return { W, m, darcy, a, held, solve, across };
}

const withFault = (mesh, reach = 1) =>
  nameParts(mesh, { interfaces: { fault: ([x, y]) => Math.abs(x - 0.5) < 1e-9 && Math.abs(y - 0.5) < reach } });

test.each(["RT", "BDM"])(
  "%s: a sealing fault slows uniform flow to 1 / (1 + t), and each cell keeps its mass",
  (family) => {
    const mesh = withFault(irregularMesh(2, 6));
    const { W, m, solve } = faultModel(mesh, family);
    m.values.fill(Math.log(3));
    const [u] = field(W, solve(x)).parts;
    expect(errorNorm(mesh, u, [-1 / 4, 0])).toBeLessThan(1e-12);
    expect(errorNorm(mesh, div(u))).toBeLessThan(1e-12);
  },
);

test("the errors of the fault problem are within 15% of Table 1 of Lee et al. (2022)", () => {
  const mesh = withFault(gridMesh([16, 16]));
  const { W, m, solve } = faultModel(mesh);
  m.values.fill(Math.log(4 / 3));
  const exact = ([x]) => x ** 3 + (x > 0.5 ? 1 : 0);
  const [u, p] = field(W, solve(exact, x.times(-6))).parts;
  expect(Math.abs(errorNorm(mesh, u, [x.pow(2).times(-3), 0]) / 0.0567 - 1)).toBeLessThan(0.15);
  expect(Math.abs(errorNorm(mesh, p, exact) / 0.0196 - 1)).toBeLessThan(0.15);
});

test("the adjoint gradient for a coefficient on a fault's own mesh matches differences", () => {
  const mesh = withFault(irregularMesh(2, 8), 0.25);
  const { W, m, darcy, a, held, solve, across } = faultModel(mesh);
  const B = evaluationMatrix(
    W,
    [
      [0.31, 0.42],
      [0.73, 0.57],
    ],
    ([, p]) => p,
  );
  const misfit = (values) => {
    m.values.set(values);
    const readings = times(B, solve(x));
    return dotOf(readings, readings) / 2;
  };
  const [start, step] = [noise(m.space.size, 1), noise(m.space.size, 2)];
  const [after, before] = [1e-5, -1e-5].map((h) => misfit(start.map((value, i) => value + h * step[i])));

  m.values.set(start);
  const state = field(W, solve(x));
  const source = times(B.transpose(), times(B, state.values)).map((value) => -value);
  const adjoint = field(W, held.solve(a.assemble(), source));
  const gradient = functional(mesh, darcy(state.parts, adjoint.parts)).derivative(m).assemble();
  expect(dotOf(gradient, step) / ((after - before) / 2e-5)).toBeCloseTo(1, 6);

  const [[u], [v]] = [state.parts, adjoint.parts];
  const byHand = linearForm(m.space, (w) =>
    w.times(exp(m)).times(across(u)).times(across(v)).onInterface("fault", { degree: 5 }),
  );
  expectClose(byHand.assemble(), gradient);
  expect(Math.abs(integrate(mesh, jump(state.parts[1]).onInterface("fault")))).toBeGreaterThan(0.01);
});

test("a cantilever's compliance has the sensitivity of the SIMP model, through a Helmholtz filter", () => {
  const mesh = gridMesh([12, 4], {
    bounds: [
      [0, 3],
      [0, 1],
    ],
  });
  const [V, F, D] = [
    functionSpace(mesh, "P1", { components: 2 }),
    functionSpace(mesh, "P1"),
    functionSpace(mesh, "P0"),
  ];
  const filter = cholesky(bilinearForm(F, (r, s) => dot(grad(r), grad(s)).times(0.02).plus(r.times(s))).assemble());
  const transfer = bilinearForm({ trial: D, test: F }, (d, s) => d.times(s)).assemble();
  const density = field(F);
  const energy = (u, v) =>
    inner(sym(grad(u)), grad(v))
      .times(0.77)
      .plus(div(u).times(div(v)).times(0.58))
      .times(density.pow(3));
  const [a, clamp] = [bilinearForm(V, energy), dirichlet(V, { on: "left" })];
  const load = linearForm(V, (v) => dot([0, -1], v).onBoundary("right")).assemble();
  const displace = (design) => {
    filter.solve(times(transfer, design), density.values);
    return clamp.solve(a.assemble(), load);
  };

  const [design, step] = [noise(D.size).map((value) => 0.6 + 0.1 * value), noise(D.size, 2)];
  const [after, before] = [1e-5, -1e-5].map((h) =>
    dotOf(load, displace(design.map((value, i) => value + h * step[i]))),
  );
  const u = field(V, displace(design));
  const byDensity = functional(mesh, energy(u, u)).derivative(density).assemble();
  const sensitivity = times(transfer.transpose(), filter.solve(byDensity));
  expect(-dotOf(sensitivity, step) / ((after - before) / 2e-5)).toBeCloseTo(1, 6);
  expect(integrate(mesh, density)).toBeCloseTo(integrate(mesh, byCell(design)), 12);
});

test("Newton's method gives a periodic slab of Glen's ice on a slanted, sliding bed its analytic speed", () => {
  const [length, thickness, slope, flowFactor, weight, friction] = [1e4, 100, 0.05, 1e-16, 910 * 9.81, 1200];
  const [down, up] = [
    [Math.cos(slope), -Math.sin(slope)],
    [Math.sin(slope), Math.cos(slope)],
  ];
  const place = (s, h) => [0, 1].map((k) => s * down[k] + h * up[k]);
  const mesh = mapMesh(gridMesh([3, 10], { periodic: [true, false] }), ([s, h]) => place(s * length, h * thickness));
  const W = mixedSpace(functionSpace(mesh, "P2", { components: 2 }), functionSpace(mesh, "P1"));
  const beta = interpolate(functionSpace(submesh(mesh, { facets: "bottom" }), "P1"), Math.log(friction));
  const state = field(W);
  const [u, p] = state.parts;
  const strain = sym(grad(u));
  const viscosity = inner(strain, strain)
    .times(0.5)
    .plus(1e-10)
    .pow(-1 / 3)
    .times(0.5 * flowFactor ** (-1 / 3));
  const stress = strain.times(viscosity).times(2).minus(identityTensor.times(p));
  const residual = linearForm(W, ([v, q]) => [
    inner(stress, grad(v))
      .minus(q.times(div(u)))
      .plus(v.at(1).times(weight)),
    exp(beta).times(dot(u, v)).onBoundary("bottom"),
  ]);
  const jacobian = residual.derivative(state);
  const bed = dirichlet(W, { part: 0, on: "bottom", component: "normal" });

  let [steps, change, analysis] = [0, Infinity, undefined];
  for (; change > 1e-9 * largest(u.values) && steps < 30; steps++) {
    const J = jacobian.assemble();
    const factor = ldl(bed.matrix(J), { analysis });
    const step = bed.expand(factor.solve(bed.rightSide(J, residual.assemble())));
    step.forEach((value, i) => (state.values[i] -= value));
    [change, analysis] = [largest(step.subarray(0, u.values.length)), factor.analysis];
  }
  expect(steps).toBeLessThan(20);
  const drive = weight * Math.sin(slope);
  const [sliding, shearing] = [(drive * thickness) / friction, (flowFactor / 2) * drive ** 3 * thickness ** 4];
  const surface = times(
    evaluationMatrix(W, [place(3000, thickness)], ([u]) => dot(u, down)),
    state.values,
  );
  expect((surface[0] - sliding) / shearing).toBeCloseTo(1, 3);
  expect(integrate(mesh, dot(u, normal).pow(2).onBoundary("bottom"))).toBeLessThan(1e-18);
});

test("a mountain of ice on a curved bed loses nothing through it, and its weight is borne", () => {
  const mesh = extrudeMesh(gridMesh([4, 4]), {
    layers: 2,
    bottom: ([x, y]) => 0.2 * Math.sin(2 * x + y),
    top: ([x, y]) => 0.2 * Math.sin(2 * x + y) + 0.3,
  });
  const W = mixedSpace(functionSpace(mesh, "P2", { components: 3 }), functionSpace(mesh, "P1"));
  const q = interpolate(functionSpace(submesh(mesh, { facets: "bottom" }), "P1"), x.minus(y));
  const A = bilinearForm(W, ([u, p], [v, r]) => [
    inner(sym(grad(u)), grad(v))
      .minus(p.times(div(v)))
      .minus(r.times(div(u))),
    exp(q).times(dot(u, v)).onBoundary("bottom"),
    dot(u, v).times(1e3).onBoundary(["left", "right", "front", "back"]),
  ]).assemble();
  const b = linearForm(W, ([v]) => dot([0, 0, -1], v)).assemble();
  const state = dirichlet(W, { part: 0, on: "bottom", component: "normal" }).solve(A, b);
  const [u, p] = field(W, state).parts;
  const speed = integrate(mesh, dot(u, u).pow(0.5).onBoundary("bottom"));
  expect(speed).toBeGreaterThan(1e-3);
  expect(Math.abs(integrate(mesh, dot(u, normal).onBoundary("bottom")))).toBeLessThan(0.01 * speed);
  expect(-integrate(mesh, p.times(normal.at(2)).onBoundary("bottom")) / integrate(mesh, 1)).toBeCloseTo(1, 0.7);
});

test("a wave is carried and damped at the rates of advection and diffusion", () => {
  const mesh = irregularMesh(2, 12, { periodic: true });
  const V = functionSpace(mesh, "P2");
  const [kappa, steps, dt, k] = [0.01, 40, 0.005, 2 * Math.PI];
  const wind = interpolate(functionSpace(mesh, "P1", { components: 2 }), [1, -0.25]);
  const N = bilinearForm(V, (u, v) =>
    dot(grad(u), grad(v))
      .times(kappa)
      .plus(dot(wind, grad(u)).times(v)),
  ).assemble();
  const M = massMatrix(V);
  const [implicit, explicit] = [lu(combine([1, M], [dt / 2, N])), combine([1, M], [-dt / 2, N])];
  const exact =
    (t) =>
    ([x, y]) =>
      Math.sin(k * (x + y - 0.75 * t)) * Math.exp(-2 * kappa * k * k * t);
  const u = interpolate(V, exact(0));
  for (let step = 0; step < steps; step++) implicit.solve(times(explicit, u.values), u.values);
  expect(errorNorm(mesh, u, exact(steps * dt))).toBeLessThan(5e-3);
});

test("a multiplier on the boundary's own mesh gives rectangular matrices that agree from either mesh", () => {
  const mesh = irregularMesh(3, 2);
  const top = submesh(mesh, { facets: "top" });
  const [V, Q] = [functionSpace(mesh, "P2"), functionSpace(top, "P1")];
  const B = bilinearForm({ trial: V, test: Q }, (u, w) => u.times(w)).assemble();
  const same = bilinearForm({ trial: V, test: Q }, (u, w) => u.times(w).onBoundary("top")).assemble();
  expectClose(B.toDense().data, same.toDense().data);
  const u = interpolate(V, x.times(y).plus(position.at(2)));
  expect(dotOf(interpolate(Q, x).values, times(B, u.values))).toBeCloseTo(1 / 6 + 1 / 2, 12);
  expectClose(evaluate(top, coefficient([u, 2]), [[0.3, 0.6, 1]]).data, [1.18, 2]);
});
