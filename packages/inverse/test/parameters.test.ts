import { readFileSync } from "node:fs";
import { fromDense, identity, scale } from "@ao/core";
import { determinant, inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { dataFile, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { estimateParameters, leaveOneOut, linearPosterior } from "../src/index.js";
import { column, densePosterior, densePrior, exponential, lopsided, operatorOf, tabulate } from "./support.js";

describe("estimateParameters", () => {
  const { A, problem } = lopsided({ m: 40, n: 30, drift: 2, level: 0.05, width: 0.02 });
  const priors = [];
  const problemFor = ({ sigma, range, noise }) => {
    priors.push(densePrior(exponential(30, range).mul(sigma ** 2), problem.prior.mean));
    return { ...problem, prior: priors.at(-1), noise };
  };
  const start = { sigma: 1, range: 0.1, noise: 0.1 };

  /** Harville's (1974) form. */
  function denseLikelihood({ sigma, range, noise }) {
    const S = A.mmul(exponential(30, range).mul(sigma ** 2))
      .mmul(A.transpose())
      .add(Matrix.eye(40).mul(noise ** 2));
    const H = A.mmul(new Matrix(problem.drift.map((field) => [...field])).transpose());
    const weighted = H.transpose().mmul(inverse(S));
    const normal = weighted.mmul(H);
    const b = column(problem.data).sub(A.mmul(column(problem.prior.mean)));
    const r = Matrix.sub(b, H.mmul(inverse(normal)).mmul(weighted).mmul(b));
    const form = r.transpose().mmul(inverse(S)).mmul(r).get(0, 0);
    return -(Math.log(determinant(S) * determinant(normal)) + form + 38 * Math.log(2 * Math.PI)) / 2;
  }

  test("maximises the restricted likelihood", () => {
    const { parameters, logLikelihood, stats } = estimateParameters(start, problemFor, { tolerance: 1e-6 });
    expect(stats.status).toBe("converged");
    expect(logLikelihood).toBeCloseTo(denseLikelihood(parameters), 6);
    for (const name in start) {
      for (const factor of [0.98, 1.02]) {
        expect(denseLikelihood({ ...parameters, [name]: factor * parameters[name] })).toBeLessThan(logLikelihood);
      }
    }
  });

  test.each([
    { sigma: 1e3, range: 0.1, noise: 1e-2 },
    { sigma: 1e-3, range: 1, noise: 30 },
    { sigma: 1e-5, range: 0.05, noise: 1e-5 },
  ])("gets there from %o", (far) => {
    const { logLikelihood, stats } = estimateParameters(far, problemFor);
    expect(stats.status).toBe("converged");
    expect(logLikelihood).toBeCloseTo(estimateParameters(start, problemFor).logLikelihood, 1);
  });

  test("needs one product for a parameter that only scales the prior", () => {
    priors.length = 0;
    estimateParameters(start, problemFor, { maxIterations: 0 });
    expect(priors.map(({ products }) => products)).toEqual([41, 1, 41, 1, 0]);
  });

  test("allows each problem to overwrite the last one's matrix", () => {
    const data = new Float64Array(900);
    const prior = { ...problem.prior, covariance: fromDense({ data, shape: [30, 30] }) };
    const inPlace = ({ sigma, range, noise }) => {
      data.set(
        exponential(30, range)
          .mul(sigma ** 2)
          .to1DArray(),
      );
      return { ...problem, prior, noise };
    };
    const { parameters } = estimateParameters(start, inPlace);
    expect(parameters).toEqual(estimateParameters(start, problemFor).parameters);
    expect(data[0]).toBe(parameters.sigma ** 2);
  });

  test("keeps to bounds, also for its differences", () => {
    const seen = [];
    const bounds = { range: [0.01, 0.02], sigma: [1, 1] };
    const watched = (parameters) => (seen.push(parameters), problemFor(parameters));
    const { parameters, relativeErrors, stats } = estimateParameters({ ...start, range: 0.01 }, watched, { bounds });
    expect(stats.status).toBe("converged");
    expect(parameters).toMatchObject({ range: 0.02, sigma: 1 });
    expect(relativeErrors.sigma).toBe(0);
    expect(seen.filter(({ range, sigma }) => range < 0.01 || range > 0.02 || sigma !== 1)).toEqual([]);
  });

  test("says why it stopped early", () => {
    const statusWith = (options) => estimateParameters(start, problemFor, options).stats;
    expect(statusWith({ maxIterations: 1 })).toMatchObject({ status: "max-iterations", iterations: 1 });
    expect(statusWith({ callback: () => false })).toMatchObject({ status: "aborted", iterations: 1 });
    expect(statusWith({ signal: AbortSignal.abort() })).toMatchObject({ status: "aborted", iterations: 0 });
  });

  describe("on independent values", () => {
    const data = randomVector(50, 2).map((value) => 7 + 3 * value);
    const mean = data.reduce((a, b) => a + b) / 50;
    const squares = data.reduce((total, value) => total + (value - mean) ** 2, 0);
    const unit = densePrior(Matrix.eye(50));
    const priorOf = (sigma, level = 0) => ({
      ...unit,
      covariance: scale(sigma ** 2, identity(50)),
      mean: data.map(() => level),
    });
    const base = { forward: identity(50), data, noise: 0 };
    const options = { tolerance: 1e-9 };

    test("gives the unbiased variance and its standard error, whatever the parameter's name", () => {
      const build = (p) => ({ ...base, prior: priorOf(p["__proto__"]), drift: "constant" });
      const { parameters, relativeErrors } = estimateParameters({ ["__proto__"]: 1, constructor: 2 }, build, options);
      expect(parameters["__proto__"]).toBeCloseTo(Math.sqrt(squares / 49), 4);
      expect(relativeErrors["__proto__"]).toBeCloseTo(1 / Math.sqrt(2 * 49), 4);
      expect([parameters.constructor, relativeErrors.constructor]).toEqual([2, Infinity]);
    });

    test("estimates a parameter of the mean", () => {
      const build = ({ sigma, level }) => ({ ...base, prior: priorOf(sigma, level) });
      const { parameters, relativeErrors } = estimateParameters({ sigma: 1, level: 1 }, build, options);
      expect(parameters.level).toBeCloseTo(mean, 4);
      expect(parameters.sigma).toBeCloseTo(Math.sqrt(squares / 50), 4);
      expect(relativeErrors.level).toBeCloseTo(Math.sqrt(squares) / 50 / mean, 4);
    });

    test("marks parameters that the data cannot tell apart", () => {
      const build = ({ sigma, noise }) => ({ ...base, prior: priorOf(sigma), noise, drift: "constant" });
      const { parameters, relativeErrors, stats } = estimateParameters({ sigma: 1, noise: 2 }, build, options);
      expect(stats.status).toBe("converged");
      expect(parameters.sigma ** 2 + parameters.noise ** 2).toBeCloseTo(squares / 49, 3);
      expect(relativeErrors).toEqual({ sigma: Infinity, noise: Infinity });
    });
  });
});

describe("leaveOneOut", () => {
  test.each([0, 2])("matches a dense solve for each datum, with %i fields of drift", (drift) => {
    const setting = lopsided({ drift });
    const { A, problem } = setting;
    const noise = setting.R.diag().map(Math.sqrt);
    const { residuals, variance } = leaveOneOut({ ...problem, noise }, { regularization: 2 });
    problem.data.forEach((datum, left) => {
      const others = (values) => values.filter((_, i) => i !== left);
      const R = Matrix.diag(others(setting.R.diag()));
      const fold = { ...setting, A: A.clone().removeRow(left), R, problem: { ...problem, data: others(problem.data) } };
      const [{ mean, covariance }, row] = [densePosterior(fold, 2), A.getRowVector(left)];
      expect(residuals[left]).toBeCloseTo(datum - row.mmul(column(mean)).get(0, 0), 8);
      expect(variance[left]).toBeCloseTo(row.mmul(covariance).mmul(row.transpose()).get(0, 0) + noise[left] ** 2, 8);
    });
  });

  test("uses the λ and the noise that the posterior would", () => {
    const { forward, data, prior } = lopsided({ m: 40 }).problem;
    const { regularization, noiseScale } = linearPosterior({ forward, data, prior });
    const stated = leaveOneOut(
      { forward, data, prior, noise: noiseScale },
      { regularization: regularization / noiseScale },
    );
    expect(relativeError(leaveOneOut({ forward, data, prior }).variance, stated.variance)).toBeLessThan(1e-9);
  });

  test("gives ordinary kriging's error on the Meuse zinc data, with gstat's variogram", (context) => {
    const lines = readFileSync(dataFile(context, "pde/spatial/meuse.txt"), "utf8").trim().split("\n").slice(1);
    const rows = lines.map((line) => line.split(",").map(Number));
    const Q = tabulate(155, 155, (i, j) => {
      const h = Math.min(Math.hypot(rows[i][0] - rows[j][0], rows[i][1] - rows[j][1]) / 897.0209, 1);
      return 0.5906078 * (1 - 1.5 * h + 0.5 * h ** 3);
    });
    const [forward, data] = [operatorOf(Matrix.eye(155)), rows.map((row) => Math.log(row[5]))];
    const { rmse } = leaveOneOut({
      forward,
      data,
      prior: densePrior(Q),
      noise: Math.sqrt(0.05066243),
      drift: "constant",
    });
    expect(rmse).toBeCloseTo(0.391804, 6);
  });
});
