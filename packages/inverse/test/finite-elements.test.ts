import { evaluationMatrix, functionSpace, gridMesh } from "@ao/fem";
import { ellipticPrior } from "@ao/priors";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { linearPosterior } from "../src/index.js";
import { densePosterior, matrixOf, times } from "./support.js";

test("at full rank, Golub-Kahan gives the dense posterior under a fractional prior", () => {
  const mesh = gridMesh([13, 10]);
  const prior = ellipticPrior(mesh, { reaction: 80, exponent: 2.5, mean: ([x]) => x, tolerance: 1e-9 });
  const sites = Array.from({ length: 60 }, (_, i) => [(0.618 * i) % 1, ((i + 0.5) / 60) ** 2]);
  const forward = evaluationMatrix(functionSpace(mesh, "P1"), sites);
  const data = times(forward, prior.sample(1)).map((datum, i) => datum + 0.02 * randomVector(60, 2)[i]);
  const problem = { forward, data, prior, noise: 0.02 };
  const matrices = { A: matrixOf(forward), Q: matrixOf(prior.covariance), R: Matrix.eye(60).mul(0.02 ** 2) };
  const exact = densePosterior({ ...matrices, problem }, 0.05);
  const options = { method: "golub-kahan", regularization: 0.05, covarianceTolerance: Infinity };

  const full = linearPosterior(problem, { ...options, tolerance: 0 });
  expect(full.covarianceStats()).toEqual({ status: "converged", rank: 60, excess: 0 });
  expect(relativeError(full.mean, exact.mean)).toBeLessThan(1e-6);
  expect(relativeError(full.variance(), exact.variance)).toBeLessThan(1e-6);
  expect(full.mass).toBe(prior.mass);
  for (const maxIterations of [2, 10, 30]) {
    const variance = linearPosterior(problem, { ...options, maxIterations }).variance();
    expect(Math.min(...variance.map((value, i) => value / exact.variance[i]))).toBeGreaterThan(1 - 1e-7);
  }
});
