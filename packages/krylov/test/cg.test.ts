import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { cg } from "../src/index.js";
import { denseSolve, graded, krylovBasis, operatorOf, times, withSpectrum } from "./support.js";

const b = randomVector(30, 1);

test.each([1, 2, 5])("iterate %i has the least energy in its Krylov space", (count) => {
  const [A, M] = [withSpectrum(graded(30, 100), 2), withSpectrum(graded(30, 5), 3)];
  const V = krylovBasis(M.mmul(A), times(M, b), count);
  const expected = times(V, denseSolve(V.transpose().mmul(A).mmul(V), times(V.transpose(), b)));
  const { x } = cg(operatorOf(A), b, { preconditioner: operatorOf(M), maxIterations: count });
  expect(relativeError(x, expected)).toBeLessThan(1e-11);
});

test.each([1, 1e-12, -1])("an indefinite matrix of scale %d is reported", (scale) => {
  const A = withSpectrum([...graded(29, 10), -0.01], 2).mul(scale);
  expect(cg(operatorOf(A), b).stats.status).toBe("indefinite");
});
