import { diagonal, identity, InputError, scale } from "@ao/core";
import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { hybridLsqr } from "../src/index.js";
import { denseSolve, graded, operatorOf, times, withSpectrum } from "./support.js";

const RULES = ["gcv", "discrepancy"];
const columnsOf = (vectors) => new Matrix(vectors.map((vector) => [...vector])).transpose();
const gap = (actual, expected) => Matrix.sub(actual, expected).norm() / expected.norm();

function problemOf(rows, columns, seed = 1) {
  const A = Matrix.from1DArray(rows, columns, randomVector(rows * columns, seed));
  const [Q, P] = [withSpectrum(graded(columns, 1e4), seed + 1), withSpectrum(graded(rows, 30), seed + 2)];
  const b = randomVector(rows, seed + 3);
  const matrices = { covariance: operatorOf(Q), noisePrecision: operatorOf(P) };
  const weighted = A.transpose().mmul(P);
  return {
    ...{ A, Q, P, b, matrices },
    solve: (options) => hybridLsqr(operatorOf(A), b, { ...matrices, ...options }),
    exact: (lambda) => denseSolve(weighted.mmul(A).add(inverse(Q).mul(lambda ** 2)), times(weighted, b)),
  };
}

function bidiagonalOf({ diagonal, subdiagonal }) {
  const B = Matrix.zeros(subdiagonal.length + 1, subdiagonal.length);
  subdiagonal.forEach((entry, j) => B.set(j, j, diagonal[j]).set(j + 1, j, entry));
  return B;
}

test("matches a dense solve for any shape", () => {
  const size = fc.integer({ min: 1, max: 18 });
  const matches = (rows, columns, seed, regularization) => {
    const { solve, exact } = problemOf(rows, columns, seed);
    const { x, stats } = solve({ regularization, tolerance: 1e-10 });
    expect(stats.status).toBe("converged");
    expect(stats.iterations).toBeLessThanOrEqual(Math.min(rows, columns));
    expect(relativeError(x, exact(regularization))).toBeLessThan(1e-8);
  };
  fc.assert(fc.property(size, size, fc.nat(1000), fc.constantFrom(0.03, 1, 40), matches), { seed: 2, numRuns: 40 });
});

test("its basis satisfies the Golub-Kahan relations, and its stats describe x", () => {
  const { A, Q, P, b, solve, exact } = problemOf(30, 24);
  const { x, stats, basis } = solve({ regularization: 0.8, maxIterations: 9 });
  const [U, V, B] = [columnsOf(basis.U), columnsOf(basis.V), bidiagonalOf(basis)];
  const square = B.clone().addColumn([...Array(9).fill(0), basis.diagonal[9]]);
  expect(gap(U.transpose().mmul(P).mmul(U), Matrix.eye(10))).toBeLessThan(1e-13);
  expect(gap(V.transpose().mmul(Q).mmul(V), Matrix.eye(10))).toBeLessThan(1e-13);
  expect(gap(A.mmul(columnsOf(basis.covarianceV.slice(0, 9))), U.mmul(B))).toBeLessThan(1e-13);
  expect(gap(A.transpose().mmul(P.mmul(U)), V.mmul(square.transpose()))).toBeLessThan(1e-13);

  const length = (M, w) => Math.sqrt(times(M, w).reduce((total, entry, i) => total + entry * w[i], 0));
  const minus = (u, v, factor = 1) => Float64Array.from(u, (entry, i) => entry - factor * v[i]);
  const [r, weighted, precision] = [minus(b, times(A, x)), A.transpose().mmul(P), inverse(Q)];
  const gradient = minus(times(weighted, r), times(precision, x), 0.64);
  const normal = B.transpose().mmul(B);
  expect(stats).toMatchObject({ status: "max-iterations", iterations: 9, regularization: 0.8 });
  expect(stats.misfit).toBeCloseTo(length(P, r), 10);
  expect(stats.residual).toBeCloseTo(length(Q, gradient) / length(Q, times(weighted, b)), 10);
  expect(stats.degreesOfFreedom).toBeCloseTo(inverse(Matrix.eye(9).mul(0.64).add(normal)).mmul(normal).trace(), 10);
  const error = length(precision, minus(x, exact(0.8))) / length(precision, x);
  expect(stats.error).toBeGreaterThan(error);
  expect(stats.error).toBeLessThan(10 * error);
});

test("keeps its basis when that grows into WebAssembly", () => {
  const gains = Float64Array.from({ length: 1001 }, (_, i) => 300 / (1 + i));
  const b = randomVector(1001, 1);
  const { x, stats } = hybridLsqr(diagonal(gains), b, { regularization: 1, tolerance: 1e-11 });
  expect(stats.iterations).toBeGreaterThan(81);
  expect(
    relativeError(
      x,
      gains.map((gain, i) => (gain * b[i]) / (gain ** 2 + 1)),
    ),
  ).toBeLessThan(1e-11);
});

