import { adjointError, createRandom, InputError, NumericalError } from "@ao/core";
import { combine, diagonalMatrix, sparseMatrix } from "@ao/sparse";
import { describe, expect, test } from "vitest";
import { bytesPerCall } from "../../../../tooling/test/helpers.js";
import { fractionalOperator, solveFractional } from "../../src/fractional/index.js";
import { denseSpectrum, paperRule, product, relativeError, square } from "./square.js";

const noise = (length, seed = 1) => createRandom(seed).fillNormal(new Float64Array(length));
const paper = (points) => ({ sinc: { meshSize: 1 / points }, taus: [1e-8, 1e-4, 1e-2], threads: 1 });

const small = square(13);
const lopsided = {
  K: combine([1, small.stiffness((x, y) => [1 + 20 * x * x, 0.3 * y, 0.2 + y])], [3, small.M]),
  M: small.M,
};
const dense = denseSpectrum(lopsided);
const load = noise(169);
const errorOf = (field, f) => relativeError(small.M, field, dense.apply(f, load));

describe("the default", () => {
  test.each([1e-300, 0.01, 0.5, 1 - 1e-9, 1, 1 + 1e-12, 1.3, 2, 3.75])("equals the dense power %s", (exponent) => {
    const A = fractionalOperator(lopsided, exponent);
    expect(errorOf(product(A, load), (lambda) => lambda ** -exponent)).toBeLessThan(1e-8);
    expect(adjointError(A)).toBeLessThan(1e-13);
    expect(A.shifts.length).toBeLessThanOrEqual(Number.isInteger(exponent) ? 0 : 15);
  });

  test("is accurate on the roughest field too, in any units", () => {
    for (const [k, m] of [
      [1, 1],
      [1e-20, 1e12],
      [1e15, 1e-18],
    ]) {
      const scaled = { K: combine([k, lopsided.K]), M: combine([m, lopsided.M]) };
      const top = dense.values.at(-1);
      const roughest = dense.apply((lambda) => Number(lambda === top), load);
      for (const method of ["direct", "mpgmres"]) {
        const field = product(fractionalOperator(scaled, 0.7, { method }), product(scaled.M, roughest));
        const exact = roughest.map((value) => value * ((top * k) / m) ** -0.7);
        expect(relativeError(small.M, field, exact)).toBeLessThan(method === "direct" ? 1e-8 : 1e-6);
      }
    }
  });

  test("bounds the spectrum closely, also where M is unlike its diagonal", () => {
    for (const matrices of [lopsided, { K: lopsided.M, M: lopsided.K }]) {
      const { values } = denseSpectrum(matrices);
      const [low, high] = fractionalOperator(matrices, 0.5).spectrum;
      for (const slack of [values[0] / low, high / values.at(-1)]) expect(slack > 1 && slack < 5).toBe(true);
    }
  });

  test("takes a spectrum and an analysis, and a looser tolerance needs fewer shifts", () => {
    const first = fractionalOperator(lopsided, 0.5);
    const second = fractionalOperator(lopsided, 0.25, {
      analysis: first.analysis,
      spectrum: [3, Infinity],
      tolerance: 1e-3,
    });
    expect(second.analysis).toBe(first.analysis);
    expect(second.spectrum).toEqual([3, first.spectrum[1]]);
    expect(second.shifts.length).toBeLessThan(first.shifts.length / 2);
    expect(errorOf(product(second, load), (lambda) => lambda ** -0.25)).toBeLessThan(1e-3);
  });

  test("needs no M, works in place, and takes one unknown", () => {
    for (const method of ["direct", "mpgmres"]) {
      for (const entries of [[4], [4, 4, 4], [1, 9, 1e6]]) {
        const x = Float64Array.from(entries, () => 2);
        fractionalOperator({ K: diagonalMatrix(Float64Array.from(entries)) }, 0.5, { method }).apply(x, x);
        entries.forEach((entry, i) => expect(x[i] * entry ** 0.5).toBeCloseTo(2, 6));
      }
    }
  });

  test("converges at second order on a cosine", () => {
    const errors = [33, 65, 129].map((points) => {
      const mesh = square(points);
      const f = mesh.values((x, y) => Math.cos(2 * Math.PI * x) * Math.cos(2 * Math.PI * y));
      const exponents = [0.5, 1.5, 2.5];
      const { solutions } = solveFractional(mesh.matern(100), product(mesh.M, f), exponents, paper(points));
      return exponents.map((a, i) =>
        relativeError(
          mesh.M,
          solutions[i],
          f.map((v) => v * (100 + 8 * Math.PI ** 2) ** -a),
        ),
      );
    });
    [8.8e-4, 2.1e-3, 3.4e-3].forEach((expected, i) => {
      expect(errors[1][i]).toBeLessThan(2 * expected);
      for (const order of [0, 1].map((level) => Math.log2(errors[level][i] / errors[level + 1][i]))) {
        expect(order).toBeGreaterThan(1.8);
        expect(order).toBeLessThan(2.3);
      }
    });
  });
});

