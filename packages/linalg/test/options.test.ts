import { fromDense, InputError } from "@ao/core";
import { expect, test } from "vitest";
import * as linalg from "../src/index.js";

const A = { data: Float64Array.of(2, 1, 1, 3), shape: [2, 2] };
const each = (names, ...given) =>
  Object.fromEntries(names.map((name) => [name, (options) => linalg[name](...given, options)]));
const withRequired = (required, options) => (options?.constructor === Object ? { ...required, ...options } : options);
const calls = {
  ...each(["cholesky", "ldl", "lu", "qr", "transpose"], A),
  ...each(["svd", "singularValues", "eigenvalues", "symmetricEigen", "symmetricEigenvalues"], A),
  ...each(["matmul", "leastSquares"], A, A),
  ...each(["solveSylvester"], A, A, A),
  solveTriangular: (options) => linalg.solveTriangular(A, A, withRequired({ triangle: "lower" }, options)),
  randomizedSvd: (options) => linalg.randomizedSvd(fromDense(A), withRequired({ count: 1 }, options)),
  randomizedEigen: (options) => linalg.randomizedEigen(fromDense(A), withRequired({ count: 1 }, options)),
};

test("the table has every function that takes options", () => {
  expect(
    Object.keys(linalg)
      .filter((name) => !(name in calls))
      .sort(),
  ).toEqual([]);
});

test.each(Object.keys(calls))("%s refuses a misspelt option, and options that are no object", (name) => {
  calls[name]({});
  expect(() => calls[name]({ tol: 1 })).toThrow(InputError);
  expect(() => calls[name]({ tol: 1 })).toThrow(`An option's name is "tol"`);
  for (const options of [null, 1e-6, [], new Float64Array(2)]) expect(() => calls[name](options)).toThrow(InputError);
});

test.each([
  ...["transposeA", "transposeB", "conjugateA", "conjugateB"].map((flag) => ["matmul", flag]),
  ["transpose", "conjugate"],
  ["qr", "pivoting"],
  ["svd", "full"],
  ["solveTriangular", "adjoint"],
])("%s does not take BLAS's N for true in %s", (name, flag) => {
  expect(() => calls[name]({ [flag]: "N" })).toThrow(`${flag} is "N", expected true or false.`);
});