test("takes one product with Q an iteration, one to start and one for the residual", () => {
  const { matrices, solve } = problemOf(30, 24);
  let products = 0;
  const covariance = { ...matrices.covariance, apply: (x, out) => (products++, matrices.covariance.apply(x, out)) };
  solve({ covariance, regularization: 1, maxIterations: 12, tolerance: 0 });
  expect(products).toBe(14);
});

/** Singular values, a field of falling coefficients, and its data with white noise of unit variance. */
function illPosed(spectrum, level, size = 400) {
  const truth = randomVector(size, 1).map((entry, i) => entry / (1 + i));
  const clean = truth.map((entry, i) => spectrum(i) * entry);
  const sigma = (level * Math.hypot(...clean)) / Math.sqrt(size);
  const gains = truth.map((_, i) => spectrum(i) / sigma);
  const b = randomVector(size, 2).map((entry, i) => entry + clean[i] / sigma);
  const errorAt = (lambda) =>
    relativeError(
      gains.map((gain, i) => (gain * b[i]) / (gain ** 2 + lambda ** 2)),
      truth,
    );
  const leastError = Math.min(...graded(100, 1e10).map((factor) => errorAt(factor * gains[0])));
  return { A: diagonal(gains), gains, b, truth, leastError };
}

describe.each([
  ["exponentially", (i) => Math.exp(-i / 5)],
  ["as a power", (i) => (1 + i) ** -3],
])("with singular values that fall %s", (_, spectrum) => {
  test.each([0.3, 1e-2, 1e-5])("every rule stops by itself near the least error, at noise of %s", (level) => {
    const { A, b, truth, leastError } = illPosed(spectrum, level);
    for (const regularization of RULES) {
      const { x, stats } = hybridLsqr(A, b, { regularization });
      expect(stats.status).toBe("converged");
      expect(stats.iterations).toBeLessThan(90);
      expect(relativeError(x, truth), regularization).toBeLessThan(1.6 * leastError);
    }
  });
});

describe("a rule", () => {
  const { A, gains, b } = illPosed((i) => (1 + i) ** -2, 0.02, 200);

  test("gcv minimises the GCV function of the whole problem, whose trace random signs give exactly here", () => {
    const { stats } = hybridLsqr(A, b, { regularization: "gcv", tolerance: 1e-6 });
    const sum = (values) => values.reduce((total, value) => total + value);
    const dampedAt = (lambda) => gains.map((gain) => lambda ** 2 / (gain ** 2 + lambda ** 2));
    const [least, ...others] = [1, 0.1, 0.99, 1.01, 10].map((factor) => {
      const damped = dampedAt(factor * stats.regularization);
      return sum(damped.map((share, i) => (share * b[i]) ** 2)) / sum(damped) ** 2;
    });
    expect(least).toBeLessThan(Math.min(...others));
    expect(stats.degreesOfFreedom).toBeCloseTo(200 - sum(dampedAt(stats.regularization)), 6);
  });

  test("projected-gcv minimises the GCV function of the bidiagonal problem", () => {
    const { stats, basis } = hybridLsqr(A, b, { regularization: "projected-gcv", maxIterations: 25, tolerance: 0 });
    const B = bidiagonalOf(basis);
    const [least, ...others] = [1, 0.1, 0.99, 1.01, 10].map((factor) => {
      const damping = Matrix.eye(25).mul((factor * stats.regularization) ** 2);
      const influence = B.mmul(inverse(B.transpose().mmul(B).add(damping))).mmul(B.transpose());
      const rest = Matrix.eye(26).sub(influence);
      return (rest.getColumnVector(0).norm() / rest.trace()) ** 2;
    });
    expect(least).toBeLessThan(Math.min(...others));
  });

  test("discrepancy meets its target, or breaks down if nothing does", () => {
    expect(hybridLsqr(A, b, { regularization: "discrepancy", noiseNorm: 19 }).stats.misfit).toBeCloseTo(19, 6);
    expect(problemOf(20, 4).solve({ regularization: "discrepancy", noiseNorm: 1e-3 }).stats.status).toBe("breakdown");
  });

  test.each(RULES)("%s does the same at any scale", (regularization) => {
    const plain = hybridLsqr(A, b, { regularization, noiseNorm: 15 });
    for (const [s, t] of [
      [1e-60, 1e120],
      [1e70, 1e-150],
    ]) {
      const options = { regularization, noiseNorm: 15 * t, covariance: scale(s * s, identity(200)) };
      const { x, stats } = hybridLsqr(
        scale(s, A),
        b.map((entry) => t * entry),
        options,
      );
      expect(stats).toMatchObject({ status: "converged", iterations: plain.stats.iterations });
      expect(
        relativeError(
          x.map((entry) => (entry * s) / t),
          plain.x,
        ),
      ).toBeLessThan(1e-5);
    }
  });

  test.each(RULES)("%s does not take a well-posed problem's signal for noise", (regularization) => {
    const truth = randomVector(180, 4).fill(0, 150);
    const mild = truth.map((_, i) => (i < 150 ? 1e6 / (1 + i) ** 1.25 : 0));
    const data = randomVector(180, 5).map((entry, i) => entry + mild[i] * truth[i]);
    expect(relativeError(hybridLsqr(diagonal(mild), data, { regularization }).x, truth)).toBeLessThan(0.01);
  });
});

