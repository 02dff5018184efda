import { adjointError, createRandom } from "@ao/core";
import { fitModel, joinPriors, mapEstimate } from "@ao/inverse";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { curved, largestGap } from "./nonlinear/support.js";
import { densePrior, distance, exponential, matrixOf } from "./support.js";

const [A, B] = [exponential(3), exponential(2, 2)];
const [first, second] = [densePrior(A, Float64Array.of(1, 2, 3)), densePrior(B, Float64Array.of(4, 5))];

test("priors join into a block-diagonal one", () => {
  const { prior, drift } = joinPriors([first, { prior: second }]);
  const Q = Matrix.zeros(5, 5).setSubMatrix(A, 0, 0).setSubMatrix(B, 3, 3);
  const root = matrixOf(prior.root);
  expect(distance(matrixOf(prior.covariance), Q)).toBe(0);
  expect(distance(matrixOf(prior.precision), inverse(Q))).toBeLessThan(1e-13);
  expect(distance(root.mmul(root.transpose()), Q)).toBeLessThan(1e-14);
  expect(adjointError(prior.root)).toBeLessThan(1e-14);
  expect([[...prior.mean], [...prior.variance()], drift]).toEqual([[1, 2, 3, 4, 5], Q.diag(), []]);
  const random = createRandom(7);
  expect([...prior.sample(7)]).toEqual([...first.sample(random), ...second.sample(random)]);
});

test("drifts and flat parameters keep to their own blocks", () => {
  const { prior, drift } = joinPriors([{ flat: -9 }, { prior: second, drift: "constant" }, { flat: [7, 8] }]);
  expect([...prior.mean]).toEqual([-9, 4, 5, 7, 8]);
  expect(drift.map((field) => field.join(""))).toEqual(["10000", "01100", "00010", "00001"]);
  expect(prior.precision).toBeUndefined();
});

test.each(["quasi-linear", "newton"])("with flat priors alone, %s is least squares", (method) => {
  const { model, data, noise } = curved({ m: 9, n: 3, width: 0.3 }).problem;
  const fit = fitModel({ model, data, noise }, { start: [0, 0, 0], stepTolerance: 1e-6 });
  const estimate = mapEstimate(
    { model, data, noise, ...joinPriors([{ flat: [0, 0, 0] }]) },
    { method, stepTolerance: 1e-6 },
  );
  expect(estimate.stats.status).toBe("converged");
  expect(largestGap(estimate.parameters, fit.parameters)).toBeLessThan(1e-6);
  expect(largestGap(estimate.laplace().variance().map(Math.sqrt), fit.standardErrors)).toBeLessThan(1e-6);
});
