import { createRandom } from "@ao/core";
import { mapEstimate } from "@ao/inverse";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { RunningMoments } from "../../src/nonlinear/running-moments.js";
import { densePrior } from "../support.js";
import { modelOf } from "./support.js";

const Q = new Matrix([
  [1, 0.3],
  [0.3, 0.6],
]);
const rowAt = ([a, b], i) =>
  i === 0 ? [Math.exp(a) + b, Math.exp(a), 1] : [b + 0.4 * b ** 3 - 0.3 * a, -0.3, 1 + 1.2 * b * b];
const [data, noise, mean] = [[2, 0.4], [0.8, 0.5], Float64Array.of(-0.2, 0.1)];
const problem = { model: modelOf(2, 2, rowAt), data, noise, prior: densePrior(Q, mean) };

/** The posterior's means and variances by the midpoint rule, for a prior of this precision. */
function quadrature(P) {
  const sums = [0, 0, 0, 0, 0];
  for (let a = -12; a < 4; a += 0.08) {
    for (let b = -4; b < 4; b += 0.08) {
      const [x, y] = [a - mean[0], b - mean[1]];
      const misfit = data.reduce((sum, datum, i) => sum + ((datum - rowAt([a, b], i)[0]) / noise[i]) ** 2, 0);
      const density = Math.exp(-(misfit + P[0][0] * x * x + 2 * P[0][1] * x * y + P[1][1] * y * y) / 2);
      [1, a, b, a * a, b * b].forEach((value, k) => (sums[k] += density * value));
    }
  }
  const means = [sums[1] / sums[0], sums[2] / sums[0]];
  return { means, variances: means.map((value, k) => sums[3 + k] / sums[0] - value ** 2) };
}

test.each([
  ["a full posterior", {}, {}, inverse(Q).to2DArray()],
  ["one of rank 1, for another λ", {}, { maxRank: 1, regularization: 1.5 }, inverse(Q).mul(2.25).to2DArray()],
  ["a drift", { drift: [[0, 1]] }, {}, Matrix.diag([1, 0]).to2DArray()],
])("the chain agrees with quadrature where the Gaussian does not: %s", (_, more, { maxRank, regularization }, P) => {
  const posterior = mapEstimate({ ...problem, ...more }, { regularization }).laplace({ maxRank });
  const chain = posterior.pcn({ samples: 12_000, burnIn: 200, seed: 2 });
  const { means, variances } = quadrature(P);
  expect(chain.stats.status).toBe("converged");
  expect(chain.solves).toEqual({ forward: 12_200, linearized: 0, adjoint: 0, jacobianMatrices: 0 });
  const errors = chain.variance.map((variance, k) => Math.sqrt(variance / chain.effectiveSampleSize[k]));
  for (const k of [0, 1]) {
    expect(Math.abs(chain.mean[k] - means[k])).toBeLessThan(3.5 * errors[k]);
    expect(Math.abs(chain.variance[k] / variances[k] - 1)).toBeLessThan(0.2);
  }
  expect(Math.abs(posterior.mean[0] - means[0])).toBeGreaterThan(5 * errors[0]);
});

test("every proposal is accepted for a linear model, and the step is tuned where the Gaussian is poor", () => {
  const model = modelOf(2, 2, ([a, b], i) => (i === 0 ? [30 * a + b, 30, 1] : [20 * b, 0, 20]));
  const estimate = mapEstimate({ ...problem, model });
  const exact = estimate.laplace().pcn({ samples: 300, observe: (_, fitted) => [fitted[1]] });
  expect(exact).toMatchObject({ acceptanceRate: 1, step: 1, samples: 300 });
  expect(exact.mean).toHaveLength(1);
  expect(exact.mean[0]).toBeCloseTo(0.4, 1);
  const blind = estimate.laplace({ maxRank: 0 }).pcn({ samples: 1000, burnIn: 500 });
  expect(blind.step).toBeLessThan(0.2);
  expect(Math.abs(blind.acceptanceRate - 0.3)).toBeLessThan(0.08);
});

test("a chain repeats with its seed, stops when told, and says when it is too short", () => {
  const posterior = mapEstimate(problem).laplace();
  const run = (options) => posterior.pcn({ samples: 40, step: 0.3, ...options });
  expect(run()).toEqual(run());
  expect(run({ seed: 1 }).mean).not.toEqual(run().mean);
  expect(run()).toMatchObject({ step: 0.3, stats: { status: "max-iterations", iterations: 48 } });
  expect(run({ callback: ({ iterations }) => iterations < 20 })).toMatchObject({
    samples: 12,
    stats: { status: "aborted" },
  });
  expect(run({ signal: AbortSignal.abort() })).toMatchObject({ samples: 0, mean: Float64Array.of(NaN, NaN) });
});

test.each([0, 0.9])("the effective size of autoregressive series with ρ = %f is N (1 − ρ) / (1 + ρ)", (rho) => {
  const [random, moments, x] = [createRandom(1), new RunningMoments(20), new Float64Array(20)];
  for (let i = 0; i < 3000; i++) {
    x.forEach((value, k) => (x[k] = rho * value + random.normal()));
    moments.add(x);
  }
  const average = moments.effectiveSize().reduce((sum, size) => sum + size) / 20;
  expect(Math.abs(average / ((3000 * (1 - rho)) / (1 + rho)) - 1)).toBeLessThan(0.2);
});
