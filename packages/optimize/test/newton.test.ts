import { diagonal, identity, InputError, scale } from "@ao/core";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { forcingSequence } from "../src/forcing.js";
import { newtonCg, trustRegion } from "../src/index.js";
import { problem } from "./mgh.js";
import { quadratic, separable, sourceProblem } from "./support.js";

const { objective, mass } = sourceProblem(40);

function history(minimize, f, options) {
  const seen = [];
  minimize(f, { ...options, callback: (progress) => seen.push({ ...progress, x: progress.x.slice() }) });
  return seen;
}

describe.each(Object.entries({ newtonCg, trustRegion }))("%s", (_, minimize) => {
  test.each(["square-root", "eisenstat-walker", 1e-10])("converges superlinearly with forcing %s", (forcing) => {
    const endgame = (rule) => {
      const seen = history(minimize, objective, { innerProduct: mass, forcing: rule, tolerance: 1e-13 });
      expect(seen.at(-1).residual).toBeLessThan(1e-13);
      return seen.filter(({ residual }) => residual < 1e-5).length;
    };
    expect(endgame(forcing)).toBeLessThanOrEqual(4);
    expect(endgame(0.5)).toBeGreaterThan(10);
  });

  test("loose solves far from the minimum save Hessian products", () => {
    const products = (forcing) => minimize(objective, { innerProduct: mass, forcing }).stats.hessianProducts;
    expect(Math.max(products("square-root"), products("eisenstat-walker"))).toBeLessThan(0.75 * products(1e-10));
  });

  test("Gauss-Newton serves for the first steps, or for all", () => {
    const kinds = [];
    const noted = (kind) => (x) => (kinds.push(kind[0]), objective[kind](x));
    const both = { ...objective, hessian: noted("hessian"), gaussNewton: noted("gaussNewton") };
    const mixed = minimize(both, { innerProduct: mass, gaussNewtonIterations: 3 });
    expect(kinds.join("")).toMatch(/^gggh+$/);
    const only = minimize({ ...objective, hessian: undefined }, { innerProduct: mass });
    expect([mixed.stats.status, only.stats.status]).toEqual(["converged", "converged"]);
    expect(relativeError(only.x, mixed.x)).toBeLessThan(1e-5);
  });

  test("a step costs one product for each CG iteration, and no other", () => {
    const { stats } = minimize(quadratic(diagonal([1, 2, 5]), Float64Array.of(1, -2, 3)), { forcing: 1e-10 });
    expect(stats).toMatchObject({ status: "converged", iterations: 1, hessianProducts: 3 });
  });

  test("the inner iterations can be capped", () => {
    const { stats } = minimize(objective, { innerProduct: mass, maxInnerIterations: 2, forcing: 0, maxIterations: 5 });
    expect(stats.hessianProducts).toBeLessThanOrEqual(5 * 2);
    expect(stats.residual).toBeLessThan(0.1);
  });

  test("a singular Hessian is no obstacle, and one that is not finite is reported", () => {
    const flat = quadratic(diagonal([2, 0, 5]), Float64Array.of(4, 0, 5));
    expect(relativeError(minimize(flat).x, [2, 0, 1])).toBeLessThan(1e-8);
    expect(minimize({ ...flat, hessian: () => diagonal([NaN, 0, 5]) }).stats.status).toBe("non-finite");
  });

  test("a Hessian of the wrong sign or size slows it but does not mislead it", () => {
    const bowl = quadratic(diagonal([2, 3]), Float64Array.of(4, 3));
    for (const factor of [-1, 1e-6]) {
      const { x, stats } = minimize({ ...bowl, hessian: () => scale(factor, identity(2)) });
      expect(stats.status).toBe("converged");
      expect(relativeError(x, [2, 1])).toBeLessThan(1e-7);
    }
  });

  test.each([
    [{ hessian: () => identity(2) }, {}, "The result of objective.hessian is 2 x 2, expected 41 x 41."],
    [
      { gaussNewton: undefined },
      { gaussNewtonIterations: 2 },
      "gaussNewtonIterations is 2, expected 0 for an objective with no gaussNewton.",
    ],
    [
      { hessian: undefined },
      { gaussNewtonIterations: 2 },
      "gaussNewtonIterations is 2, expected Infinity for one with no hessian.",
    ],
    [{}, { forcing: 1 }, "forcing is 1, expected a number of at least 0 and below 1."],
    [{}, { forcing: "fast" }, 'forcing is "fast", expected one of square-root, eisenstat-walker.'],
  ])("bad input %# is refused", (changes, options, message) => {
    expect(() => minimize({ ...objective, ...changes }, options)).toThrow(new InputError(message));
  });
});

test("Eisenstat and Walker's terms follow their formula and its safeguard", () => {
  const terms = [1, 0.1, 0.01, 0.002, 1e-7].map(forcingSequence("eisenstat-walker", 1e-8));
  expect(relativeError(terms, [0.5, 0.225, 0.009, 0.036, 0.01])).toBeLessThan(1e-14);
});

test("a refused Newton step costs a value and no gradient", () => {
  const hyperbola = separable(1, (x) => [Math.hypot(1, x), x / Math.hypot(1, x), Math.hypot(1, x) ** -3]);
  const { stats } = newtonCg(hyperbola, { start: Float64Array.of(20) });
  expect(stats).toMatchObject({ status: "converged", gradients: stats.iterations + 1 });
  expect(stats.values).toBeGreaterThan(stats.gradients + 2);
});

describe("the trust region", () => {
  test.each(["newton", "bfgs"])("with the %s model holds the steps, and doubles while the model is good", (model) => {
    const bowl = quadratic(diagonal([1, 3]), Float64Array.of(900, -1500));
    const seen = history(trustRegion, bowl, { model, radius: 0.5, innerProduct: Float64Array.of(4, 9) });
    expect(
      relativeError(
        seen.slice(0, 6).map(({ stepNorm }) => stepNorm),
        [0.5, 1, 2, 4, 8, 16],
      ),
    ).toBeLessThan(1e-9);
    expect(relativeError(seen.at(-1).x, [900, -500])).toBeLessThan(1e-7);
  });

  test("is measured by the preconditioner, and negative curvature is followed to its edge", () => {
    const saddle = quadratic(diagonal([1, -3]), Float64Array.of(0.1, 0.2));
    const { x } = trustRegion(saddle, { radius: 7, preconditioner: diagonal([4, 9]), maxIterations: 1 });
    expect(Math.hypot(x[0] / 2, x[1] / 3)).toBeCloseTo(7, 12);
  });

  test("uses the bfgs model if there is no Hessian, which Newton's method refuses", () => {
    const { objective: wood, start } = problem("Wood");
    const bare = { size: 4, value: wood.value, gradient: wood.gradient };
    expect(trustRegion(bare, { start })).toEqual(trustRegion(wood, { start, model: "bfgs" }));
    expect(() => newtonCg(bare)).toThrow("objective has neither hessian nor gaussNewton");
  });

  test.each([
    [{ radius: 0 }, "radius is 0, expected a positive number."],
    [{ memory: 5 }, 'memory was given, expected none with the "newton" model.'],
    [{ model: "bfgs", preconditioner: mass.inverse }, 'preconditioner was given, expected none with the "bfgs" model.'],
  ])("refuses bad option %#", (options, message) => {
    expect(() => trustRegion(objective, options)).toThrow(new InputError(message));
  });
});
