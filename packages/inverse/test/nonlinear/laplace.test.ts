import { adjointError, identity } from "@ao/core";
import { mapEstimate } from "@ao/inverse";
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { densePrior, distance, matrixOf, operatorOf, tabulate } from "../support.js";
import { curved, largestGap, modelOf, spectrumOf } from "./support.js";

test.each([
  ["data-space", "quasi-linear", 0],
  ["data-space", "gauss-newton", 2],
  ["low-rank", "quasi-linear", 2],
  ["low-rank", "newton", 0],
])("%s after %s, with %i drift fields, is the dense inverse of the Hessian", (approximation, method, drift) => {
  const { problem, precision, P, Q, misfitHessian } = curved({ drift });
  const options = { method, regularization: 0.7, estimateNoise: true };
  const estimate = mapEstimate({ ...problem, prior: { ...problem.prior, precision } }, options);
  const posterior = estimate.laplace({ approximation, covarianceTolerance: 0 });
  const H = misfitHessian(estimate.parameters, false);
  const expected = inverse(Matrix.mul(P, 0.49).add(H)).mul(estimate.noiseScale ** 2);

  expect(distance(matrixOf(posterior.covariance), expected)).toBeLessThan(1e-8);
  expect(largestGap(posterior.variance(), expected.diag())).toBeLessThan(1e-8);
  expect(largestGap(posterior.predict(identity(20)).variance, expected.diag())).toBeLessThan(1e-8);
  expect(posterior.covarianceStats()).toEqual({ status: "converged", rank: 14, excess: 0 });
  const root = matrixOf(posterior.root);
  expect(distance(root.mmul(root.transpose()), expected)).toBeLessThan(1e-8);
  expect(adjointError(posterior.root)).toBeLessThan(1e-12);
  // A sample is the root times its stream's values.
  const white = Array.from({ length: root.columns }, (_, j) => Math.sin(j * j + 1));
  const stream = [...white];
  const random = { fillNormal: (out) => (out.set(stream.splice(0, out.length)), out) };
  const moved = root.mmul(Matrix.columnVector(white)).add(Matrix.columnVector([...posterior.mean]));
  expect(largestGap(posterior.sample(random), moved.to1DArray())).toBeLessThan(1e-10);
  if (drift > 0) return expect(posterior.precision).toBeUndefined();
  expect(distance(matrixOf(posterior.precision), inverse(expected))).toBeLessThan(1e-8);
  const values = spectrumOf(H, Q).map((value) => value / 0.49);
  expect(largestGap(posterior.eigenvalues, values)).toBeLessThan(1e-9 * values[0]);
});

test("the exact Hessian gives the dense inverse, and clipping leaves out its negative eigenvalues", () => {
  const { problem, Q, misfitHessian } = curved({ m: 8, n: 12, seed: 3 });
  const estimate = mapEstimate(problem, { method: "newton" });
  const posterior = estimate.laplace({ hessian: "clipped", covarianceTolerance: 0 });
  const L = new CholeskyDecomposition(Q).lowerTriangularMatrix;
  const whitened = L.transpose().mmul(misfitHessian(estimate.parameters, true)).mmul(L);
  const { realEigenvalues: values, eigenvectorMatrix: E } = new EigenvalueDecomposition(whitened, {
    assumeSymmetric: true,
  });
  expect(values[0]).toBeLessThan(-0.01);
  expect(largestGap(posterior.eigenvalues, values.toReversed())).toBeLessThan(1e-9 * values[11]);
  const expected = L.mmul(E)
    .mmul(Matrix.diag(values.map((value) => 1 / (1 + Math.max(value, 0)))))
    .mmul(L.mmul(E).transpose());
  expect(distance(matrixOf(posterior.covariance), expected)).toBeLessThan(1e-8);

  const exact = estimate.laplace({ hessian: "exact", covarianceTolerance: 0 });
  const [dense, root] = [inverse(misfitHessian(estimate.parameters, true).add(inverse(Q))), matrixOf(exact.root)];
  expect(distance(dense, expected)).toBeGreaterThan(1e-3);
  expect(distance(matrixOf(exact.covariance), dense)).toBeLessThan(1e-8);
  expect(distance(root.mmul(root.transpose()), dense)).toBeLessThan(1e-8);
  expect(largestGap(exact.variance(), dense.diag())).toBeLessThan(1e-8);
  expect(exact.eigenvalues).toEqual(posterior.eigenvalues);
});

