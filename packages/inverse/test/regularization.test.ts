import { diagonal } from "@ao/core";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { linearPosterior } from "../src/index.js";
import { column, densePosterior, densePrior, lopsided, times } from "./support.js";

/** The misfit and the trace of I − influence, from the dense posterior. */
function denseFit(setting, lambda) {
  const { A, R, problem } = setting;
  const { mean, covariance } = densePosterior(setting, lambda);
  const r = column(problem.data).sub(A.mmul(column(mean)));
  const unfitted = A.rows - A.mmul(covariance).mmul(A.transpose()).mmul(inverse(R)).trace();
  return { misfit: r.transpose().mmul(inverse(R)).mmul(r).get(0, 0), unfitted };
}

describe("with correlated noise and a drift", () => {
  const setting = lopsided({ m: 40, n: 25, drift: 2, level: 0.05 });

  test("GCV in data space minimises the dense GCV function, and scales the posterior by the noise it finds", () => {
    const posterior = linearPosterior(setting.problem, { estimateNoise: true });
    const { regularization: lambda, noiseScale } = posterior;
    const fits = [1, 0.1, 0.98, 1.02, 10].map((factor) => denseFit(setting, factor * lambda));
    const [least, ...others] = fits.map(({ misfit, unfitted }) => misfit / unfitted ** 2);
    expect(least).toBeLessThan(Math.min(...others));
    expect(noiseScale ** 2).toBeCloseTo(fits[0].misfit / fits[0].unfitted, 8);
    const exact = densePosterior({ ...setting, R: Matrix.mul(setting.R, noiseScale ** 2) }, lambda / noiseScale);
    expect(relativeError(posterior.mean, exact.mean)).toBeLessThan(1e-8);
    expect(relativeError(posterior.variance(), exact.variance)).toBeLessThan(1e-8);
  });

  test.each(["data-space", "golub-kahan"])("with λ given, %s finds the most likely factor on the noise", (method) => {
    const { A, R, problem } = setting;
    const { noiseScale } = linearPosterior(problem, { method, regularization: 0.7, estimateNoise: true });
    const [before, after] = [problem.prior.mean, densePosterior(setting, 0.7).mean].map((mean) =>
      column(problem.data).sub(A.mmul(column(mean))),
    );
    expect(38 * noiseScale ** 2).toBeCloseTo(before.transpose().mmul(inverse(R)).mmul(after).get(0, 0), 5);
  });

  test("the callback's estimate is the mean so far, drift included", () => {
    const means = [];
    const options = { method: "golub-kahan", regularization: "gcv" };
    linearPosterior(setting.problem, { ...options, callback: ({ estimate }) => means.push(estimate()) });
    expect(
      relativeError(means[2], linearPosterior(setting.problem, { ...options, maxIterations: 3 }).mean),
    ).toBeLessThan(1e-12);
  });

  describe.each(["data-space", "golub-kahan"])("the discrepancy principle in %s", (method) => {
    test("leaves a misfit two standard deviations above χ²'s mean", () => {
      const posterior = linearPosterior(setting.problem, { method, regularization: "discrepancy", tolerance: 1e-6 });
      expect(denseFit(setting, posterior.regularization).misfit).toBeCloseTo(38 + 2 * Math.sqrt(76), 4);
    });

    test("reports that misfit", () => {
      const { stats, regularization } = linearPosterior(setting.problem, {
        method,
        regularization: "discrepancy",
        tolerance: 1e-6,
      });
      expect(stats.misfit ** 2).toBeCloseTo(denseFit(setting, regularization).misfit, 4);
    });

    test("breaks down if the noise is understated", () => {
      const { stats } = linearPosterior({ ...setting.problem, noise: 1e-4 }, { method, regularization: "discrepancy" });
      expect(stats.status).toBe("breakdown");
    });
  });
});

test("GCV does not interpolate the noise when chance favours that", () => {
  // The last two data are all that is left unfitted as λ falls, and they happen to be nearly zero.
  const gains = Array.from({ length: 30 }, (_, i) => 100 * 0.7 ** i);
  const data = randomVector(30, 1).map((noise, i) => (i < 28 ? noise + gains[i] : 1e-3));
  const posterior = linearPosterior({ forward: diagonal(gains), data, prior: densePrior(Matrix.eye(30)) });
  expect(posterior.regularization).toBeGreaterThan(0.1);
  expect(Math.abs(Math.log2(posterior.noiseScale))).toBeLessThan(1);
});

test("one datum cannot be cross-validated", () => {
  const problem = { forward: diagonal([2]), data: [3], prior: densePrior(Matrix.eye(1)) };
  expect(() => linearPosterior(problem)).toThrow("There is 1 datum to cross-validate");
});

describe.each([1e-1, 1e-3])("with white noise of unknown level %s", (level) => {
  const { truth, problem } = lopsided({ m: 200, n: 80, width: 0.03 });
  const errors = randomVector(200, 8);
  const data = times(problem.forward, truth).map((datum, i) => datum + level * errors[i]);
  const unknown = { forward: problem.forward, data, prior: problem.prior, drift: "constant" };
  const best = relativeError(linearPosterior({ ...unknown, noise: level }).mean, truth);

  test.each(["data-space", "golub-kahan"])("%s finds the level, and nearly the estimate that knows it", (method) => {
    const posterior = linearPosterior(unknown, { method });
    expect(posterior.stats.status).toBe("converged");
    expect(Math.abs(posterior.noiseScale / level - 1)).toBeLessThan(0.15);
    expect(relativeError(posterior.mean, truth)).toBeLessThan(1.2 * best);
    const variance = posterior.variance();
    const meanSquare =
      truth.reduce((total, value, i) => total + (value - posterior.mean[i]) ** 2 / variance[i], 0) / 80;
    expect(meanSquare).toBeGreaterThan(0.3);
    expect(meanSquare).toBeLessThan(3);
  });
});
