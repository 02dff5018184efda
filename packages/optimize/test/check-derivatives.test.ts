import { diagonal, InputError, NumericalError, sum } from "@ao/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector } from "../../../tooling/test/helpers.js";
import { checkDerivatives } from "../src/index.js";
import { problem } from "./mgh.js";
import {
  gradientAt,
  operatorOf,
  positiveMatrix,
  quadratic,
  randomMatrix,
  separable,
  sourceProblem,
} from "./support.js";

const { objective, mass } = sourceProblem(12);
const x = randomVector(13, 1);

test("right derivatives pass with second-order remainders, wherever and however they are checked", () => {
  const property = fc.property(fc.nat(1000), fc.boolean(), (seed, isWeighted) => {
    const options = { seed, innerProduct: isWeighted ? mass : undefined };
    const { passed, gradient, hessian, symmetryError } = checkDerivatives(
      objective,
      randomVector(13, seed + 1),
      options,
    );
    expect(passed).toBe(true);
    for (const { order } of [gradient, hessian]) expect(order).toBeCloseTo(2, 0);
    expect(Math.max(gradient.error, hessian.error)).toBeLessThan(1e-7);
    expect(symmetryError).toBeLessThan(1e-13);
  });
  fc.assert(property, { seed: 1, numRuns: 15 });
});

test("the remainders are the analytic ones", () => {
  const cube = separable(1, (at) => [at ** 3, 3 * at ** 2, 6 * at]);
  const { steps, gradient, hessian } = checkDerivatives(cube, Float64Array.of(2), {
    direction: Float64Array.of(1),
    steps: 5,
  });
  expect([...steps]).toEqual([1, 1 / 2, 1 / 4, 1 / 8, 1 / 16]);
  expect(gradient.remainders).toEqual(steps.map((h) => 6 * h ** 2 + h ** 3));
  expect(hessian.remainders).toEqual(steps.map((h) => 3 * h ** 2));
});

test.each([1e-1, 1e-3, 1e-5])("a gradient that is off by %d is caught and measured", (error) => {
  const gradient = (at, out) => out.set(gradientAt(objective, at).map((entry) => entry * (1 + error)));
  const check = checkDerivatives({ ...objective, gradient }, x);
  expect(check).toMatchObject({ passed: false, message: expect.stringMatching(/^The gradient is wrong/) });
  expect((check.gradient.error * (1 + error)) / error).toBeCloseTo(1, 2);
  if (error > 1e-5) expect(check.gradient.order).toBeCloseTo(1, 1);
});

test("a Gauss-Newton matrix passed as the Hessian is caught", () => {
  const check = checkDerivatives({ ...objective, hessian: objective.gaussNewton }, x);
  expect(check).toMatchObject({ passed: false, gradient: { verdict: "right" }, hessian: { verdict: "wrong" } });
  expect(check.hessian.order).toBeCloseTo(1, 1);
});

test.each(["hessian", "gaussNewton"])("a skew part in %s is caught", (kind) => {
  const R = randomMatrix(13, 13, 2).mul(1e-5);
  const skew = operatorOf(R.transpose().sub(R));
  const check = checkDerivatives({ ...objective, [kind]: (at) => sum(objective[kind](at), skew) }, x);
  expect(check).toMatchObject({ passed: false, message: expect.stringMatching(/not symmetric/) });
});

test("a gradient that was multiplied by the inverse mass is named as such", () => {
  const gradient = (at, out) => mass.inverse.apply(gradientAt(objective, at), out);
  const check = checkDerivatives({ size: 13, value: objective.value, gradient }, x, { innerProduct: mass });
  expect(check).toMatchObject({ passed: false, hessian: undefined, symmetryError: undefined });
  expect(check.message).toMatch(/multiplied by the inner product's M⁻¹/);
});

test("linear and quadratic functions, whose remainders vanish, pass, and so do no unknowns", () => {
  const bowl = checkDerivatives(quadratic(operatorOf(positiveMatrix(13, 10, 1)), randomVector(13, 3)), x);
  expect(bowl).toMatchObject({ passed: true, hessian: { order: Infinity } });
  const plane = checkDerivatives(quadratic(diagonal(new Float64Array(13)), x), new Float64Array(13));
  expect(plane).toMatchObject({ passed: true, gradient: { order: Infinity } });
  expect(
    checkDerivatives(
      separable(0, () => []),
      new Float64Array(0),
    ).passed,
  ).toBe(true);
});

test("steps that leave the domain are passed over", () => {
  const logarithm = separable(2, (at) => [Math.log(at), 1 / at, -1 / at ** 2]);
  const check = checkDerivatives(logarithm, Float64Array.of(1, 1e-3), { direction: Float64Array.of(0.3, -0.1) });
  expect([check.passed, check.gradient.remainders[0]]).toEqual([true, NaN]);
});

test("a stationary point or a noisy value is inconclusive, and not wrong", () => {
  const atMinimum = checkDerivatives(problem("Rosenbrock").objective, Float64Array.of(1, 1));
  const noisy = checkDerivatives(
    { ...objective, value: (at) => Math.fround(1e3 + objective.value(at)), noise: 1e-7 },
    x,
  );
  for (const check of [atMinimum, noisy]) {
    expect(check).toMatchObject({
      passed: false,
      gradient: { verdict: "inconclusive" },
      hessian: { verdict: "right" },
    });
  }
});

test("bad input is refused", () => {
  expect(() => checkDerivatives(objective, x.subarray(1))).toThrow(
    new InputError("x has length 12, expected 13 values."),
  );
  expect(() => checkDerivatives(objective, x, { direction: new Float64Array(13) })).toThrow("direction is all zeros");
  expect(() => checkDerivatives(objective, x, { steps: 3 })).toThrow(
    "steps is 3, expected a whole number of at least 4.",
  );
  expect(() => checkDerivatives({ ...objective, value: () => NaN }, x)).toThrow(NumericalError);
});
