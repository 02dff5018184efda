// What every minimiser promises.
import { diagonal, identity, InputError, NumericalError, scale } from "@ao/core";
import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { lbfgs, newtonCg, trustRegion } from "../src/index.js";
import { problem } from "./mgh.js";
import {
  dot,
  gradientAt,
  methods,
  operatorOf,
  positiveMatrix,
  quadratic,
  separable,
  sourceProblem,
  times,
} from "./support.js";

const rosenbrock = problem("Rosenbrock");
const matrix = positiveMatrix(8, 50, 1);
const [A, b] = [operatorOf(matrix), randomVector(8, 2)];
const solution = solve(matrix, Matrix.columnVector([...b])).to1DArray();
/** Σ (i + 1) xᵢ − log xᵢ, least at xᵢ = 1 / (i + 1). */
const barrier = separable(3, (x, i) => [(i + 1) * x - Math.log(x), i + 1 - 1 / x, 1 / x ** 2]);

/** Counts the calls, and fails any that comes out of order. */
function policed(objective) {
  const counts = { values: 0, gradients: 0, hessianProducts: 0 };
  let valuedAt, differentiatedAt;
  const insist = (condition) => condition || expect.unreachable("A call came out of order.");
  return {
    counts,
    size: objective.size,
    value(x) {
      counts.values++;
      [valuedAt, differentiatedAt] = [x.join(), undefined];
      return objective.value(x);
    },
    gradient(x, out) {
      counts.gradients++;
      insist((differentiatedAt = x.join()) === valuedAt);
      objective.gradient(x, out);
    },
    hessian(x) {
      const [H, { values }] = [objective.hessian(x), counts];
      insist(x.join() === differentiatedAt);
      const apply = (v, out) => {
        counts.hessianProducts++;
        insist(counts.values === values && x.join() === valuedAt);
        H.apply(v, out);
      };
      return { ...H, apply };
    },
  };
}

