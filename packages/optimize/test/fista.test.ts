import { adjoint, compose, diagonal, identity, InputError } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { box, fista, l1Norm } from "../src/index.js";
import { dot, gradientAt, operatorOf, quadratic, randomMatrix, separable, sourceProblem, times } from "./support.js";

/** ½ ‖A x − d‖². */
function leastSquares(rows, columns, seed) {
  const [A, d] = [operatorOf(randomMatrix(rows, columns, seed)), randomVector(rows, seed + 1)];
  return quadratic(compose(adjoint(A), A), times(adjoint(A), d), dot(d, d) / 2);
}

function valuesOf(objective, penalty, options) {
  const values = [];
  fista(objective, penalty, { ...options, callback: ({ value }) => values.push(value) });
  return values;
}

test("a lasso meets its optimality conditions, with or without bounds, in any weights", () => {
  const sizes = fc.integer({ min: 1, max: 14 });
  const property = fc.property(sizes, sizes, fc.nat(1000), fc.boolean(), (rows, size, seed, isBounded) => {
    const objective = leastSquares(rows, size, seed);
    const [weight, innerProduct] = [2, 3].map((k) => randomVector(size, seed + k).map((z) => 0.5 * Math.exp(z / 2)));
    const [lower, upper] = isBounded ? [-0.1, 0.3] : [-Infinity, Infinity];
    const options = { innerProduct, start: randomVector(size, seed + 4), tolerance: 1e-10, referenceNorm: 1 };
    const { x, value, stats } = fista(objective, l1Norm(weight, { lower, upper }), options);
    expect(stats.status).toBe("converged");
    expect(value).toBeCloseTo(objective.value(x) + dot(weight, x.map(Math.abs)), 12);
    // The distance from −gᵢ to the interval that is the penalty's subdifferential.
    const gaps = gradientAt(objective, x).map((g, i) => {
      const least = x[i] === lower ? -Infinity : x[i] > 0 ? weight[i] : -weight[i];
      const most = x[i] === upper ? Infinity : x[i] < 0 ? -weight[i] : weight[i];
      return Math.max(least + g, -g - most, 0) / Math.sqrt(innerProduct[i]);
    });
    expect(x.every((entry) => entry >= lower && entry <= upper)).toBe(true);
    expect(Math.hypot(...gaps)).toBeLessThanOrEqual(stats.residual + 1e-13);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

describe("on Nesterov's worst function", () => {
  const size = 201;
  const apply = (x, out) => x.forEach((entry, i) => (out[i] = (2 * entry - (x[i - 1] ?? 0) - (x[i + 1] ?? 0)) / 4));
  const objective = quadratic({ rows: size, columns: size, apply }, new Float64Array(size).with(0, 0.25));
  const minimizer = Float64Array.from({ length: size }, (_, i) => 1 - (i + 1) / (size + 1));
  /** The most that the gap reaches of Beck and Teboulle's bound 2 L ‖x*‖² / (k + 1)², where L = 1. */
  function worstShare(options) {
    const values = valuesOf(objective, box({ lower: 0 }), { maxIterations: 400, tolerance: 0, ...options });
    const least = objective.value(minimizer);
    return Math.max(...values.map((value, k) => ((value - least) * (k + 2) ** 2) / (2 * dot(minimizer, minimizer))));
  }

  test("the gap falls as 1 / k², which it does not without momentum", () => {
    expect(worstShare({ step: 1, backtracking: false, restart: false })).toBeLessThan(1);
    expect(worstShare({ step: 1, backtracking: false, accelerate: false })).toBeGreaterThan(2);
  });

  test.each([1e-9, 1e9])("backtracking keeps that rate from a first step of %d", (step) => {
    expect(worstShare({ step, restart: false })).toBeLessThan(2);
  });
});

test("with a fixed step the iterates are Beck and Teboulle's", () => {
  const [objective, step] = [leastSquares(5, 7, 1), 0.02];
  let [x, y, t] = [new Float64Array(7), new Float64Array(7), 1];
  for (let k = 0; k < 12; k++) {
    const forward = gradientAt(objective, y).map((g, i) => y[i] - step * g);
    const next = forward.map((v) => Math.sign(v) * Math.max(Math.abs(v) - 0.3 * step, 0));
    const later = (1 + Math.sqrt(1 + 4 * t * t)) / 2;
    [x, y, t] = [next, next.map((entry, i) => entry + ((t - 1) / later) * (entry - x[i])), later];
  }
  const options = { step, backtracking: false, restart: false, maxIterations: 12 };
  expect(relativeError(fista(objective, l1Norm(0.3), options).x, x)).toBeLessThan(1e-13);
});

test("restarts speed up a strongly convex problem, and ISTA's value never rises", () => {
  const objective = quadratic(diagonal([1, 0.3, 0.01, 0.002]), Float64Array.of(1, -2, 0.3, 0.2));
  const count = (restart) => fista(objective, l1Norm(0.1), { restart, tolerance: 1e-10 }).stats.iterations;
  expect(count(true)).toBeLessThan(count(false) / 3);
  const values = valuesOf(objective, l1Norm(0.1), { accelerate: false, maxIterations: 200 });
  expect(values).toEqual(values.toSorted((a, b) => b - a));
});

test("a caller's proximal map is used, from a start that minimises the smooth part", () => {
  const data = Float64Array.of(3, -4, 12);
  const groupNorm = {
    value: (x) => 2 * Math.hypot(...x),
    proximal: (x, step, out) => out.set(x.map((entry) => entry * Math.max(1 - (2 * step) / Math.hypot(...x), 0))),
  };
  const { x, stats } = fista(quadratic(identity(3), data), groupNorm, { start: data });
  expect(stats.status).toBe("converged");
  expect(
    relativeError(
      x,
      data.map((entry) => (entry * 11) / 13),
    ),
  ).toBeLessThan(1e-8);
});

test("a caller's map gets a consistent mass matrix to work in", () => {
  const { objective, mass } = sourceProblem(20);
  // h = ½ xᵀ M x, whose map in the norm of M is a plain shrinkage.
  const ridge = {
    value: (x) => dot(x, times(mass.matrix, x)) / 2,
    proximal: (x, step, out, innerProduct) => innerProduct === mass && out.set(x.map((entry) => entry / (1 + step))),
  };
  const { x } = fista(objective, ridge, { innerProduct: mass });
  expect(
    relativeError(
      gradientAt(objective, x).map((g) => -g),
      times(mass.matrix, x),
    ),
  ).toBeLessThan(1e-7);
  expect(() => fista(objective, l1Norm(1), { innerProduct: mass })).toThrow("expected weights (a lumped mass)");
});

test("a sparse bounded field takes as many iterations, and has the same value, on a finer mesh", () => {
  const [coarse, fine] = [64, 512].map((cells) => {
    const { objective, lumped } = sourceProblem(cells);
    const penalty = l1Norm(
      lumped.map((weight) => 0.02 * weight),
      { upper: 1.5 },
    );
    return fista(objective, penalty, { innerProduct: lumped, tolerance: 1e-6 });
  });
  expect([fine.stats.status, fine.x.includes(0), fine.x.includes(1.5)]).toEqual(["converged", true, true]);
  expect(Math.abs(fine.stats.iterations / coarse.stats.iterations - 1)).toBeLessThan(0.25);
  expect(fine.value / coarse.value).toBeCloseTo(1, 2);
});

test("Poisson counts give the analytic answer, though momentum leaves the logarithm's domain", () => {
  const counts = [0, 0.05, 3, 400];
  const likelihood = separable(4, (x, i) => [x + 0.1 - counts[i] * Math.log(x + 0.1), 1 - counts[i] / (x + 0.1)]);
  const { x, stats } = fista(likelihood, box({ lower: 0 }), { start: new Float64Array(4).fill(50), tolerance: 1e-11 });
  expect([stats.status, x[0], x[1]]).toEqual(["converged", 0, 0]);
  expect(relativeError(x, [0, 0, 2.9, 399.9])).toBeLessThan(1e-7);
});

test("equal bounds fix an unknown, a start outside is moved in, and a start at the answer stays", () => {
  const objective = quadratic(identity(3), Float64Array.of(5, 5, -5));
  const penalty = box({ lower: [2, -Infinity, -1], upper: [2, 3, Infinity] });
  const { x } = fista(objective, penalty, { start: Float64Array.of(-1e9, 1e9, 0) });
  expect([...x]).toEqual([2, 3, -1]);
  expect(fista(objective, penalty, { start: x })).toMatchObject({ x, stats: { status: "converged", iterations: 1 } });
});

test("with tolerance zero it takes every iteration asked for, even while bounds hold x still", () => {
  const objective = quadratic(
    identity(60),
    randomVector(60, 1).map((entry) => 9 + entry),
  );
  const { x, stats } = fista(objective, box({ upper: 0.7 }), { tolerance: 0, maxIterations: 200 });
  expect([stats.status, ...new Set(x)]).toEqual(["max-iterations", 0.7]);
});

test("a fixed step that is too short to move x, or long enough to diverge, is not called converged", () => {
  const objective = quadratic(identity(2), Float64Array.of(5, 7));
  const run = (step) => fista(objective, l1Norm(1), { step, backtracking: false, start: Float64Array.of(1, 1) }).stats;
  expect(run(1e-30).status).toBe("breakdown");
  expect(run(1e-30).residual).toBeCloseTo(1, 6);
  expect(run(100).status).toMatch(/non-finite|breakdown/);
});

test.each([
  [() => l1Norm(-1), "weight is -1, expected a finite number of at least 0."],
  [() => box({ lower: [0, NaN] }), "lower holds NaN at index 1, expected a number below Infinity."],
  [() => box({ lower: 1, upper: [2, 0] }), "lower is 1 at index 1, expected at most upper, which is 0."],
  [() => box({ lower: [0], upper: [1, 2] }), "upper has length 2, expected 1 values."],
  [() => box(0, 1), "bounds is 0, expected { lower, upper }."],
  [() => fista(leastSquares(2, 3, 1), l1Norm([1, 2])), "weight has length 2, expected 3 values."],
  [() => fista(leastSquares(2, 3, 1), {}), "penalty is an object, expected an object with value and proximal."],
  [
    () => fista(leastSquares(2, 3, 1), box({}), { backtracking: false }),
    "step is undefined, expected a positive number.",
  ],
  [() => box({ min: 0 }), `An option's name is "min", expected one of lower, upper.`],
])("bad input %# is refused", (call, message) => {
  expect(call).toThrow(new InputError(message));
});

test.each([1e-20, 1e-100])("a start that minimises f alone is left, at scale %d too", (size) => {
  const objective = quadratic(diagonal([size]), Float64Array.of(2 * size));
  const { x, stats } = fista(objective, l1Norm(size / 2), { start: Float64Array.of(2) });
  expect(stats.status).toBe("converged");
  expect(x[0]).toBeCloseTo(1.5, 6);
});
