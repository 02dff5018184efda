import { describe, expect, test } from "vitest";
import { solveParabolic, talbotContour } from "../../src/index.js";
import { largestDifference, nodal, rowsOf, times as product } from "../support.js";
import { decay, mesh, modal, step } from "./support.js";

const { K, M, loads, restrict, state } = modal();
const mound = nodal(mesh, (x, y) => (x * y) / 5000);
const problem = { K, M, load: loads[0], rate: 1e-3, initial: restrict(mound) };
const times = [400, 150];
const expected = times.map((t) => {
  const rest = state(mound, decay(t));
  return state(0, step(t)).map((value, i) => 1e-3 * value + rest[i]);
});

describe.each(["fom", "gmres"])("%s", (method) => {
  test("matches a dense eigendecomposition, and takes fewer iterations with two preconditioners than with one", () => {
    const [flexible, single] = ["flexible", "single"].map((preconditioners) =>
      solveParabolic(problem, times, { method, preconditioners, contour: talbotContour(24) }),
    );
    for (const { states, stats } of [flexible, single]) {
      expect(stats.status).toBe("converged");
      rowsOf(states).forEach((u, t) => expect(largestDifference(u, expected[t])).toBeLessThan(1e-8));
    }
    expect(flexible.stats.iterations).toBeLessThan(single.stats.iterations);
  });

  test("the bound is above the error of an unfinished iteration, and falls with it and with the residual", () => {
    const runs = [4, 8, 12].map((maxIterations) => solveParabolic(problem, times, { method, maxIterations }));
    for (const run of runs) {
      expect(run.stats.status).toBe("max-iterations");
      rowsOf(run.states).forEach((u, t) => {
        const e = Float64Array.from(u, (value, i) => value - expected[t][i]);
        const error = Math.sqrt(product(M, e).reduce((sum, value, i) => sum + value * e[i], 0));
        expect(run.errorBounds()[t]).toBeGreaterThan(error);
        expect(run.errorBounds()[t]).toBeLessThan(1e3 * error);
      });
    }
    expect(runs[2].errorBounds()[0]).toBeLessThan(runs[0].errorBounds()[0] / 100);
    expect(runs[2].residuals[0]).toBeLessThan(runs[0].residuals[0] / 100);
  });
});

test("after one step of FOM the residual is Σ |w| |η|, with η = h₂₁ (z − τ) y", () => {
  const { nodes } = talbotContour(8);
  const b = loads[0];
  const size = Math.hypot(...b);
  // A real node is τ, so that the first step can be taken here in real arithmetic.
  const tau = 0.7;
  const right = nodes.map(({ node, weight }) => ({ node: { re: node.re + 20, im: node.im }, weight }));
  const contour = { nodes: [{ node: { re: tau, im: 0 }, weight: { re: 0, im: 0 } }, ...right], ratio: 1 };
  const s = product(
    M,
    state(0, (lambda) => 1 / (lambda + tau) / size),
  );
  const h11 = s.reduce((sum, value, i) => sum + (value * b[i]) / size, 0);
  const h21 = Math.hypot(...s.map((value, i) => value - (h11 * b[i]) / size));
  const sum = right.reduce((total, { node: { re, im }, weight }) => {
    const w = (Math.hypot(weight.re, weight.im) * Math.exp(re)) / Math.hypot(re, im);
    return total + (w * h21 * Math.hypot(re - tau, im) * size) / Math.hypot(1 + h11 * (re - tau), h11 * im);
  }, 0);
  const { residuals } = solveParabolic({ K, M, load: b }, [1], { contour, maxIterations: 1 });
  expect(residuals[0] / sum).toBeCloseTo(1, 6);
});

test("bad input is named", () => {
  expect(() => solveParabolic({ K, M }, [1])).toThrow(/no load and no initial state/);
  expect(() => solveParabolic(problem, [1, 0])).toThrow(/positive/);
  expect(() => solveParabolic({ ...problem, load: new Float64Array(2) }, [1])).toThrow(/load has length 2/);
  expect(() => solveParabolic(problem, [1], { method: "cg" })).toThrow(/method is "cg"/);
});