describe("MPGMRES-Sh", () => {
  test("on 33² gives the quadrature of a dense eigendecomposition, in all three formulations", () => {
    const matrices = square(33).matern(100);
    const f = product(matrices.M, noise(33 * 33));
    const { apply } = denseSpectrum(matrices);
    for (const exponent of [0.5, 1.25]) {
      const exact = apply(paperRule(exponent, 33), f);
      for (const formulation of ["scaled", "unscaled", "split"]) {
        const A = fractionalOperator(matrices, exponent, { ...paper(33), formulation });
        expect(relativeError(matrices.M, product(A, f), exact)).toBeLessThan(1e-7);
      }
    }
  });

  test.each([
    [33, 9],
    [65, 10],
    [129, 11],
  ])("on %i² takes about the published %i iterations", (points, published) => {
    const matrices = square(points).matern(100);
    const A = fractionalOperator(matrices, 0.5, paper(points));
    product(A, product(matrices.M, noise(points ** 2)));
    expect(Math.abs(A.stats.iterations - published)).toBeLessThanOrEqual(2);
  });

  test("serves nine exponents from about one basis", () => {
    const exponents = [5, 1, 2, 3, 4, 6, 7, 8, 9].map((tenths) => tenths / 10);
    const { solutions, stats } = solveFractional(lopsided, load, exponents, paper(13));
    exponents.forEach((a, i) => expect(errorOf(solutions[i], paperRule(a, 13))).toBeLessThan(1e-7));
    expect(stats.iterations).toBeLessThanOrEqual(
      solveFractional(lopsided, load, [0.5], paper(13)).stats.iterations + 2,
    );
  });

  test.each(["scaled", "unscaled", "split"])("takes exponents in any order, %s", (formulation) => {
    const exponents = [2.5, 0.999999, 3, 1e-6, 1, 2.1, 0.4];
    const { solutions } = solveFractional(lopsided, load, exponents, { formulation });
    exponents.forEach((a, i) => expect(errorOf(solutions[i], (lambda) => lambda ** -a)).toBeLessThan(1e-7));
  });

  test.each([1e-9, 0.01, 0.99, 2 - 1e-9])("does not overflow with sinc quadrature at α = %s", (exponent) => {
    const A = fractionalOperator(lopsided, exponent, { sinc: { step: 0.25 } });
    expect(errorOf(product(A, load), (lambda) => lambda ** -exponent)).toBeLessThan(1e-3);
  });

  test("throws if it does not converge, and gives zero for zero", () => {
    const A = fractionalOperator(lopsided, 0.5, { maxIterations: 2 });
    expect(() => product(A, load)).toThrow(/max-iterations after 2 iterations/);
    expect(A.stats.status).toBe("max-iterations");
    expect(product(A, new Float64Array(169)).every((value) => value === 0)).toBe(true);
  });
});

