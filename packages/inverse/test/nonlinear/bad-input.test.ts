import { InputError, NumericalError, scale } from "@ao/core";
import { checkModel, fitModel, joinPriors, mapEstimate, recordNoise } from "@ao/inverse";
import { expect, test } from "vitest";
import { curved } from "./support.js";

const { problem, model, truth } = curved({ m: 6, n: 4 });
const { data, prior } = problem;
const estimate = mapEstimate(problem);
const saved = estimate.checkpoint();
const map = (change, options) => () => mapEstimate({ ...problem, ...change }, options);
const solving = (change) => ({ model: { ...model, solve: (m) => ({ ...model.solve(m), ...change }) } });
const J = model.solve(truth).jacobian;
const products = (change) => solving({ jacobian: { ...J, ...change }, jacobianMatrix: undefined });
const fit = (options, change) => () => fitModel({ model, data, ...change }, options);
const chain = (options) => () => estimate.laplace().pcn(options);
const record = (change) => () => recordNoise({ records: [0, 0], deviation: 1, range: 1, ...change });

test.each([
  ["problem is undefined", () => mapEstimate()],
  ['A key of the problem is "forward"', map({ forward: 1 })],
  ["model is undefined", map({ model: undefined })],
  ["model.dataCount is undefined", map({ model: { ...model, dataCount: undefined } })],
  ["model.solve gave a promise", map({ model: { ...model, solve: async (m) => model.solve(m) } })],
  ["The model's data has length 2, expected 6", map(solving({ data: [1, 2] }))],
  ["The model's jacobian is undefined", map(solving({ jacobian: undefined, jacobianMatrix: undefined }))],
  [
    "jacobianMatrix is (4, 6), expected (6, 4)",
    map(solving({ jacobianMatrix: () => ({ data: new Float64Array(24), shape: [4, 6] }) })),
  ],
  ["has no hessian", map(solving({ hessian: undefined }), { method: "newton" })],
  ["The model's hessian is an object, expected a function", map(solving({ hessian: J }))],
  ["applyAdjoint has a relative error of 5.0e-1", map(products({ applyAdjoint: scale(2, J).applyAdjoint }))],
  ["applyAdjoint has a relative error of 1.0e+0", map(products({ applyAdjoint: (_, out) => out.fill(0) }))],
  ['forcing is "eisenstat-walker"', map({}, { forcing: "eisenstat-walker" })],
  ["forcing is 1", map({}, { forcing: 1 })],
  ["data holds NaN at index 0", map({ data: data.map(() => NaN) })],
  ["prior.size is 4, expected the model's parameterCount, 5", map({ model: { ...model, parameterCount: 5 } })],
  ["A datum has no noise", map({ noise: 0 })],
  ['name is "maxIter"', map({}, { maxIter: 1 })],
  ['method is "bfgs"', map({}, { method: "bfgs" })],
  ["stepTolerance is -1", map({}, { stepTolerance: -1 })],
  ["maxStep is 0", map({}, { maxStep: 0 })],
  ["regularization is 0", map({}, { regularization: 0 })],
  ["noise of unknown level", map({ noise: undefined }, { regularization: "discrepancy" })],
  ["start has length 1", map({}, { start: [1] })],
  ["resume is an object", map({}, { resume: estimate })],
  ["resume has version 2, expected 1", map({}, { resume: { ...saved, version: 2 } })],
  ["resume holds 3 values", map({}, { resume: { ...saved, state: [1, 2, 3] } })],
  ["resume is of the quasi-linear method", map({}, { resume: saved, method: "newton" })],
  ["it is of another problem", map({ data: data.map((datum) => datum + 0.01) }, { resume: saved })],
  ["with the exact Hessian", () => estimate.laplace({ hessian: "exact", approximation: "data-space" })],
  ["maxRank is 1.5", () => estimate.laplace({ maxRank: 1.5 })],
  ["samples is undefined", chain({})],
  ["step is 2", chain({ samples: 5, step: 2 })],
  ["observe gave 1", chain({ samples: 5, observe: () => 1 })],
  ["start is undefined", fit({})],
  ["start[0] is 0, expected a value from 1 to 2", fit({ start: [0, 0, 0, 0], bounds: Array(4).fill([1, 2]) })],
  [
    "at least 5 for 4 parameters and the noise's level",
    fit({ start: truth }, { model: { ...model, dataCount: 4 }, data: truth }),
  ],
  ["m has length 1", () => checkModel(model, [1])],
  ["blocks is a list of 0", () => joinPriors([])],
  ["blocks[1] is 3", () => joinPriors([prior, 3])],
  ['blocks[0].flat is "a"', () => joinPriors([{ flat: "a" }])],
  ["records holds NaN at index 1", record({ records: [0, NaN] })],
  ["Data 0 and 1 are at one place", record({ positions: [2, 2] })],
  ["nugget is 2", record({ nugget: 2 })],
])("InputError: %s", (message, call) => {
  expect(call).toThrow(InputError);
  expect(call).toThrow(message);
});

test.each([
  ["The model's solve gave NaN at index 0", map(solving({ data: data.map(() => NaN) }))],
  [
    "jacobian.apply gave NaN at index 0, expected it to overwrite",
    fit({ start: truth }, products({ apply: (x) => x })),
  ],
  [
    "applyAdjoint gave NaN at index 0",
    map(products({ applyAdjoint: (y, out) => out.forEach((_, j) => (out[j] += y[j])) })),
  ],
  ["cannot determine drift[1]", map({ drift: [truth, truth] })],
  ["A variance is negative", map({ prior: { ...prior, covariance: scale(-1, prior.covariance) } })],
  [
    "A variance is negative",
    map({ prior: { ...prior, covariance: scale(-1, prior.covariance) } }, { method: "newton" }),
  ],
])("NumericalError: %s", (message, call) => {
  expect(call).toThrow(NumericalError);
  expect(call).toThrow(message);
});
