import { createRandom, InputError } from "@ao/core";
import { evaluate, field, functionSpace, gridMesh } from "@ao/fem";
import { oscillatoryDrawdown, oscillatoryFlow } from "@ao/models";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import { createInversion } from "../../src/index.js";
import { reducerOf } from "../../src/oscillatory/reduction.js";
import { AQUIFER, problemOf, testsOf, withReadings } from "./support.js";

const run = (problem) => createInversion(problem, { threads: 1 }).run();
const partsOf = (phasors) => phasors.flatMap(({ re, im }) => [re, im]);

function expectAquifer(result, aquifer, tolerance) {
  expect(result.status).toBe("converged");
  for (const [name, value] of Object.entries(aquifer))
    expect(Math.abs(result[name] / value - 1)).toBeLessThan(tolerance);
}

describe("a uniform aquifer needs no starting guess", () => {
  test.each([
    [{ transmissivity: 0.05, storativity: 0.1 }, [300, 3600], {}],
    [{ transmissivity: 3e-7, storativity: 1e-6, leakance: 4e-9 }, [200, 900, 5000], { leakage: "uniform" }],
  ])("%o", (aquifer, periods, keys) => {
    const result = run(problemOf(testsOf(periods, aquifer), keys));
    expectAquifer(result, aquifer, 0.01);
    expect(result.notes).toEqual([]);
    const [observed, fitted] = ["observed", "fitted"].map((key) => partsOf(result.phasors.map((one) => one[key])));
    expect(relativeError(fitted, observed)).toBeLessThan(2e-3);
    expect(result.rmse).toBeCloseTo(
      Math.hypot(...fitted.map((value, i) => value - observed[i])) / Math.sqrt(fitted.length),
      12,
    );
  });

  test("a large covariance discounts its reading, and the fit predicts another test", () => {
    const tests = withReadings(testsOf([15, 40, 90]), (_, k, i) =>
      k === 1 && i === 0
        ? { drawdown: { re: 0.5, im: 0.5 }, covariance: [0.25, 0, 0.25] }
        : { covariance: [1e-8, 0, 1e-8] },
    );
    const result = run(problemOf(tests));
    expectAquifer(result, AQUIFER, 0.01);
    const planned = { pump: "a", period: 25, rate: 3e-4, data: [{ well: "B" }] };
    const expected = oscillatoryDrawdown(AQUIFER, 3e-4, Math.hypot(9, 10), 25);
    expect(relativeError(partsOf(result.predict(planned).drawdown), partsOf([expected]))).toBeLessThan(0.02);
    expect(() => result.predict({ ...planned, pump: "C" })).toThrow(/pump is "C"/);
    expect(() => result.predict({ ...planned, period: 0 })).toThrow(InputError);
  });

  test("one phasor with its covariance has the formula's standard errors", () => {
    const [{ data, ...first }] = testsOf([40]);
    const deviation = 0.02 * Math.hypot(data[0].drawdown.re, data[0].drawdown.im);
    const covariance = [deviation ** 2, 0, (3 * deviation) ** 2];
    const { relativeErrors, notes } = run(problemOf([{ ...first, data: [{ ...data[0], covariance }] }]));
    const at = (aquifer) => partsOf([oscillatoryDrawdown(aquifer, first.rate, Math.hypot(6, 1), 40)]);
    const [[a, c], [b, d]] = Object.entries(AQUIFER).map(([name, value]) =>
      at({ ...AQUIFER, [name]: 1.0001 * value }).map((moved, i) => (moved - at(AQUIFER)[i]) / 1e-4),
    );
    const expected = [Math.hypot(d, 3 * b), Math.hypot(c, 3 * a)].map((x) => (deviation * x) / Math.abs(a * d - b * c));
    expect(relativeError([relativeErrors.transmissivity, relativeErrors.storativity], expected)).toBeLessThan(0.01);
    expect(notes).toEqual([]);
  });

  test("a period that is too short for its wells is noted", () => {
    expect(run(problemOf(testsOf([0.5, 40, 90]))).notes).toContainEqual(
      expect.stringMatching(/Almost no signal reaches 2 of the 6/),
    );
  });
});

test.each([
  [-1, 1, /with the opposite sign \([^)]*\), expected/],
  [1, -1, /with phases of the other sign/],
  [-1, -1, /with the opposite sign .* and phases of the other sign/],
  [0, 1, /Every phasor is 0/],
])("drawdowns times %i, with imaginary parts times %i, are refused", (sign, turn, message) => {
  const tests = withReadings(testsOf([15, 40, 90]), ({ drawdown: { re, im } }) => ({
    drawdown: { re: sign * re, im: sign * turn * im },
  }));
  const problem = problemOf(tests.map((one) => ({ ...one, rate: { re: one.rate.re, im: turn * one.rate.im } })));
  expect(() => createInversion(problem)).toThrow(InputError);
  expect(() => createInversion(problem)).toThrow(message);
});

