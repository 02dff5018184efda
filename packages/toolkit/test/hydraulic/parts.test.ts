import { createRandom, fromDense, identity } from "@ao/core";
import { gridMesh } from "@ao/fem";
import { estimateParameters } from "@ao/inverse";
import fc from "fast-check";
import { expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import { meanAmong } from "../../src/hydraulic/among-wells.js";
import { binsOf, changesOf, clockOf } from "../../src/hydraulic/binning.js";
import { errorCovariance, likeliestLevels } from "../../src/hydraulic/error-levels.js";
import { layOut } from "../../src/hydraulic/layout.js";
import { formulaFor, recordsOf } from "../../src/hydraulic/records.js";
import { reducerOf } from "../../src/hydraulic/reduced-records.js";
import { wellMesh } from "../../src/hydraulic/well-mesh.js";
import { AQUIFER, formulaProblem, wellsAt } from "./support.js";

test("bins hold each reading after the start once, however the rate changes", () => {
  const times = fc.array(fc.integer({ min: -20, max: 5000 }), { minLength: 1, maxLength: 200 });
  const property = fc.property(
    times,
    fc.integer({ min: 3, max: 30 }),
    fc.integer({ min: 1, max: 4000 }),
    (list, most, stop) => {
      const sorted = Float64Array.from(list).sort();
      const bins = binsOf(
        sorted,
        clockOf(
          changesOf([
            { from: 0, rate: 2 },
            { from: stop, rate: 0.5 },
          ]),
          1,
        ),
        most,
      );
      expect(bins.length).toBeLessThanOrEqual(most);
      expect(bins.flatMap(({ start, end }) => [...sorted.subarray(start, end)])).toEqual([
        ...sorted.filter((time) => time > 0),
      ]);
      expect(bins.every(({ start, end, time }) => time >= sorted[start] && time <= sorted[end - 1])).toBe(true);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a long record is reduced with no bias, and keeps its noise and its misfit", () => {
  const wells = wellsAt([0, 0], [30, 0]);
  const times = Array.from({ length: 3000 }, (_, i) => 30 + i);
  const problem = formulaProblem(wells, { times, scatter: 0.004 });
  const records = recordsOf(wells, problem.tests);
  const layout = layOut(wells, [[0, 1]], [0, 0]);
  const observed = Float64Array.from(problem.tests[0].data, ({ drawdown }) => drawdown);
  const aquifer = { ...AQUIFER, mesh: wellMesh({ layout }, 2000), degree: 2, wells: layout.wells };
  const exact = formulaFor(records)(AQUIFER, layout.distance);
  const { data, errors, model, rmse } = reducerOf(problem, records, observed)(exact, aquifer, { threads: 1 });

  expect(data.length).toBeLessThanOrEqual(30);
  expect(errors[0].level.least / 0.004).toBeCloseTo(1, 1);
  const fitted = model(aquifer, { threads: 1 }).solve(new Float64Array()).data;
  const scores = data.map((datum, i) => (datum - fitted[i]) / (0.004 * Math.sqrt(errors[0].shape[i][0])));
  expect(Math.hypot(...scores) / Math.sqrt(data.length)).toBeCloseTo(1, 0.2);
  expect(rmse(fitted)).toBeCloseTo(Math.hypot(...observed.map((value, i) => value - exact[i])) / Math.sqrt(3000), 10);
});

test("the errors' levels are as likely as those that Fisher scoring finds", () => {
  const [size, random] = [40, createRandom(3)];
  const matrix = (rows, entry) =>
    Float64Array.from({ length: rows * rows }, (_, at) => entry(Math.floor(at / rows), at % rows));
  const K = { data: matrix(size, (i, j) => 0.3 * Math.exp(-(((i - j) / 15) ** 2))), shape: [size, size] };
  const level = { least: 1e-3, most: 10 };
  const parts = [
    { shape: Array.from({ length: size }, (_, i) => Float64Array.of(1 + (i % 3))), level },
    { shape: [7, 13, 9, 11].map((rows) => matrix(rows, (i, j) => Math.exp(-Math.abs(i - j) / 6))), level },
  ];
  const H = [Float64Array.from({ length: size }, (_, i) => 1 + i / 10)];
  const y = H[0].map((h, i) => 5 * h + Math.sin(i / 3) + 0.6 * random.normal());
  const prior = { size, mean: new Float64Array(size), covariance: fromDense(K), variance() {}, sample() {} };
  const problemFor = ({ a, b }) => ({
    forward: identity(size),
    data: y,
    prior,
    drift: H,
    noise: { covariance: errorCovariance(parts, [a, b], size) },
  });
  const likelihoodAt = ([a, b], maxIterations) =>
    estimateParameters({ a, b }, problemFor, { maxIterations }).logLikelihood;
  const { levels, rise } = likeliestLevels({ y, K, H }, parts, Float64Array.of(1, 1));
  expect(rise).toBeCloseTo(likelihoodAt(levels, 0) - likelihoodAt([1, 1], 0), 8);
  expect(likelihoodAt([1, 1], 50) - likelihoodAt(levels, 0)).toBeLessThan(0.1);
});

test.each([
  [
    "their hull",
    [
      [1, 1],
      [7, 1],
      [3, 2],
      [1, 4],
    ],
    [3, 2],
  ],
  [
    "their line",
    [
      [1, 1],
      [2, 2],
      [7, 7],
    ],
    [4, 4],
  ],
  [
    "a lone well",
    [
      [2, 5],
      [2, 5],
    ],
    [2, 5],
  ],
])("the mean among wells is over %s", (_, wells, centroid) => {
  // prettier-ignore
  const mesh = gridMesh([3, 2], { bounds: [[0, 9], [0, 8]] }); // prettier-ignore
  const weights = meanAmong(mesh, wells);
  const mean = (axis) => weights.reduce((sum, weight, i) => sum + weight * mesh.points.data[2 * i + axis], 0);
  expect(relativeError([mean(0), mean(1)], centroid)).toBeLessThan(1e-3);
});
