import { identity, scale, sum, toDense } from "@ao/core";
import { mapEstimate } from "@ao/inverse";
import { lu } from "@ao/linalg";
import { faultFlow, faultPrior } from "@ao/models";
import { expect, test } from "vitest";
import { faulted, noise, relativeError, SIDES, TANGLE, tangle } from "./support.js";

const PRIOR = { delta: 0.4, gamma: 0.004 };
const sensors = Array.from({ length: 36 }, (_, i) => [0.2 + 0.12 * (i % 6), 0.1 + 0.16 * Math.floor(i / 6)]);
const paperModel = (counts) => faultFlow(faulted(counts, 0.25), { faults: "fault", boundaries: SIDES, sensors });

/** The inversion of Lee et al. (2022), §5.2. */
function invert(counts) {
  const model = paperModel(counts);
  const prior = faultPrior(model, PRIOR);
  const errors = noise(sensors.length);
  const exact = model.solve(model.parameters(([, y]) => 2 * Math.sin(8 * Math.PI * (y - 0.5)))).data;
  const data = exact.map((value, i) => value + 0.008 * errors[i]);
  const estimate = mapEstimate({ model, prior, data, noise: 0.008 }, { method: "newton", tolerance: 1e-6 });
  return { model, prior, data, estimate };
}

test("the prior's variance is that of its Green's function", () => {
  const model = paperModel([2, 32]);
  const k = Math.sqrt(PRIOR.delta / PRIOR.gamma);
  const exact = model.parameters(
    ([, y]) => (Math.cosh(k * (y - 0.25)) * Math.cosh(k * (0.75 - y))) / (PRIOR.gamma * k * Math.sinh(k / 2)),
  );
  const variance = faultPrior(model, PRIOR).variance();
  expect([0, 8, 16].map((i) => Math.sqrt(exact[i]).toFixed(2))).toEqual(["5.00", "3.56", "5.00"]);
  exact.forEach((value, i) => expect(Math.abs(variance[i] / value - 1)).toBeLessThan(0.01));
});

test("each fault has a prior of its own, even where they meet", () => {
  const model = faultFlow(tangle, TANGLE);
  const sigmas = { bent: 1, crossing: 2, ending: 3, ring: 4 };
  const each = Object.entries(sigmas).map(([name, sigma]) => [name, { sigma, range: 0.5, mean: -sigma }]);
  const prior = faultPrior(model, Object.fromEntries(each.reverse()));
  const [expected, Q] = [model.parameters(sigmas), toDense(prior.covariance).data];
  expect(prior.mean).toEqual(expected.map((sigma) => -sigma));
  expected.forEach((own, i) => {
    expect(Math.sqrt(Q[i * (prior.size + 1)])).toBeCloseTo(own, 3);
    expect(expected.every((other, j) => (other === own) === Q[i * prior.size + j] > 0)).toBe(true);
  });
  expect(() => faultPrior(model, { bent: PRIOR })).toThrow(/lacks "crossing"/);
  expect(() => faultPrior(model, { ...PRIOR, sigma: 1 })).toThrow(/one of the two sets/);
  expect(() => faultPrior(model, { ...PRIOR, exponent: 0.5 })).toThrow(/finite variance/);
  expect(() => faultPrior(tangle, PRIOR)).toThrow(/made by faultFlow/);
});

test("at full rank the posterior covariance is the inverse of the dense Hessian, Gauss-Newton's or the exact", () => {
  const { model, prior, data, estimate } = invert([8, 16]);
  const W = scale(0.008 ** -2, identity(sensors.length));
  for (const hessian of ["gauss-newton", "exact"]) {
    const w = estimate.fitted.map((value, i) => (hessian === "exact" ? (value - data[i]) / 0.008 ** 2 : 0));
    const misfit = model.solve(estimate.parameters).hessian(w, W);
    const dense = toDense(lu(toDense(sum(misfit, prior.precision))).inverse);
    const posterior = estimate.laplace({ hessian, approximation: "low-rank", covarianceTolerance: 0 });
    expect(relativeError(toDense(posterior.covariance).data, dense.data)).toBeLessThan(1e-8);
  }
});

test("Newton and CG counts stay flat when the mesh is refined twice", () => {
  const [coarse, ...finer] = [16, 32, 64].map((n) => invert([n / 2, n]).estimate.stats);
  for (const { status, iterations, innerIterations } of finer) {
    expect(status).toBe("converged");
    expect(iterations).toBeLessThanOrEqual(Math.min(20, coarse.iterations + 2));
    expect(innerIterations).toBeLessThanOrEqual(1.3 * coarse.innerIterations);
  }
});