test("a map finds a conductive patch", () => {
  const wells = [
    [-8, -7],
    [9, -8],
    [8, 8],
    [-7, 9],
    [0, 1],
  ].map(([x, y], k) => ({ name: `W${k}`, x, y }));
  const lines = [-60, -42, -28, -18, -12, -8, -4, 0, 4, 8, 12, 18, 28, 42, 60];
  const truth = {
    mesh: gridMesh([lines, lines]),
    degree: 2,
    transmissivity: ([x, y]) => 1e-4 * Math.exp(1.2 * Math.exp(-((x - 6) ** 2 + y ** 2) / 50)),
    storativity: 3e-5,
    wells: wells.map(({ x, y }) => ({ position: [x, y] })),
  };
  const plan = [40, 150].flatMap((period) =>
    [0, 1, 2, 3].map((well) => ({ period, pumps: [{ well, rate: 1e-4 }], wells: [1, 2, 3, 4].slice(well) })),
  );
  const data = oscillatoryFlow(truth, plan).solve(new Float64Array()).data.values();
  const random = createRandom(1);
  const next = () => data.next().value + 1e-4 * random.normal();
  const tests = plan.map(({ period, pumps: [{ well }], wells: read }) => ({
    pump: `W${well}`,
    period,
    rate: 1e-4,
    data: read.map((k) => ({ well: `W${k}`, drawdown: { re: next(), im: next() } })),
  }));
  const problem = problemOf(tests, { wells, field: { sigma: 0.7, range: 20 } });
  const result = run(problem);
  expect(result.status).toBe("converged");
  expect(result.rmse).toBeLessThan(0.1 * result.uniformRmse);
  const [{ mesh, estimate, deviation }] = result.fields;
  const points = [
    [6, 0],
    [-7, 0],
    [0, 70],
  ];
  const [lnT, spread] = [estimate, deviation].map(
    (values) => evaluate(mesh, field(functionSpace(mesh, "P1"), values), points).data,
  );
  points.forEach((point, k) =>
    expect(Math.abs(lnT[k] - Math.log(truth.transmissivity(point)))).toBeLessThan(2 * spread[k]),
  );
  expect(lnT[0] - lnT[1]).toBeGreaterThan(0.7);
  expect(spread[0]).toBeLessThan(0.6 * spread[2]);
});

describe("the readings that a map is fitted to", () => {
  const bounds = [-60, 60];
  const uniform = {
    mesh: gridMesh([4, 4], { bounds: [bounds, bounds] }),
    ...AQUIFER,
    wells: [{ position: [0, 0] }, { position: [9, 4] }],
  };
  const reduce = (readings, fitted) => reducerOf(readings, undefined)(fitted, uniform, { threads: 1 });
  const exact = (readings) => {
    const tests = readings.map(({ period, rate }) => ({ period, pumps: [{ well: 0, rate }], wells: [1] }));
    return oscillatoryFlow(uniform, tests).solve(new Float64Array()).data;
  };

  test("repeats merge by least squares, and their covariances turn with their rates", () => {
    const readings = [
      { rate: { re: 3, im: 0 }, drawdown: { re: 3, im: 6 }, covariance: [25, 0, 50] },
      { rate: { re: 0, im: 4 }, drawdown: { re: -8, im: 4 }, covariance: [100, 25, 75] },
    ].map((one) => ({ pump: 0, well: 1, period: 60, ...one }));
    const { data, errors } = reduce(readings, exact(readings));
    expect(relativeError(data, [5, 10])).toBeLessThan(1e-9);
    expect(relativeError(errors[1].shape[0], [9 + 48, -16, -16, 18 + 64])).toBeLessThan(1e-14);
  });

  test("both directions are one reading, and a pair's slow error is a complex share of its phasors", () => {
    const readings = [
      { pump: 0, well: 1, period: 60, drawdown: { re: 1, im: 2 } },
      { pump: 0, well: 1, period: 120, drawdown: { re: 3, im: -1 } },
      { pump: 1, well: 0, period: 120, drawdown: { re: 3, im: -1 } },
    ].map((one) => ({ ...one, rate: { re: 1, im: 0 } }));
    const { data, errors } = reduce(readings, exact(readings));
    expect(relativeError(data, [1, 2, 3 * Math.SQRT2, -Math.SQRT2])).toBeLessThan(1e-9);
    // The changes of the data for ε = 1 and ε = i, whose correlation between the two periods is a half.
    const turned = [-data[1], data[0], -data[3], data[2]];
    const expected = turned.flatMap((_, i) =>
      turned.map((_, j) => (data[i] * data[j] + turned[i] * turned[j]) * (i >> 1 === j >> 1 ? 1 : 0.5)),
    );
    expect(relativeError(errors[2].shape[0], expected)).toBeLessThan(1e-12);
  });

  test("a dense sweep is binned without bias", () => {
    const plan = Array.from({ length: 420 }, (_, k) => ({
      pump: 0,
      well: 1,
      period: 30 * 1.008 ** k,
      rate: { re: 1, im: k % 3 },
    }));
    const fitted = exact(plan);
    const readings = plan.map((one, k) => ({ ...one, drawdown: { re: fitted[2 * k], im: fitted[2 * k + 1] } }));
    const { data, model } = reduce(readings, fitted);
    expect(data.length).toBeLessThanOrEqual(800);
    expect(relativeError(data, model(uniform, {}).solve(new Float64Array()).data)).toBeLessThan(1e-9);
  });
});