test("a point that is no minimum has no exact Laplace approximation", () => {
  // At 0, the misfit of m² = 4 has the curvature −8.
  const square = modelOf(1, 1, ([m]) => [m * m, 2 * m]);
  const solve = (m) => ({ ...square.solve(m), hessian: ([w]) => operatorOf(new Matrix([[2 * w]])) });
  const estimate = mapEstimate({ model: { ...square, solve }, data: [4], noise: 1, prior: densePrior(Matrix.eye(1)) });
  expect(() => estimate.laplace({ hessian: "exact" })).toThrow("has the eigenvalue -8.00");
  expect([...estimate.laplace({ hessian: "clipped" }).variance()]).toEqual([1]);
});

test("the exact Hessian with a drift is the dense one where it is positive", () => {
  const { problem, P, misfitHessian } = curved({ m: 12, n: 6, drift: 1, level: 0.003 });
  const estimate = mapEstimate(problem);
  const posterior = estimate.laplace({ hessian: "exact", covarianceTolerance: 0 });
  expect(Math.min(...posterior.eigenvalues)).toBeGreaterThan(0);
  expect(
    distance(matrixOf(posterior.covariance), inverse(misfitHessian(estimate.parameters, true).add(P))),
  ).toBeLessThan(1e-8);
});

test.each(["data-space", "low-rank"])(
  "%s stops at the rank that the tolerance needs, and says when it is cut short",
  (approximation) => {
    // The eigenvalues are 1e4 · 0.7^k, each twice.
    const gains = Array.from({ length: 160 }, (_, i) => 100 * 0.7 ** (Math.floor(i / 2) / 2));
    const jacobian = operatorOf(Matrix.diag(gains));
    const model = { parameterCount: 160, dataCount: 160, solve: () => ({ data: new Float64Array(160), jacobian }) };
    const problem = { model, data: new Float64Array(160), noise: 1, prior: densePrior(Matrix.eye(160)) };
    const check = (options, status) => {
      const posterior = mapEstimate(problem).laplace({ approximation, ...options });
      const stats = posterior.covarianceStats();
      const ratios = posterior.variance().map((value, i) => value * (1 + gains[i] ** 2));
      expect(stats.status).toBe(status);
      expect(Math.max(...ratios) - 1).toBeLessThanOrEqual(stats.excess);
      expect(Math.min(...ratios)).toBeGreaterThan(0.99);
      return { ...stats, ...posterior.solves };
    };
    expect(check({ covarianceTolerance: 0.05 }, "converged").adjoint).toBeLessThan(120);
    expect(check({ maxRank: 40 }, "max-iterations").rank).toBe(40);
  },
);

test("after the quasi-linear method the posterior of few data takes no further solve", () => {
  const posterior = mapEstimate(curved().problem).laplace();
  expect(posterior.approximation).toBe("data-space");
  expect(posterior.solves).toEqual({ forward: 0, linearized: 0, adjoint: 0, jacobianMatrices: 0 });
});

test("a weak datum keeps its weight beside one 1e9 times as precise", () => {
  const model = modelOf(2, 2, ([a, b], i) => (i === 0 ? [1e9 * (a + b), 1e9, 1e9] : [a - b, 1, -1]));
  const estimate = mapEstimate({
    model,
    data: [2e9, 3],
    noise: 1,
    prior: densePrior(tabulate(2, 2, (i, j) => Number(i === j))),
  });
  expect(largestGap(estimate.parameters, [2, 0])).toBeLessThan(1e-6);
  expect(largestGap(estimate.laplace().variance(), [1 / 6, 1 / 6])).toBeLessThan(1e-6);
});
