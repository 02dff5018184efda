import { cg } from "@ao/krylov";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { lbfgs } from "../src/index.js";
import { SecantPairs } from "../src/secant-pairs.js";
import { dot, operatorOf, positiveMatrix, quadratic, times } from "./support.js";

const [A, P] = [operatorOf(positiveMatrix(20, 100, 1).mul(30)), positiveMatrix(20, 5, 2)];
const b = randomVector(20, 3);

test.each([
  [20, false],
  [20, true],
  [1, false],
])("with exact line searches, memory %i and rescale %s it repeats preconditioned CG", (memory, rescale) => {
  const preconditioner = operatorOf(P);
  const errors = [];
  const callback = ({ x, iterations }) =>
    errors.push(relativeError(x, cg(A, b, { preconditioner, maxIterations: iterations }).x));
  const lineSearch = { tolerance: 1e-12 };
  lbfgs(quadratic(A, b), { preconditioner, memory, rescale, lineSearch, callback, maxIterations: 10 });
  expect(errors).toHaveLength(10);
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});

test("both forms of the matrix equal the dense BFGS update over the latest pairs of positive curvature", () => {
  const pairs = new SecantPairs(20, 3);
  let B = inverse(P).div(0.7);
  for (let k = 0; k < 5; k++) {
    const s = randomVector(20, 10 + k);
    const y = times(operatorOf(positiveMatrix(20, 10, 20 + k)), s);
    pairs.add(s, y);
    pairs.add(
      s,
      y.map((entry) => -entry),
    );
    if (k < 2) continue;
    const Bs = times(operatorOf(B), s);
    const outer = (v) => Matrix.columnVector([...v]).mmul(Matrix.rowVector([...v]));
    B = Matrix.add(B, outer(y).div(dot(s, y))).sub(outer(Bs).div(dot(s, Bs)));
  }
  const step = new Float64Array(20);
  pairs.newtonStep(operatorOf(P), 0.7, b, step);
  expect(relativeError(step, times(operatorOf(inverse(B).neg()), b))).toBeLessThan(1e-12);
  expect(relativeError(times(pairs.hessian(operatorOf(inverse(P)), 0.7), b), times(operatorOf(B), b))).toBeLessThan(
    1e-12,
  );
});

test("rescaling makes the initial matrix's size immaterial after the first step", () => {
  const valuesWith = (factor, rescale) =>
    lbfgs(quadratic(A, b), { preconditioner: operatorOf(Matrix.mul(P, factor)), rescale }).stats.values;
  expect(valuesWith(1e4, true)).toBeLessThan(1.2 * valuesWith(1, true));
  expect(valuesWith(1e-4, true)).toBeLessThan(valuesWith(1e-4, false) / 2);
});

test.each([
  [{ memory: 0 }, "memory is 0, expected a whole number of at least 1."],
  [{ rescale: 1 }, "rescale is 1, expected true or false."],
  [{ lineSearch: { decrease: 2 } }, "lineSearch.decrease is 2, expected a number of at least 0 and below 1."],
])("bad option %# is refused", (options, message) => {
  expect(() => lbfgs(quadratic(A, b), options)).toThrow(message);
});
