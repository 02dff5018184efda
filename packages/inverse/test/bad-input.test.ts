import { diagonal, identity, InputError, NumericalError } from "@ao/core";
import { expect, test } from "vitest";
import { estimateParameters, leaveOneOut, linearPosterior } from "../src/index.js";
import { arrayOf, lopsided, tabulate } from "./support.js";

const { problem } = lopsided();
const { forward, prior } = problem;
const solve = (changes, options) => () => linearPosterior({ ...problem, ...changes }, options).variance();
const withNoise = ({ noise }) => ({ ...problem, noise });
const estimate = (start, options) => () => estimateParameters(start, withNoise, options);
const ITERATE = { method: "golub-kahan" };
const ones = new Float64Array(20).fill(1);
const negative = { ...prior, covariance: diagonal(ones.map(() => -1)) };
const wrongAdjoint = {
  ...forward,
  applyAdjoint: (y, out) => (forward.applyAdjoint(y, out), out.reverse(), (out[0] += y[3])),
};

test.each([
  ["problem is undefined", () => linearPosterior()],
  ['A key of the problem is "nosie"', solve({ nosie: 1 })],
  ["prior is undefined", solve({ prior: undefined })],
  ["prior.mean has length 3", solve({ prior: { ...prior, mean: [1, 2, 3] } })],
  ["forward has 14 columns, expected the prior's size, 20", solve({ forward: identity(14) })],
  ["forward.applyAdjoint is undefined", solve({ forward: { ...forward, applyAdjoint: undefined } })],
  ["data has length 2, expected 14", solve({ data: [1, 2] })],
  ["data holds NaN at index 1", solve({ data: problem.data.map((datum, i) => (i === 1 ? NaN : datum)) })],
  ["noise is -1", solve({ noise: -1 })],
  ['noise is "0.1"', solve({ noise: "0.1" })],
  ["noise has length 1", solve({ noise: [1] })],
  ["noise holds null at index 0", solve({ noise: Array(14).fill(null) })],
  ["expected standard deviations, { covariance } or { precision }", solve({ noise: identity(14) })],
  ["neither a covariance nor a precision", solve({ noise: {} })],
  ['A key of noise is "variance"', solve({ noise: { variance: 1 } })],
  ["noise.precision is 3 x 3", solve({ noise: { precision: identity(3) } })],
  [
    "noise.covariance is not symmetric",
    solve({ noise: { covariance: arrayOf(tabulate(14, 14, (i, j) => +(i >= j))) } }),
  ],
  ['drift is "linear"', solve({ drift: "linear" })],
  ["drift[0] is 1, expected 20 values", solve({ drift: [...ones] })],
  ["A Q Aᵀ is not symmetric", solve({ forward: wrongAdjoint })],
  ['An option\'s name is "lambda"', solve({}, { lambda: 1 })],
  ['method is "dense"', solve({}, { method: "dense" })],
  ["regularization is 0", solve({}, { regularization: 0 })],
  ["tolerance is -1", solve({}, { tolerance: -1 })],
  ["covarianceTolerance is NaN", solve({}, { covarianceTolerance: NaN })],
  ["maxRank is 1.5", solve({}, { maxRank: 1.5 })],
  ["noise of unknown level", solve({ noise: undefined }, { regularization: "discrepancy" })],
  ["A datum has no noise", solve({ noise: 0 }, ITERATE)],
  ["A datum has no noise", solve({ noise: 0 }, { regularization: "gcv" })],
  ["random is undefined", () => linearPosterior(problem).sample()],
  ["out has length 2", () => linearPosterior(problem).sample(1, new Float64Array(2))],
  ["functionals has 3 columns", () => linearPosterior(problem).predict(identity(3))],
  ['An option\'s name is "method"', () => leaveOneOut(problem, ITERATE)],
  ["start is empty", estimate({})],
  ["start is a list of 1", estimate([1])],
  ["start.noise is 0", estimate({ noise: 0 })],
  ['A name in bounds is "range"', estimate({ noise: 1 }, { bounds: { range: [1, 2] } })],
  ["bounds.noise is 2", estimate({ noise: 1 }, { bounds: { noise: 2 } })],
  ["start.noise is 1, expected a value from 2 to 3", estimate({ noise: 1 }, { bounds: { noise: [2, 3] } })],
  ["The problem has no noise", estimate({ level: 1 })],
  [
    "The drift's data change",
    () => estimateParameters({ a: 1 }, ({ a }) => ({ ...problem, drift: [ones.map(() => a)] })),
  ],
])("an InputError says: %s", (message, call) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test.each([
  ["cannot determine drift[1]", solve({ drift: [ones, ones.map(() => 3)] })],
  ["noise.covariance is singular or indefinite", solve({ noise: { covariance: diagonal(Array(14).fill(-1)) } })],
  ["The data's covariance is singular or indefinite", solve({ prior: negative })],
  ["A variance is negative", solve({ prior: negative }, ITERATE)],
  ["precision is singular or indefinite", solve({ noise: { precision: diagonal(Array(14).fill(-1)) } }, ITERATE)],
  [
    "Without datum 4 the drift is undetermined",
    () => leaveOneOut({ forward: identity(20), data: ones, prior, noise: 1, drift: [ones.map((_, i) => +(i === 4))] }),
  ],
])("a NumericalError says: %s", (message, call) => {
  expect(call).toThrow(NumericalError);
  expect(call).toThrow(message);
});

test("the iteration does not converge with a wrong adjoint or an indefinite prior", () => {
  expect(linearPosterior({ ...problem, forward: wrongAdjoint }, ITERATE).stats.status).toBe("breakdown");
  expect(linearPosterior({ ...problem, prior: negative }, ITERATE).stats.status).toBe("indefinite");
});