describe("gcv", () => {
  /** A large first datum, and signal only in the data from `start` to `end`, as stripes have under a smooth prior. */
  function striped(start, end, size = 2000) {
    const gains = Float64Array.from({ length: size }, (_, i) => 1e3 / (1 + i) ** 1.5);
    const truth = randomVector(size, 1).map(
      (entry, i) => (i === 0) + (i >= start && i < end ? (30 * entry) / gains[i] : 0),
    );
    const b = randomVector(size, 2).map((entry, i) => entry + gains[i] * truth[i]);
    return (options) => {
      const { x, stats } = hybridLsqr(diagonal(gains), b, options);
      return { stats, error: relativeError(x, truth) };
    };
  }

  test("does not take signal beyond the first few directions for noise", () => {
    const { stats, error } = striped(5, 40)({});
    expect(stats.status).toBe("converged");
    expect(stats.misfit).toBeLessThan(1.05 * Math.sqrt(2000));
    expect(error).toBeLessThan(0.5);
  });

  test("has the exact trace once the basis is complete, whatever the random signs", () => {
    for (const seed of [0, 1, 2, 3]) {
      const { x } = hybridLsqr(operatorOf(new Matrix([[1], [1]])), Float64Array.of(1, 1.1), { seed });
      // GCV leaves the one direction as large a squared residual as the other has, 0.005 of its 2.205.
      expect(x[0]).toBeCloseTo(1.05 * (1 - 0.005 / 2.205), 6);
    }
  });

  test("looks further while the misfit is far above a known noise, but not for ever", () => {
    const { stats } = striped(100, 140)({ noiseNorm: 46 });
    expect(stats.status).toBe("converged");
    expect(stats.misfit).toBeLessThan(46);
    const understated = striped(0, 0)({ noiseNorm: 4 }).stats;
    expect(understated.status).toBe("converged");
    expect(understated.iterations).toBeLessThan(150);
  });
});

test("the callback sees each iteration's λ and estimate, even after the solve", () => {
  const { A, b } = illPosed((i) => (1 + i) ** -2, 0.02, 60);
  const seen = [];
  hybridLsqr(A, b, { maxIterations: 5, callback: (progress) => seen.push(progress) });
  const { x, stats } = hybridLsqr(A, b, { maxIterations: 3 });
  expect(seen[2]).toMatchObject({ iterations: 3, regularization: stats.regularization });
  expect(seen[2].estimate()).toEqual(x);
});

describe("endings", () => {
  const A = diagonal([2, 2, 5, 0]);
  const b = Float64Array.of(1, -3, 2, 7);

  test.each([1, ...RULES])("b that is zero or outside A's range gives zero, with λ by %s", (regularization) => {
    for (const data of [new Float64Array(4), Float32Array.of(0, 0, 0, 3)]) {
      const { x, stats } = hybridLsqr(A, data, { regularization });
      expect([...x]).toEqual([0, 0, 0, 0]);
      expect(stats).toMatchObject({ status: "converged", iterations: 0, residual: 0, misfit: data[3] });
    }
  });

  test("a Krylov space that runs out gives the exact answer", () => {
    const { x, stats, basis } = hybridLsqr(A, b, { regularization: 1, tolerance: 0 });
    expect(stats).toMatchObject({ status: "converged", iterations: 2, error: 0 });
    expect(relativeError(x, [0.4, -1.2, 10 / 26, 0])).toBeLessThan(1e-14);
    expect([basis.U.length, basis.V.length, basis.diagonal[2]]).toEqual([3, 2, 0]);
  });

  test.each([
    ["indefinite", A, { covariance: diagonal([1, 1, -0.01, 1]) }],
    ["indefinite", A, { noisePrecision: diagonal([1, 1, 1, -1]) }],
    ["non-finite", A, { covariance: diagonal([1, NaN, 1, 1]) }],
    ["breakdown", { ...A, applyAdjoint: diagonal([2, 3, 1, 0]).apply }, {}],
    ["aborted", A, { callback: () => false }],
    ["aborted", A, { signal: AbortSignal.abort() }],
    ["max-iterations", A, { maxIterations: 0 }],
  ])("%s is reported", (status, operator, options) => {
    expect(hybridLsqr(operator, b, { regularization: 1, ...options }).stats.status).toBe(status);
  });

  test.each([
    ['regularization is "lcurve"', { regularization: "lcurve" }],
    ["covariance is 3 x 3", { covariance: identity(3) }],
    ["noisePrecision is complex", { noisePrecision: { ...identity(4), complex: true } }],
    ["noiseNorm is 0", { noiseNorm: 0 }],
    ["a noisePrecision but no noiseSample", { regularization: "gcv", noisePrecision: identity(4) }],
    ['An option\'s name is "start"', { start: b }],
  ])("bad input says: %s", (message, options) => {
    expect(() => hybridLsqr(A, b, options)).toThrow(InputError);
    expect(() => hybridLsqr(A, b, options)).toThrow(message);
  });
});