test.each(["direct", "mpgmres"])("multigrid inner solves give the factors' answer (%s)", (method) => {
  const matrices = square(33).matern(100);
  const f = noise(33 * 33);
  const A = fractionalOperator(matrices, 1.4, { method, inner: "multigrid" });
  expect(A.analysis).toBeUndefined();
  expect(relativeError(matrices.M, product(A, f), product(fractionalOperator(matrices, 1.4), f))).toBeLessThan(1e-7);
});

test("a product allocates nothing", () => {
  const setup = `
    import { gridMesh } from "@ao/fem";
    import { fractionalOperator, whittleMatern } from "@ao/priors";
    import { diagonalMatrix } from "@ao/sparse";
    const K = diagonalMatrix(Float64Array.of(1.5, 2.5, 3.5, 4.5, 5.5, 9.5));
    const [direct, iterative] = ["direct", "mpgmres"].map((method) => fractionalOperator({ K }, 1.5, { method }));
    const [x, out] = [K.diagonal(), K.diagonal()];
    const prior = whittleMatern(gridMesh([2, 1]), { sigma: 1, range: 1, smoothness: 0.5 });
    const noise = new Float64Array(12).fill(0.5);
    function call() {
      prior.covariance.apply(x, out);
      prior.precision.apply(x, out);
      prior.root.apply(noise, out);
      prior.root.applyAdjoint(x, noise);
      direct.apply(x, out);
      iterative.apply(x, out);
    }`;
  expect(bytesPerCall(setup, 2000)).toBeLessThan(1);
});

const unsymmetric = sparseMatrix({ data: Float64Array.of(2, 1, 0, 2), shape: [2, 2] });
const indefinite = sparseMatrix({ data: Float64Array.of(1, 2, 2, 1), shape: [2, 2] });
const unit = diagonalMatrix(Float64Array.of(1, 1));

test.each([
  [lopsided, 0, {}, InputError, /exponent is 0/],
  [lopsided, "0.5", {}, InputError, /exponent is "0.5"/],
  [lopsided.K, 0.5, {}, InputError, /K is undefined/],
  [{ K: lopsided.K, mass: lopsided.M }, 0.5, {}, InputError, /"mass"/],
  [{ K: lopsided.K, M: unit }, 0.5, {}, InputError, /M has shape \(2, 2\), expected \(169, 169\)/],
  [{ K: unsymmetric }, 0.5, {}, InputError, /of K does not mirror/],
  [{ K: small.stiffness(), M: small.M }, 0.5, {}, NumericalError, /K is singular.*reaction term/],
  [{ K: small.stiffness(), M: small.M }, 0.5, paper(13), NumericalError, /K is singular.*reaction term/],
  [{ K: indefinite }, 2, {}, NumericalError, /K is singular or indefinite/],
  [{ K: unit, M: indefinite }, 0.5, {}, NumericalError, /M is singular or indefinite/],
  [lopsided, 0.5, { tol: 1e-3 }, InputError, /"tol"/],
  [lopsided, 0.5, { tolerance: 1e-16 }, InputError, /at least 1e-13/],
  [lopsided, 0.5, { spectrum: [5, 1] }, InputError, /spectrum is \[5, 1\]/],
  [lopsided, 0.5, { sinc: {} }, InputError, /neither/],
  [lopsided, 0.5, { sinc: { meshSize: 33 } }, InputError, /meshSize is 33/],
  [lopsided, 0.5, { taus: [1, -1] }, InputError, /taus\[1\] is -1/],
  [lopsided, 0.5, { taus: [1], method: "direct" }, InputError, /only with "mpgmres"/],
])("bad input %# is refused", (matrices, exponent, options, kind, message) => {
  expect(() => fractionalOperator(matrices, exponent, options)).toThrow(kind);
  expect(() => fractionalOperator(matrices, exponent, options)).toThrow(message);
});
