import { createRandom } from "@ao/core";
import { fitModel } from "@ao/inverse";
import { inverse } from "ml-matrix";
import { expect, test } from "vitest";
import { arrayOf, column, distance, noiseCovariance, tabulate } from "../support.js";
import { largestGap, modelOf } from "./support.js";

// Misra1a and BoxBOD, of NIST's Statistical Reference Datasets, with their starts and certified values.
const saturation = (x) =>
  modelOf(2, x.length, ([a, b], i) => [
    -a * Math.expm1(-b * x[i]),
    -Math.expm1(-b * x[i]),
    a * x[i] * Math.exp(-b * x[i]),
  ]);
const misra = {
  model: saturation([77.6, 114.9, 141.1, 190.8, 239.9, 289, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760]),
  data: [10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.4, 75.47, 81.78],
};
const boxBod = { model: saturation([1, 2, 3, 5, 7, 10]), data: [109, 149, 149, 191, 213, 224] };
const BOX_BOD = [213.80940889, 0.54723748542, 12.354515176, 0.10455993237, 17.088072423];

test.each([
  [misra, [500, 1e-4], [238.94212918, 5.5015643181e-4, 2.7070075241, 7.2668688436e-6, 0.1018787633]],
  [misra, [250, 5e-4], [238.94212918, 5.5015643181e-4, 2.7070075241, 7.2668688436e-6, 0.1018787633]],
  // The first step from (1, 1) leads to a plateau, and (1, 100), which is not NIST's, lies on it.
  ...[[100, 0.75], [1, 1], [1, 100]].map((start) => [boxBod, start, BOX_BOD]), // prettier-ignore
])("the estimates, standard errors and noise are NIST's: case %#", (problem, start, certified) => {
  const { parameters, standardErrors, noiseScale, stats } = fitModel(problem, { start, stepTolerance: 1e-5 });
  expect(stats.status).toBe("converged");
  [...parameters, ...standardErrors, noiseScale].forEach((value, k) => expect(value / certified[k]).toBeCloseTo(1, 4));
});

test("a linear model with correlated noise gives generalised least squares in one step", () => {
  const [X, R] = [tabulate(9, 3, (i, j) => (1 + i) ** j), noiseCovariance(9, 0.2)];
  const model = modelOf(3, 9, (m, i) => [X.getRowVector(i).dot([...m]), ...X.getRow(i)]);
  const data = createRandom(1).fillNormal(new Float64Array(9));
  const fit = fitModel({ model, data, noise: { covariance: arrayOf(R) } }, { start: [5, 5, 5] });
  const covariance = inverse(X.transpose().mmul(inverse(R)).mmul(X));
  expect(
    distance(column(fit.parameters), covariance.mmul(X.transpose()).mmul(inverse(R)).mmul(column(data))),
  ).toBeLessThan(1e-9);
  expect(largestGap(fit.covariance.data, covariance.to1DArray())).toBeLessThan(1e-10);
  expect(fit).toMatchObject({
    noiseScale: 1,
    stats: { iterations: 1 },
    solves: { forward: 2, linearized: 6, adjoint: 0 },
  });
});

test("data without noise converge", () => {
  const fit = fitModel({ ...misra, data: misra.model.solve([240, 6e-4]).data }, { start: [500, 1e-4] });
  expect(fit.stats.status).toBe("converged");
  expect(fit.parameters[0]).toBeCloseTo(240, 5);
});

test("a parameter stops at its bound, and the other is then the best", () => {
  const bounds = [
    [0, Infinity],
    [0.7, 5],
  ];
  const fit = fitModel(boxBod, { start: [1, 1], bounds, maxStep: 50 });
  const shape = column(boxBod.model.solve([1, 0.7]).data);
  expect(fit.stats.status).toBe("converged");
  expect(fit.parameters[1]).toBe(0.7);
  expect(fit.parameters[0]).toBeCloseTo(shape.dot(boxBod.data) / shape.dot(shape), 1);
});

test("parameters that the data cannot determine have infinite errors", () => {
  const data = [3.1, 2.9, 3, 2.8, 2.85];
  const twins = modelOf(3, 5, ([a, b, c], i) => [a + b + c * i, 1, 1, i]);
  const { standardErrors } = fitModel({ model: twins, data }, { start: [0, 0, 0] });
  expect([...standardErrors].map(Number.isFinite)).toEqual([false, false, true]);
  // The data fall, and the model can only rise.
  const rising = modelOf(2, 5, ([a, b], i) => [a + Math.exp(b) * i, 1, Math.exp(b) * i]);
  const fit = fitModel({ model: rising, data }, { start: [0, 0], maxStep: 3 });
  expect(fit.stats.status).toBe("converged");
  expect(fit.parameters[0]).toBeCloseTo(2.93, 3);
  expect(fit.standardErrors[1]).toBe(Infinity);
  expect(fitModel({ model: modelOf(1, 5, () => [0, 0]), data }, { start: [0] }).stats.status).toBe("breakdown");
});

test("with maxStep, a parameter with next to no effect does not hold back the others", () => {
  // Readings of e⁻ᵃ, long after a transient with the time constant eᵇ.
  const model = modelOf(2, 4, ([a, b], i) => {
    const [level, age] = [Math.exp(-a), (1 + i) * Math.exp(-b)];
    return [-level * Math.expm1(-age), level * Math.expm1(-age), -level * age * Math.exp(-age)];
  });
  const { stats, parameters } = fitModel({ model, data: [2.02, 1.99, 2, 1.99] }, { start: [3, -4], maxStep: 2 });
  expect(stats.status).toBe("converged");
  expect(parameters[0]).toBeCloseTo(-Math.log(2), 4);
});

test("a narrow curved valley takes few iterations", () => {
  // Powell's badly scaled function, whose minimum is in Moré, Garbow and Hillstrom (1981).
  const model = modelOf(2, 2, ([a, b], i) =>
    i === 0 ? [1e4 * a * b, 1e4 * b, 1e4 * a] : [Math.exp(-a) + Math.exp(-b), -Math.exp(-a), -Math.exp(-b)],
  );
  const { stats, parameters } = fitModel({ model, data: [1, 1.0001], noise: 1e-5 }, { start: [0, 1] });
  expect(stats.status).toBe("converged");
  expect(stats.iterations).toBeLessThanOrEqual(15);
  expect(parameters[1]).toBeCloseTo(9.106, 3);
});

test.each([
  [misra, [500, 1e-4]],
  [boxBod, [1, 1]],
])("it resumes with the same bits: case %#", (problem, start) => {
  const saved = [];
  const whole = fitModel(problem, { start, callback: (progress) => saved.push(progress.checkpoint()) });
  expect(saved.length).toBeGreaterThan(3);
  for (const resume of saved) expect(JSON.stringify(fitModel(problem, { start, resume }))).toBe(JSON.stringify(whole));
});
