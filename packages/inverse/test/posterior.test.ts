import { adjointError, createRandom, diagonal, identity } from "@ao/core";
import fc from "fast-check";
import { EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { linearPosterior } from "../src/index.js";
import * as support from "./support.js";

const { arrayOf, blur, column, densePosterior, densePrior, distance, lopsided, matrixOf, operatorOf, times } = support;
const TIGHT = { tolerance: 1e-10, covarianceTolerance: 0 };
const ratios = (actual, expected) => expected.map((value, i) => actual[i] / value);

describe.each(["data-space", "golub-kahan"])("%s", (method) => {
  test("matches the dense posterior for any shape, weight and drift", () => {
    const cases = fc.record({
      m: fc.integer({ min: 3, max: 22 }),
      n: fc.integer({ min: 8, max: 22 }),
      drift: fc.integer({ min: 0, max: 3 }),
      seed: fc.nat(1000),
      lambda: fc.constantFrom(0.2, 1, 7),
    });
    const matches = ({ lambda, ...shape }) => {
      const setting = lopsided({ ...shape, width: 0.1 });
      const exact = densePosterior(setting, lambda);
      const posterior = linearPosterior(setting.problem, { method, regularization: lambda, ...TIGHT });
      expect(posterior.stats.status).toBe("converged");
      expect(posterior.stats.residual).toBeLessThan(1e-9);
      expect(relativeError(posterior.mean, exact.mean)).toBeLessThan(1e-7);
      expect(relativeError(posterior.driftCoefficients, exact.coefficients)).toBeLessThan(1e-6);
      expect(relativeError(posterior.variance(), exact.variance)).toBeLessThan(1e-7);
      expect(distance(matrixOf(posterior.covariance), exact.covariance)).toBeLessThan(1e-7);
      const root = matrixOf(posterior.root);
      expect(distance(root.mmul(root.transpose()), exact.covariance)).toBeLessThan(1e-7);
      expect(adjointError(posterior.root)).toBeLessThan(1e-11);
      expect(posterior.covarianceStats().status).toBe("converged");
    };
    fc.assert(fc.property(cases, matches), { seed: 4, numRuns: 30 });
  });

  test("takes the noise in every form", () => {
    const setting = lopsided();
    const deviations = setting.R.diag().map((variance, i) => Math.sqrt(variance) * (i === 3 ? 1e8 : 1));
    const forms = [
      [0.3, Matrix.eye(14).mul(0.09)],
      [deviations, Matrix.diag(deviations.map((deviation) => deviation ** 2))],
      [{ covariance: operatorOf(setting.R) }, setting.R],
      [{ precision: arrayOf(inverse(setting.R)) }, setting.R],
      [{ precision: operatorOf(inverse(setting.R)) }, setting.R],
      [{ covariance: arrayOf(setting.R), precision: operatorOf(inverse(setting.R)) }, setting.R],
    ];
    for (const [noise, R] of forms) {
      const exact = densePosterior({ ...setting, R }, 2);
      const posterior = linearPosterior({ ...setting.problem, noise }, { method, regularization: 2, ...TIGHT });
      expect(relativeError(posterior.mean, exact.mean)).toBeLessThan(1e-9);
      expect(distance(inverse(matrixOf(posterior.precision)), exact.covariance)).toBeLessThan(1e-9);
      const root = matrixOf(posterior.root);
      expect(distance(root.mmul(root.transpose()), exact.covariance)).toBeLessThan(1e-9);
    }
  });

  test("draws samples with its mean and covariance, and repeats them by seed", () => {
    const setting = lopsided({ m: 7, n: 8, drift: 2, level: 0.4, width: 0.15 });
    const exact = densePosterior(setting, 0.5);
    const posterior = linearPosterior(setting.problem, { method, regularization: 0.5 });
    const whiten = inverse(matrixOf(densePrior(exact.covariance).root));
    const [count, random] = [8000, createRandom(1)];
    const draws = new Matrix(Array.from({ length: count }, () => posterior.sample(random))).subRowVector(exact.mean);
    const white = draws.mmul(whiten.transpose());
    // Four standard errors.
    expect(Math.max(...white.mean("column").map(Math.abs))).toBeLessThan(4 / Math.sqrt(count));
    expect(white.transpose().mmul(white).div(count).sub(Matrix.eye(8)).abs().max()).toBeLessThan(
      4 * Math.sqrt(2 / count),
    );
    const out = new Float64Array(8);
    expect(posterior.sample(5, out)).toBe(out);
    expect(out).toEqual(posterior.sample(createRandom(5)));
    expect(out).not.toEqual(posterior.sample(6));
  });

  test("predicts linear functionals", () => {
    const setting = lopsided({ drift: 1 });
    const [exact, L] = [densePosterior(setting), Matrix.from1DArray(3, 20, randomVector(60, 9))];
    const { mean, variance } = linearPosterior(setting.problem, { method, ...TIGHT }).predict(operatorOf(L));
    expect(relativeError(mean, L.mmul(column(exact.mean)).to1DArray())).toBeLessThan(1e-9);
    expect(relativeError(variance, L.mmul(exact.covariance).mmul(L.transpose()).diag())).toBeLessThan(1e-9);
  });

  test("is a prior: two batches of data give what both do at once", () => {
    const setting = lopsided({ drift: 1 });
    const { A, problem } = setting;
    const batch = (first, end) => ({
      forward: operatorOf(A.subMatrix(first, end - 1, 0, 19)),
      data: problem.data.slice(first, end),
      noise: 0.2,
    });
    const prior = linearPosterior({ ...batch(0, 9), prior: problem.prior, drift: "constant" }, { method, ...TIGHT });
    const posterior = linearPosterior({ ...batch(9, 14), prior }, { method, ...TIGHT });
    const exact = densePosterior({ ...setting, R: Matrix.eye(14).mul(0.04) });
    expect(relativeError(posterior.mean, exact.mean)).toBeLessThan(1e-8);
    expect(relativeError(posterior.variance(), exact.variance)).toBeLessThan(1e-8);
  });

  test.each([1, "gcv", "discrepancy"])(
    "gives a variance when the mean fits the data exactly, with λ by %s",
    (regularization) => {
      const setting = lopsided();
      const { forward, prior } = setting.problem;
      const posterior = linearPosterior(
        { ...setting.problem, data: times(forward, prior.mean) },
        { method, regularization },
      );
      expect(posterior.stats.status).toBe("converged");
      expect(posterior.mean).toEqual(prior.mean);
      expect(relativeError(posterior.variance(), densePosterior(setting).variance)).toBeLessThan(1e-9);
    },
  );

  test.each([1e-100, 1e100])("is the same in units of %s", (unit) => {
    const { A, Q, problem } = lopsided({ drift: 1 });
    const solve = (s) => {
      const [forward, prior] = [operatorOf(A), densePrior(Matrix.mul(Q, s * s))];
      const data = problem.data.map((datum) => s * datum);
      return linearPosterior({ forward, data, prior, noise: 0.1 * s, drift: "constant" }, { method });
    };
    const [plain, scaled] = [solve(1), solve(unit)];
    expect(
      relativeError(
        scaled.mean.map((value) => value / unit),
        plain.mean,
      ),
    ).toBeLessThan(1e-6);
    expect(
      relativeError(
        scaled.variance().map((value) => value / unit ** 2),
        plain.variance(),
      ),
    ).toBeLessThan(1e-8);
  });

  test("takes a singular prior", () => {
    const { A, problem } = lopsided({ m: 25, n: 30 });
    const S = Matrix.from1DArray(30, 6, randomVector(180, 2));
    const Q = S.mmul(S.transpose());
    const prior = { ...problem.prior, covariance: operatorOf(Q), variance: () => Float64Array.from(Q.diag()) };
    const AS = A.mmul(S).div(0.1);
    const exact = S.mmul(inverse(AS.transpose().mmul(AS).add(Matrix.eye(6)))).mmul(S.transpose());
    const b = column(problem.data).sub(A.mmul(column(prior.mean)));
    const mean = exact.mmul(A.transpose().mmul(b)).div(0.01).add(column(prior.mean));
    const posterior = linearPosterior({ ...problem, prior, noise: 0.1 }, { method });
    expect(posterior.stats.status).toBe("converged");
    expect(relativeError(posterior.mean, mean.to1DArray())).toBeLessThan(1e-6);
    expect(relativeError(posterior.variance(), exact.diag())).toBeLessThan(1e-6);
  });
});

describe("a truncated basis", () => {
  const setting = lopsided({ m: 130, n: 60, level: 0.03, drift: 1, width: 0.03 });
  const exact = densePosterior(setting);
  const whiten = inverse(matrixOf(densePrior(exact.covariance).root));
  /** The least and the greatest ratio of a functional's variance to the true one. */
  const extremes = ({ covariance }) => {
    const relative = whiten.mmul(matrixOf(covariance)).mmul(whiten.transpose());
    const values = new EigenvalueDecomposition(relative, { assumeSymmetric: true }).realEigenvalues;
    return [Math.min(...values), Math.max(...values)];
  };
  const solve = (options) => linearPosterior(setting.problem, { method: "golub-kahan", ...options });

  test.each([0, 1, 4, 12, 25])("of %i iterations never gives too little variance, nor more than it says", (k) => {
    const posterior = solve({ maxIterations: k, covarianceTolerance: Infinity });
    const [least, greatest] = extremes(posterior);
    const { rank, excess } = posterior.covarianceStats();
    expect(posterior.stats.status).toBe("max-iterations");
    expect(rank).toBe(k + 2);
    expect(least).toBeGreaterThan(1 - 1e-8);
    expect(greatest - 1).toBeLessThan(excess);
    expect(greatest - 1).toBeGreaterThan(excess / 1.2);
  });

  test("is not too low where the Ritz form, from BᵀB, gives 0.51 for 0.99", () => {
    const problem = { forward: diagonal([10, 0.1]), data: [1, 100], prior: densePrior(Matrix.eye(2)), noise: 1 };
    for (const maxIterations of [0, 1]) {
      const posterior = linearPosterior(problem, {
        method: "golub-kahan",
        maxIterations,
        covarianceTolerance: Infinity,
      });
      expect(posterior.variance()[1]).toBeGreaterThan(0.99);
    }
  });

  test("gives the variance with no product beyond those of the mean", () => {
    const posterior = linearPosterior(
      { ...setting.problem, drift: [] },
      { method: "golub-kahan", covarianceTolerance: Infinity },
    );
    const { products } = setting.problem.prior;
    posterior.variance();
    expect(setting.problem.prior.products).toBe(products);
  });

  test("has samples of the very covariance that it reports", () => {
    const posterior = solve({ maxIterations: 6, covarianceTolerance: Infinity });
    const root = matrixOf(posterior.root);
    expect(distance(root.mmul(root.transpose()), matrixOf(posterior.covariance))).toBeLessThan(1e-9);
  });

  test("is extended to the tolerance, short of full rank", () => {
    const posterior = solve({ maxIterations: 3 });
    expect(posterior.covarianceStats().status).toBe("converged");
    expect(posterior.covarianceStats().rank).toBeLessThan(100);
    expect(extremes(posterior)[1]).toBeLessThan(1.01);
  });

  test("says when maxRank stops it", () => {
    const posterior = solve({ maxIterations: 3, maxRank: 10 });
    expect(posterior.covarianceStats()).toMatchObject({ status: "max-iterations", rank: 10 });
    expect(extremes(posterior)[1] - 1).toBeLessThan(posterior.covarianceStats().excess);
  });

  test("finds repeated eigenvalues, and directions in which the data are zero", () => {
    const gains = Array.from({ length: 120 }, (_, i) => (i < 40 ? 3 : i < 45 ? 10 : 0));
    const data = gains.map((gain) => (gain === 3 ? 1 : 0));
    const problem = { forward: diagonal(gains), data, prior: densePrior(Matrix.eye(120)), noise: 1 };
    const posterior = linearPosterior(problem, { method: "golub-kahan" });
    expect(posterior.stats.iterations).toBe(1);
    expect(
      relativeError(
        posterior.variance(),
        gains.map((gain) => 1 / (1 + gain ** 2)),
      ),
    ).toBeLessThan(1e-10);
    const own = linearPosterior(problem, { method: "golub-kahan", covarianceTolerance: Infinity });
    expect(own.covarianceStats().excess).toBeGreaterThanOrEqual(100);
  });
});

test("both methods agree under a prior that is singular to rounding, with little noise", () => {
  const Q = support.tabulate(80, 80, (i, j) => Math.exp(-(((i - j) / 12) ** 2)));
  const prior = { ...densePrior(Matrix.eye(80)), covariance: operatorOf(Q) };
  const forward = operatorOf(blur(60, 80, 0.01));
  const data = times(forward, times(prior.covariance, randomVector(80, 1)));
  const problem = { forward, data: data.map((datum, i) => datum + 1e-4 * Math.sin(i * i)), prior, noise: 1e-4 };
  const [exact, iterated] = ["data-space", "golub-kahan"].map((method) => linearPosterior(problem, { method }));
  expect(iterated.stats.status).toBe("converged");
  expect(relativeError(iterated.mean, exact.mean)).toBeLessThan(1e-6);
  for (const ratio of ratios(iterated.variance(), exact.variance())) {
    expect(ratio).toBeGreaterThan(0.9999);
    expect(ratio).toBeLessThan(1.01);
  }
});

test("data without noise are interpolated, as Brownian motion is by its bridge", () => {
  const prior = densePrior(support.tabulate(10, 10, (i, j) => 1 + Math.min(i, j)));
  const forward = operatorOf(support.tabulate(2, 10, (i, j) => Number(j === [1, 9][i])));
  const posterior = linearPosterior({ forward, data: [2, 10], prior, noise: 0 });
  for (let j = 1; j < 10; j++) {
    expect(posterior.mean[j]).toBeCloseTo(j + 1, 12);
    expect(posterior.variance()[j]).toBeCloseTo(((j - 1) * (9 - j)) / 8, 12);
  }
  expect(posterior.sample(1)[9]).toBeCloseTo(10, 12);
  expect(posterior.precision).toBeUndefined();
});

describe("many data", () => {
  const size = 9000;
  const gains = Float64Array.from({ length: size }, (_, i) => 30 * 0.7 ** i);
  const variance = () => new Float64Array(size).fill(1);
  const prior = { size, mean: new Float64Array(size), covariance: identity(size), variance, sample: variance };
  const data = randomVector(size, 3);

  test.each([
    ["standard deviations", 2],
    ["a covariance operator", { covariance: diagonal(new Float64Array(size).fill(4)) }],
  ])("are solved by iteration, with %s", (_, noise) => {
    const posterior = linearPosterior({ forward: diagonal(gains), data, prior, noise });
    expect(posterior.method).toBe("golub-kahan");
    expect(
      relativeError(
        posterior.mean,
        gains.map((gain, i) => (gain * data[i]) / (4 + gain ** 2)),
      ),
    ).toBeLessThan(1e-6);
    expect(
      relativeError(
        posterior.variance(),
        gains.map((gain) => 4 / (4 + gain ** 2)),
      ),
    ).toBeLessThan(1e-6);
    expect(posterior.covarianceStats().rank).toBeLessThan(60);
  });
});