describe.each(Object.entries(methods))("%s", (name, minimize) => {
  test("matches a dense solve on quadratics of any size, in any weights", () => {
    const property = fc.property(fc.integer({ min: 1, max: 12 }), fc.nat(1000), (size, seed) => {
      const [H, rhs] = [positiveMatrix(size, 100, seed), randomVector(size, seed + 1)];
      const [start, innerProduct] = [randomVector(size, seed + 2), randomVector(size, seed + 3).map(Math.exp)];
      const objective = quadratic(operatorOf(H), rhs);
      const { x, stats } = minimize(objective, { start, innerProduct, tolerance: 1e-11 });
      expect(stats.status).toBe("converged");
      expect(relativeError(x, solve(H, Matrix.columnVector([...rhs])).to1DArray())).toBeLessThan(1e-8);
      const dualNorm = (at) => Math.hypot(...gradientAt(objective, at).map((g, i) => g / Math.sqrt(innerProduct[i])));
      expect(stats.referenceNorm / dualNorm(start)).toBeCloseTo(1, 10);
      expect(stats.residual).toBeCloseTo(dualNorm(x) / dualNorm(start), 14);
    });
    fc.assert(property, { seed: 1, numRuns: 10 });
  });

  test("in the inner product M it follows the Euclidean run on the problem in M's own coordinates", () => {
    const units = Float64Array.of(1024, 1 / 64);
    const [stretch, { objective, start }] = [diagonal(units), rosenbrock];
    const stretched = {
      size: 2,
      value: (z) => objective.value(times(stretch, z)),
      gradient: (z, out) => stretch.apply(gradientAt(objective, times(stretch, z)), out),
      hessian(z) {
        const H = objective.hessian(z);
        return { ...H, apply: (v, out) => stretch.apply(times(H, times(stretch, v)), out) };
      },
    };
    const options = { start: start.map((x, i) => x / units[i]), innerProduct: units.map((unit) => unit ** 2) };
    const { x } = minimize(stretched, { ...options, maxIterations: 15 });
    expect(relativeError(times(stretch, x), minimize(objective, { start, maxIterations: 15 }).x)).toBeLessThan(1e-12);
  });

  test("takes as many iterations on a mesh 16 times as fine, which the Euclidean product does not", () => {
    const cost = (cells, weighted) => {
      const { objective, mass, lumped } = sourceProblem(cells);
      const innerProduct = weighted ? (name === "fista" ? lumped : mass) : undefined;
      const { stats } = minimize(objective, { innerProduct, tolerance: 1e-6, maxIterations: 400 });
      if (weighted) expect(stats.status).toBe("converged");
      return stats.iterations + stats.hessianProducts;
    };
    const costs = [32, 128, 512].map((cells) => cost(cells, true));
    expect(Math.max(...costs) / Math.min(...costs)).toBeLessThan(1.3);
    expect(cost(512, false)).toBeGreaterThan(4 * costs[2]);
  });

  test.each([
    ["a valley", rosenbrock.objective, rosenbrock.start],
    ["a barrier", barrier, Float64Array.of(30, 0.01, 5)],
  ])("calls the objective in order, and counts the calls, on %s", (_, objective, start) => {
    const watched = policed(objective);
    const { stats } = minimize(watched, { start });
    expect(stats).toMatchObject({ status: "converged", ...watched.counts });
  });

  test.each([1e-140, 1e140])("an objective scaled by %d has the same minimum", (factor) => {
    const { x, stats } = minimize(
      quadratic(
        scale(factor, A),
        b.map((entry) => factor * entry),
      ),
    );
    expect(stats.status).toBe("converged");
    expect(relativeError(x, solution)).toBeLessThan(1e-6);
  });

  test.each([1e-15, 1e15])("unknowns of size %d are found", (unit) => {
    const { x, stats } = minimize(
      quadratic(
        A,
        b.map((entry) => unit * entry),
      ),
    );
    expect(stats.status).toBe("converged");
    expect(
      relativeError(
        x.map((entry) => entry / unit),
        solution,
      ),
    ).toBeLessThan(1e-6);
  });

  test.each([
    ["dwarfed by a constant", quadratic(A, b, 1e18)],
    ["zero by cancellation", quadratic(A, b, dot(b, solution) / 2)],
    ["rounded to float32", { ...quadratic(A, b), value: (x) => Math.fround(quadratic(A, b).value(x)), noise: 1e-6 }],
  ])("goes on from the gradient where the value is %s", (_, objective) => {
    const { x, stats } = minimize(objective, { tolerance: 1e-13 });
    expect(stats.status).toBe("converged");
    expect(relativeError(x, solution)).toBeLessThan(1e-11);
  });

  test.each([
    ["NaN", () => NaN],
    ["-Infinity", () => -Infinity],
    [
      "a NumericalError",
      () => {
        throw new NumericalError("The matrix is singular.");
      },
    ],
  ])("backs away from %s", (_, outside) => {
    let failures = 0;
    const value = (x) => (x.every((entry) => entry > 0) ? barrier.value(x) : (failures++, outside()));
    const { x, stats } = minimize({ ...barrier, value }, { start: Float64Array.of(30, 40, 5) });
    expect([stats.status, failures > 0]).toEqual(["converged", true]);
    expect(relativeError(x, [1, 1 / 2, 1 / 3])).toBeLessThan(1e-7);
  });

  test("leaves a hilltop, and passes an inflection", () => {
    const wells = separable(3, (x) => [x ** 4 / 4 - x ** 2 / 2, x ** 3 - x, 3 * x ** 2 - 1]);
    const { x } = minimize(wells, { start: Float64Array.of(0.01, -0.02, 0.03) });
    expect(relativeError(x.map(Math.abs), [1, 1, 1])).toBeLessThan(1e-8);
    const flat = separable(1, (x) => [x ** 4 / 4 - 8 * x, x ** 3 - 8, 3 * x ** 2]);
    expect(minimize(flat).x[0]).toBeCloseTo(2, 7);
  });

  test("no unknowns, or a start at the minimum, take no iteration", () => {
    for (const size of [0, 2]) {
      const { stats } = minimize(quadratic(identity(size), new Float64Array(size)));
      expect(stats).toMatchObject({ status: "converged", iterations: 0, residual: 0, values: 1, gradients: 1 });
    }
  });

  test("a run can be watched, stopped and resumed to the same tolerance", () => {
    const { objective, lumped } = sourceProblem(16);
    const seen = [];
    const callback = (progress) => seen.push({ ...progress, x: progress.x.slice() }) < 3;
    const start = new Float32Array(17);
    const stopped = minimize(objective, { start, innerProduct: lumped, callback });
    expect(stopped).toMatchObject({ x: seen[2].x, value: seen[2].value, stats: { status: "aborted", iterations: 3 } });
    expect(start).toEqual(new Float32Array(17));
    expect(seen.map(({ iterations }) => iterations)).toEqual([1, 2, 3]);
    const step = seen[2].x.map((entry, i) => (entry - seen[1].x[i]) * Math.sqrt(lumped[i]));
    expect(seen[2].stepNorm).toBeCloseTo(Math.hypot(...step), 12);

    const whole = minimize(objective, { innerProduct: lumped });
    const resumed = minimize(objective, {
      innerProduct: lumped,
      start: seen[2].x,
      referenceNorm: seen[2].referenceNorm,
    });
    expect(resumed.stats).toMatchObject({ status: "converged", referenceNorm: whole.stats.referenceNorm });
    expect(relativeError(resumed.x, whole.x)).toBeLessThan(name === "newtonCg" ? Number.MIN_VALUE : 1e-5);
  });

  test("a slow run whose value can no longer change is not taken for stalled", () => {
    const spectrum = Array.from({ length: 30 }, (_, i) => 1e5 ** (-i / 29));
    const bowl = separable(30, (x, i) => [1e20 + (spectrum[i] * x * x) / 2 - x, spectrum[i] * x - 1, spectrum[i]]);
    expect(minimize(bowl, { tolerance: 0.02 }).stats.status).toBe("converged");
  });

  test("a signal stops it between evaluations, at a point whose value it reports", () => {
    const controller = new AbortController();
    const { objective, start } = rosenbrock;
    let calls = 0;
    const value = (x) => (++calls === 6 && controller.abort(), objective.value(x));
    const result = minimize({ ...objective, value }, { start, signal: controller.signal });
    expect(result.stats.status).toBe("aborted");
    expect(calls).toBeLessThanOrEqual(name === "fista" ? 8 : 6);
    expect(result.value).toBe(objective.value(result.x));
  });

  test("failure has a status", () => {
    const statusOf = (objective, options) => minimize(objective, options).stats.status;
    const bowl = quadratic(A, b, 1);
    expect(minimize(bowl, { maxIterations: 2 }).stats).toMatchObject({ status: "max-iterations", iterations: 2 });
    expect(statusOf(bowl, { maxIterations: 0 })).toBe("max-iterations");
    expect(statusOf(bowl, { tolerance: 1e-30 })).toBe("breakdown");
    expect(
      statusOf({
        ...bowl,
        gradient: quadratic(
          A,
          b.map((entry) => -entry),
        ).gradient,
      }),
    ).toBe("breakdown");
    expect(statusOf(barrier)).toBe("non-finite");
    expect(statusOf({ ...bowl, gradient() {} })).toBe("non-finite");
    expect(statusOf({ ...bowl, value: (x) => (x.some(Boolean) ? NaN : 1) })).toBe("non-finite");
    expect(
      statusOf(
        separable(2, (x) => [-x, -1, 0]),
        { maxIterations: 400 },
      ),
    ).toMatch(/non-finite|breakdown|max-it/);
    for (const factor of [-1, 0]) {
      const bad = scale(factor, identity(8));
      expect(statusOf(bowl, { innerProduct: { matrix: bad, inverse: bad } })).toBe("indefinite");
    }
  });

  test("a misspelt option is refused", () => {
    expect(() => minimize(quadratic(A, b), { maxIteration: 3 })).toThrow(/"maxIteration", expected one of tolerance/);
  });

  test("the objective's own errors reach the caller", () => {
    const value = (x) => (x.some(Boolean) ? x.missing.property : 0);
    expect(() => minimize({ ...quadratic(A, b), value })).toThrow(TypeError);
  });

  test.each([
    [{ size: -1 }, {}, "objective.size is -1, expected a whole number of at least 0."],
    [{ gradient: undefined }, {}, "objective.gradient is undefined, expected a function."],
    [{ value() {} }, {}, "objective.value returned undefined, expected a number."],
    [{ gradient: () => b }, {}, "objective.gradient returned a Float64Array, expected it to fill its second argument."],
    [{}, { start: new Float64Array(3) }, "start has length 3, expected 8 values."],
    [{}, { start: b.with(2, NaN) }, "start holds NaN at index 2, expected finite values."],
    [{}, { tolerance: -1 }, "tolerance is -1, expected a finite number of at least 0."],
    [{}, { maxIterations: 1.5 }, "maxIterations is 1.5, expected a whole number of at least 0."],
    [{}, { innerProduct: new Float64Array(8) }, "innerProduct holds 0 at index 0, expected positive weights."],
    [{}, { innerProduct: A }, "innerProduct is an object, expected a Float64Array of weights or { matrix, inverse }."],
    [{}, { innerProduct: { matrix: A, inverse: identity(7) } }, "innerProduct.inverse is 7 x 7, expected 8 x 8."],
  ])("bad input %# is refused", (changes, options, message) => {
    expect(() => minimize({ ...quadratic(A, b), ...changes }, options)).toThrow(new InputError(message));
  });
});

