import { adjoint, compose, createRandom, identity, NumericalError } from "@ao/core";
import { estimateParameters, linearPosterior, mapEstimate } from "@ao/inverse";
import { stationaryPrior } from "@ao/priors";
import fc from "fast-check";
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { arrayOf, blur, column, lopsided, operatorOf, times } from "../support.js";
import { blurredExponential, curved, largestGap, modelOf, rod } from "./support.js";

const METHODS = ["quasi-linear", "gauss-newton", "newton"];

function linearModel(forward, matrix) {
  const hessian = (_, W) => compose(adjoint(forward), W, forward);
  const solve = (m) => ({
    data: times(forward, m),
    jacobian: forward,
    hessian,
    ...(matrix && { jacobianMatrix: () => matrix }),
  });
  return { parameterCount: forward.columns, dataCount: forward.rows, solve };
}

function asNonlinear({ forward, ...rest }, matrix) {
  return { ...rest, model: linearModel(forward, matrix) };
}

describe.each(METHODS)("%s", (method) => {
  test("reaches a point where the dense gradient vanishes, with any drift and λ", () => {
    const shapes = fc.record({
      seed: fc.nat(1000),
      m: fc.integer({ min: 4, max: 12 }),
      drift: fc.nat(2),
      hasMatrix: fc.boolean(),
    });
    const property = fc.property(shapes, fc.constantFrom(0.5, 1, 3), (shape, regularization) => {
      const { problem, distanceAt } = curved({ ...shape, n: 9 });
      const { parameters, stats } = mapEstimate(problem, { method, regularization, stepTolerance: 1e-4 });
      expect(stats.status).toBe("converged");
      expect(distanceAt(parameters, regularization)).toBeLessThan(2e-4);
    });
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  test("counts the solves that the model saw", () => {
    const { problem, calls } = curved({ drift: 1 });
    calls.forward = 0;
    expect(mapEstimate(problem, { method }).solves).toEqual(calls);
  });

  test.each([{}, { estimateNoise: true }])("resumes from any iteration with the same bits, given %o", (more) => {
    const { problem } = curved({ drift: 1, m: 10, n: 12 });
    const [saved, options] = [[], { method, ...more, stepTolerance: 1e-3 }];
    const whole = mapEstimate(problem, { ...options, callback: (progress) => saved.push(progress.checkpoint()) });
    expect(saved.map(({ iterations }) => iterations - 1)).toEqual([...Array(whole.stats.iterations).keys()]);
    const stopped = mapEstimate(problem, { ...options, callback: () => false });
    const limited = mapEstimate(problem, { ...options, maxIterations: 1 });
    expect([stopped.stats.status, limited.stats.status]).toEqual(["aborted", "max-iterations"]);
    for (const checkpoint of [saved[1], saved.at(-1), stopped.checkpoint(), limited.checkpoint()]) {
      const resume = JSON.parse(JSON.stringify({ ...checkpoint, state: [...checkpoint.state] }));
      expect(JSON.stringify(mapEstimate(problem, { ...options, resume }))).toBe(JSON.stringify(whole));
    }
  });

  test("steps back from where the model has no solution, and keeps to maxStep", () => {
    const { problem, model, distanceAt } = curved({ drift: 1 });
    let refused = 0;
    const solve = (m) => {
      if (Math.max(...m) > 7) throw (refused++, new NumericalError("Too large."));
      return model.solve(m);
    };
    const start = problem.prior.mean.map((value, j) => value - 6 * problem.drift[0][j]);
    const { parameters } = mapEstimate({ ...problem, model: { ...model, solve } }, { method, start });
    expect(refused).toBeGreaterThan(0);
    expect(distanceAt(parameters)).toBeLessThan(0.25);
    const visited = [];
    const watched = { ...model, solve: (m) => (visited.push(m), model.solve(m)) };
    mapEstimate({ ...problem, model: watched }, { method, start, maxStep: 0.5, maxIterations: 2 });
    const strides = visited
      .slice(1)
      .map((m, k) => Math.min(...visited.slice(0, k + 1).map((old) => largestGap(m, old))));
    expect(Math.max(...strides)).toBeLessThan(0.5 + 1e-12);
  });

  test("the discrepancy rule fits the data to their noise, or says that it cannot", () => {
    const { problem, distanceAt } = curved({ m: 30, n: 12, drift: 1 });
    const { parameters, regularization, stats } = mapEstimate(problem, { method, regularization: "discrepancy" });
    expect(stats.status).toBe("converged");
    expect(stats.misfit / Math.sqrt(29 + 2 * Math.sqrt(58))).toBeCloseTo(1, 1);
    expect(distanceAt(parameters, regularization)).toBeLessThan(0.25);
    const understated = { ...asNonlinear(lopsided({ m: 12, n: 4 }).problem), noise: 1e-3 };
    expect(mapEstimate(understated, { method, regularization: "discrepancy" }).stats.status).toBe("breakdown");
  });

  test("a wrong Jacobian is not passed off as convergence", () => {
    const { problem, model } = curved();
    const solve = (m) => ({ ...model.solve(m), data: model.solve(m).data.map((datum) => -datum) });
    expect(mapEstimate({ ...problem, model: { ...model, solve } }, { method }).stats.status).toBe("breakdown");
  });
});

test("a linear model takes one iteration, and gives the linear posterior and its drift", () => {
  const { problem } = lopsided({ drift: 2, level: 1e-3 });
  const [estimate, expected] = [mapEstimate(asNonlinear(problem)), linearPosterior(problem)];
  expect(estimate.stats).toMatchObject({ status: "converged", iterations: 1 });
  expect(largestGap(estimate.parameters, expected.mean)).toBeLessThan(1e-8);
  expect(largestGap(estimate.driftCoefficients, expected.driftCoefficients)).toBeLessThan(1e-8);
  expect(estimate.stats.misfit).toBeCloseTo(expected.stats.misfit, 6);
});

test("the noise's level is the most likely one, and λ and GCV mean what they do for a linear problem", () => {
  const { problem } = lopsided({ m: 40, n: 12, drift: 1 });
  const white = { ...problem, noise: undefined };
  const likeliest = estimateParameters({ noise: 1 }, ({ noise }) => ({ ...problem, noise }), { tolerance: 1e-8 });
  for (const method of METHODS.slice(0, 2)) {
    const { noiseScale, regularization } = mapEstimate(asNonlinear(white), { method });
    expect(Math.abs(noiseScale / likeliest.parameters.noise - 1)).toBeLessThan(0.04);
    expect(regularization).toBe(noiseScale);
  }
  for (const regularization of [0.3, "gcv"]) {
    const [found, expected] = [
      mapEstimate(asNonlinear(white), { regularization }),
      linearPosterior(white, { regularization }),
    ];
    expect(Math.abs(found.regularization / expected.regularization - 1)).toBeLessThan(0.025);
    expect(Math.abs(found.noiseScale / expected.noiseScale - 1)).toBeLessThan(0.01);
  }
});

test("redundant data cost far fewer products with Q than there are data", () => {
  const A = blur(300, 60, 0.1);
  const { problem } = lopsided({ m: 1, n: 60 });
  const random = createRandom(1);
  const data = times(operatorOf(A), problem.prior.sample(5)).map((datum) => datum + 0.1 * random.normal());
  const linear = { forward: operatorOf(A), data, prior: problem.prior, noise: 0.1, drift: "constant" };
  const expected = linearPosterior(linear);
  for (const matrix of [arrayOf(A), undefined]) {
    problem.prior.products = 0;
    const estimate = mapEstimate(asNonlinear(linear, matrix), { method: "quasi-linear", stepTolerance: 1e-4 });
    expect(problem.prior.products / (estimate.stats.iterations + 1)).toBeLessThan(110);
    expect(largestGap(estimate.parameters, expected.mean)).toBeLessThan(1e-4);
    expect(largestGap(estimate.laplace().variance(), expected.variance())).toBeLessThan(1e-8);
  }
});

test.each([1e-6, 1e-9])("exact data with a noise of %f are met from a poor start", (noise) => {
  const { model } = blurredExponential(blur(16, 24, 0.2));
  const prior = stationaryPrior({ counts: [24] }, { kernel: "exponential", sigma: 1, range: 8, mean: -4 });
  const truth = prior.sample(4).map((value) => value + 7);
  const { stats, parameters } = mapEstimate({ model, data: model.solve(truth).data, prior, noise, drift: "constant" });
  expect(stats.status).toBe("converged");
  expect(stats.iterations).toBeLessThanOrEqual(15);
  expect(stats.misfit).toBeLessThan(4);
  expect(largestGap(parameters, truth)).toBeLessThan(1);
});

test("exact data of unknown noise end at the model's own error", () => {
  const { model } = blurredExponential(blur(12, 5, 0.2));
  const prior = stationaryPrior({ counts: [5] }, { kernel: "exponential", sigma: 1, range: 3 });
  const truth = prior.sample(4);
  const { stats, parameters } = mapEstimate({ model, data: model.solve(truth).data, prior });
  expect(stats.status).toBe("converged");
  expect(largestGap(parameters, truth)).toBeLessThan(1e-6);
});

test.each(METHODS)("%s does not take a few data as exact, though the prior could fit them all", (method) => {
  const { stats, noiseScale } = mapEstimate(curved({ drift: 1, m: 10, n: 12 }).problem, {
    method,
    estimateNoise: true,
  });
  expect(stats.status).toBe("converged");
  expect(noiseScale).toBeGreaterThan(0.3);
});

test("the noise's level maximises the dense likelihood times that level, however few the data", () => {
  for (const m of [4, 10, 30]) {
    const { A, Q, R, problem } = lopsided({ m, n: 12, level: 0.03 });
    const signal = A.mmul(Q).mmul(A.transpose());
    const residual = column(problem.data).sub(A.mmul(column(problem.prior.mean)));
    const score = (s) => {
      const factor = new CholeskyDecomposition(
        Matrix.add(signal, signal.transpose())
          .div(2)
          .add(Matrix.mul(R, s * s)),
      );
      const logDeterminant = factor.lowerTriangularMatrix.diag().reduce((sum, entry) => sum + 2 * Math.log(entry), 0);
      return Math.log(s) - (logDeterminant + residual.dot(factor.solve(residual))) / 2;
    };
    const { noiseScale } = mapEstimate(asNonlinear(problem), { estimateNoise: true });
    for (const factor of [0.01, 0.1, 0.95, 1.05, 10])
      expect(score(factor * noiseScale)).toBeLessThan(score(noiseScale));
  }
});

test("λ keeps falling where the residual is large and the model grows without bound", () => {
  // The drawdown in a block that is sealed by cells of resistance eᵐ, side by side, and the flow through each.
  const model = modelOf(6, 7, (m, i) => {
    const total = m.reduce((sum, value) => sum + Math.exp(-value), 0);
    const shares = Array.from(m, (value) => Math.exp(-value) / total);
    if (i === 6) return [1 / total, ...shares.map((share) => share / total)];
    return [shares[i], ...shares.map((share, j) => shares[i] * (share - Number(i === j)))];
  });
  const prior = stationaryPrior({ counts: [6] }, { kernel: "exponential", sigma: 1, range: 2 });
  const truth = prior.sample(1).map((value) => value + 9);
  const { stats, parameters } = mapEstimate({ model, data: model.solve(truth).data, prior, noise: 0.01 });
  expect(stats.status).toBe("converged");
  expect(stats.misfit).toBeLessThan(2);
  expect(Math.min(...parameters)).toBeGreaterThan(5);
});

test("it converges when the drift alone can fit every datum", () => {
  const model = modelOf(2, 1, ([a, b]) => [Math.exp(a + b / 3), Math.exp(a + b / 3), Math.exp(a + b / 3) / 3]);
  const prior = stationaryPrior({ counts: [2] }, { kernel: "exponential", sigma: 1, range: 2 });
  const { stats, parameters } = mapEstimate({ model, data: [5], noise: 1e-3, prior, drift: "constant" });
  expect(stats.status).toBe("converged");
  expect(largestGap(parameters, Array(2).fill(0.75 * Math.log(5)))).toBeLessThan(1e-4);
});

test("a small forcing term takes fewer Newton steps", () => {
  const prior = stationaryPrior({ counts: [16], spacing: 1 / 16 }, { kernel: "exponential", sigma: 1, range: 0.3 });
  const [loose, tight] = ["square-root", 1e-3].map((forcing) =>
    mapEstimate({ ...rod(16, 8), prior }, { method: "newton", tolerance: 1e-8, forcing }),
  );
  expect(tight.stats.iterations).toBeLessThan(0.7 * loose.stats.iterations);
  expect(largestGap(tight.parameters, loose.parameters)).toBeLessThan(1e-4);
});

test("Newton's method gets past negative curvature in a curved valley", () => {
  const { problem, distanceAt } = curved({ m: 8, n: 12, drift: 0, seed: 7 });
  const { parameters, stats } = mapEstimate(problem, { method: "newton", maxIterations: 30 });
  expect(stats.status).toBe("converged");
  expect(distanceAt(parameters)).toBeLessThan(0.3);
});

test("Newton and CG counts do not grow as the mesh is refined", () => {
  const counts = [16, 32, 64].map((n) => {
    const prior = stationaryPrior({ counts: [n], spacing: 1 / n }, { kernel: "exponential", sigma: 1, range: 0.3 });
    const { stats } = mapEstimate({ ...rod(n, 8), prior, drift: "constant" }, { method: "newton", tolerance: 1e-6 });
    expect(stats.status).toBe("converged");
    expect(stats.residual).toBeLessThanOrEqual(1e-6);
    return stats;
  });
  expect(counts[2].iterations).toBeLessThanOrEqual(counts[0].iterations + 1);
  expect(counts[2].innerIterations).toBeLessThan(1.25 * counts[0].innerIterations);
});

test("a start is kept as it is, from values or from a checkpoint, and the solution takes no iteration", () => {
  const { problem, precision, distanceAt } = curved({ drift: 2 });
  const found = mapEstimate(problem, { stepTolerance: 1e-5 });
  const starts = [[found.parameters], [found.parameters, precision], [found.checkpoint()]];
  for (const [start, precision] of starts) {
    const again = mapEstimate({ ...problem, prior: { ...problem.prior, precision } }, { start, stepTolerance: 1e-4 });
    expect(again.stats).toMatchObject({ status: "converged", iterations: 0 });
    expect(largestGap(again.parameters, found.parameters)).toBeLessThan(1e-8);
  }
  // The checkpoint of another prior gives its parameters alone.
  const other = mapEstimate({ ...problem, prior: { ...problem.prior, covariance: identity(20) } });
  expect(distanceAt(mapEstimate(problem, { start: other.checkpoint() }).parameters)).toBeLessThan(0.25);
});

test("an aborted signal stops it before any step", () => {
  const { stats } = mapEstimate(curved().problem, { signal: AbortSignal.abort() });
  expect(stats).toMatchObject({ status: "aborted", iterations: 0, distance: Infinity });
});
