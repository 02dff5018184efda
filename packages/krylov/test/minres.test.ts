import { diagonal } from "@ao/core";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { minres } from "../src/index.js";
import { denseSolve, graded, krylovBasis, operatorOf, times, trueResidual, withSpectrum } from "./support.js";

const b = randomVector(30, 1);
const indefinite = withSpectrum(
  graded(30, 50).map((value, i) => (i % 3 === 0 ? -value : value)),
  2,
);

test.each([1, 2, 5])("iterate %i has the least weighted residual in its Krylov space", (count) => {
  const M = withSpectrum(graded(30, 5), 3);
  const V = krylovBasis(M.mmul(indefinite), times(M, b), count);
  const AV = indefinite.mmul(V);
  const weighted = AV.transpose().mmul(M);
  const expected = times(V, denseSolve(weighted.mmul(AV), times(weighted, b)));
  const { x } = minres(operatorOf(indefinite), b, { preconditioner: operatorOf(M), maxIterations: count });
  expect(relativeError(x, expected)).toBeLessThan(1e-11);
});

test("an indefinite system agrees with a dense solve", () => {
  const { x, stats } = minres(operatorOf(indefinite), b, { tolerance: 1e-12 });
  expect(stats.status).toBe("converged");
  expect(relativeError(x, denseSolve(indefinite, b))).toBeLessThan(1e-10);
});

test("a step that gains nothing is not taken for a breakdown", () => {
  const { x, stats } = minres(diagonal([1, -1]), Float64Array.of(1, 1));
  expect(stats).toMatchObject({ status: "converged", iterations: 2 });
  expect(relativeError(x, [1, -1])).toBeLessThan(1e-15);
});

test("a tiny eigenvalue is not taken for zero", () => {
  const entries = [...graded(29, 10), 1e-11];
  const { x, stats } = minres(diagonal(entries), b);
  expect(stats.status).toBe("converged");
  expect(
    relativeError(
      x,
      b.map((value, i) => value / entries[i]),
    ),
  ).toBeLessThan(1e-7);
});

test.each([Float64Array, Float32Array])("a system with no solution ends on a least-squares one", (Type) => {
  const eigenvalues = [...graded(28, 10), 0, 0];
  const A = withSpectrum(eigenvalues, 2);
  const reachable = times(withSpectrum(eigenvalues.map(Math.sign), 2), b);
  const { x, stats } = minres(operatorOf(A), Type.from(b));
  expect(stats.status).toBe("breakdown");
  expect(trueResidual(A, x, reachable)).toBeLessThan(Type === Float64Array ? 1e-6 : 1e-2);
  expect(Math.hypot(...x)).toBeLessThan(1e3);
});