describe.each(Object.entries({ lbfgs, newtonCg, trustRegion }))("the preconditioner of %s", (name, minimize) => {
  test("solves a quadratic in one step if it is exact", () => {
    const { x, stats } = minimize(quadratic(A, b), { preconditioner: operatorOf(solve(matrix, Matrix.eye(8))) });
    expect(stats).toMatchObject({ status: "converged", iterations: 1, values: 2 });
    expect(relativeError(x, solution)).toBeLessThan(1e-12);
  });

  test("may be rebuilt before each step, or left out at first", () => {
    const steep = separable(30, (x, i) =>
      [Math.cosh(x - 1), Math.sinh(x - 1), Math.cosh(x - 1)].map((d) => d * 1.5 ** i),
    );
    const steps = [];
    function preconditioner({ x, iterations }, hessian) {
      steps.push(iterations);
      if (iterations === 0) return undefined;
      const entries = times(name === "lbfgs" ? steep.hessian(x) : hessian, new Float64Array(30).fill(1));
      return diagonal(entries.map((entry) => 1 / entry));
    }
    const [plain, { stats }] = [minimize(steep).stats, minimize(policed(steep), { preconditioner })];
    expect(stats.status).toBe("converged");
    expect(steps).toEqual([...Array(stats.iterations).keys()]);
    expect(stats.values + stats.hessianProducts).toBeLessThan((plain.values + plain.hessianProducts) / 3);
  });

  test("must be positive definite and of the right size", () => {
    const run = (preconditioner) => minimize(quadratic(A, b), { preconditioner }).stats.status;
    expect([-1, 0].map((factor) => run(scale(factor, identity(8))))).toEqual(["indefinite", "indefinite"]);
    expect(run(({ iterations }) => scale(iterations < 2 ? 1 : -1, identity(8)))).toBe("indefinite");
    expect(() => run(identity(3))).toThrow(new InputError("preconditioner is 3 x 3, expected 8 x 8."));
    expect(() => run(() => identity(3))).toThrow("The result of preconditioner is 3 x 3, expected 8 x 8.");
  });
});
