import { readFileSync } from "node:fs";
import { InputError, type NdArray, NumericalError } from "@ao/core";
import { kalmanFilter, solveRiccati, type StateSpaceModel } from "@ao/kalman";
import { cholesky, matmul, transpose } from "@ao/linalg";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { matrix, plus, times } from "./support.js";

interface Stored {
  data: number[];
  shape: number[];
}
interface Case {
  name: string;
  model: Record<string, Stored>;
  covariance: Stored;
  gain: Stored;
  radius: number;
}
const { cases } = JSON.parse(readFileSync(new URL("fixtures/riccati.json", import.meta.url), "utf8")) as {
  cases: Case[];
};

function modelOf({ model }: Case): StateSpaceModel {
  const read = (name: string): NdArray => ({ data: Float64Array.from(model[name].data), shape: model[name].shape });
  return {
    transition: read("transition"),
    observation: read("observation"),
    processNoise: read("processNoise"),
    measurementNoise: read("measurementNoise"),
  };
}

const scalar = (A: number, C: number, Q: number, R: number): StateSpaceModel => ({
  transition: matrix([[A]]),
  observation: matrix([[C]]),
  processNoise: matrix([[Q]]),
  measurementNoise: matrix([[R]]),
});
const randomMatrix = (rows: number, columns: number, seed: number): NdArray => ({
  data: randomVector(rows * columns, seed),
  shape: [rows, columns],
});
const gram = (M: NdArray): NdArray => matmul(M, M, { transposeB: true });
const eye = (size: number): NdArray =>
  matrix(Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j))));

test.each(cases)("the Riccati solution is SciPy's: $name", (known) => {
  const steady = solveRiccati(modelOf(known));
  const { data, shape } = known.covariance;
  const deviation = (i: number): number => Math.sqrt(data[i * (shape[0] + 1)]);
  const scaled = (entry: number, at: number): number =>
    entry / deviation(at % shape[0]) / deviation(Math.floor(at / shape[0]));
  expect(relativeError(steady.covariance.data.map(scaled), data.map(scaled))).toBeLessThan(1e-10);
  expect(relativeError(steady.gain.data, known.gain.data)).toBeLessThan(1e-10);
  expect(steady.spectralRadius).toBeCloseTo(known.radius, 8);
  expect(steady.residual).toBeLessThan(1e-12);
});

test("a random walk has the analytic steady state, however slowly it settles", () => {
  for (const q of [1, 1e-6, 1e-14]) {
    const P = (q + Math.sqrt(q * q + 4 * q)) / 2;
    expect(solveRiccati(scalar(1, 1, q, 1)).covariance.data[0] / P).toBeCloseTo(1, 7);
  }
});

test("a running filter settles at the steady state", () => {
  const model = modelOf(cases[1]);
  const steady = solveRiccati(model);
  const filter = kalmanFilter(model, { covariance: eye(7) });
  for (let frame = 0; frame < 200; frame++) {
    filter.predict();
    filter.update(new Float64Array(3));
  }
  expect(relativeError(filter.covariance().data, steady.filteredCovariance.data)).toBeLessThan(1e-10);
  filter.predict();
  expect(relativeError(filter.covariance().data, steady.covariance.data)).toBeLessThan(1e-10);
  filter.update(Float64Array.of(1, -2, 5));
  filter.predict();
  expect(relativeError(filter.state, times(steady.predictorGain, Float64Array.of(1, -2, 5)))).toBeLessThan(1e-10);
});

test.each([
  [1, 1],
  [4, 3],
  [3, 5],
  [6, 2],
])("with %i states and %i outputs, inputs, gaps and a changing model, it conditions the joint Gaussian", (n, m) => {
  const frames = 5;
  const [rootP, rootQ, rootR, B] = [
    randomMatrix(n, n, 1),
    randomMatrix(n, 1, 2),
    randomMatrix(m, m, 3),
    randomMatrix(n, 2, 4),
  ];
  const [A, C] = [randomMatrix(n, n, 5), randomMatrix(m, n, 6)];
  let mean = randomVector(n, 7);
  const filter = kalmanFilter(
    { transition: A, observation: C, processNoise: gram(rootQ), measurementNoise: gram(rootR), input: B },
    { state: mean, covariance: gram(rootP) },
  );

  // Every variable is its mean plus a row of weights on one vector of white noise.
  const sources = n + frames * (1 + m);
  const rowsOf = ({ data, shape }: NdArray): number[][] =>
    Array.from({ length: shape[0] }, (_, i) => [...data.subarray(i * shape[1], (i + 1) * shape[1])]);
  const withNoise = (rows: number[][], root: NdArray, first: number): number[][] =>
    rows.map((row, i) => row.map((weight, j) => weight + (rowsOf(root)[i][j - first] ?? 0)));
  let weights = withNoise(
    Array.from({ length: n }, () => new Array<number>(sources).fill(0)),
    rootP,
    0,
  );
  const [seenRows, deviations]: [number[][], number[]] = [[], []];
  for (let frame = 0; frame < frames; frame++) {
    const transition = randomMatrix(n, n, 10 + frame);
    const [input, y] = [randomVector(2, 20 + frame), randomVector(m, 30 + frame)];
    if (frame === 2) y.fill(NaN);
    if (frame % 2 === 1) y[frame % m] = NaN;
    filter.setModel({ transition });
    filter.predict(input);
    const expected = plus(y, times(C, filter.state), -1);
    filter.update(y);
    expected.forEach((value, i) =>
      Number.isNaN(value) ? expect(filter.innovation[i]).toBeNaN() : expect(filter.innovation[i]).toBeCloseTo(value, 9),
    );
    mean = plus(times(transition, mean), times(B, input));
    weights = withNoise(rowsOf(matmul(transition, matrix(weights))), rootQ, n + frame * (1 + m));
    const rows = withNoise(rowsOf(matmul(C, matrix(weights))), rootR, n + frame * (1 + m) + 1);
    seenRows.push(...rows.filter((_, i) => !Number.isNaN(y[i])));
    deviations.push(...plus(y, times(C, mean), -1).filter((value) => !Number.isNaN(value)));
  }
  const factor = cholesky(gram(matrix(seenRows)));
  const cross = matmul(matrix(weights), matrix(seenRows), { transposeB: true });
  const solved = factor.solve(Float64Array.from(deviations));
  const squares = deviations.reduce((sum, value, i) => sum + value * solved[i], 0);
  const covariance = plus(gram(matrix(weights)).data, matmul(cross, factor.solveMatrix(transpose(cross))).data, -1);
  expect(relativeError(filter.state, plus(mean, times(cross, solved)))).toBeLessThan(1e-8);
  expect(relativeError(filter.covariance().data, covariance)).toBeLessThan(1e-7);
  expect(
    filter.logLikelihood / (-(squares + factor.logDeterminant + deviations.length * Math.log(2 * Math.PI)) / 2),
  ).toBeCloseTo(1, 8);
});

test("the normalised innovation is e² / S", () => {
  const filter = kalmanFilter(scalar(1, 2, 0, 3), { covariance: matrix([[5]]) });
  filter.update(Float64Array.of(7));
  expect(filter.normalizedInnovation).toBeCloseTo(49 / 23, 12);
});

test("two nearly equal, very precise measurements keep their information, though C P Cᵀ + R rounds to singular", () => {
  const d = 2 ** -30;
  const model = {
    transition: eye(3),
    observation: matrix([
      [1, 1, 1],
      [1, 1, 1 + d],
    ]),
    processNoise: eye(3),
    measurementNoise: matrix([
      [d * d, 0],
      [0, d * d],
    ]),
  };
  const filter = kalmanFilter(model, { covariance: eye(3) });
  filter.update(new Float64Array(2));
  // The limit as d falls: the sum is known exactly, and the last state is measured with a variance of 2.
  expect(
    relativeError(
      filter.covariance().data,
      [5, -3, -2, -3, 5, -2, -2, -2, 4].map((entry) => entry / 8),
    ),
  ).toBeLessThan(1e-6);
});

test("a system with no steady state is refused with the reason", () => {
  const hidden = (mode: number): StateSpaceModel => ({
    // The mode (1, 1) has this eigenvalue, and the observation does not see it.
    transition: matrix([
      [mode, 0],
      [mode - 0.5, 0.5],
    ]),
    observation: matrix([[1, -1]]),
    processNoise: eye(2),
    measurementNoise: eye(1),
  });
  expect(solveRiccati(hidden(0.75)).spectralRadius).toBeCloseTo(0.75, 10);
  for (const mode of [1, 1.25, -2]) expect(() => solveRiccati(hidden(mode))).toThrow(/not detectable/);
  expect(() => solveRiccati(scalar(1, 1, 0, 1))).toThrow(/unit circle gets no process noise/);
  expect(() => solveRiccati(scalar(0.5, 0, 1, 0))).toThrow(NumericalError);
});

test.each<[Partial<StateSpaceModel>, RegExp]>([
  [{ transition: randomMatrix(2, 3, 1) }, /transition has shape \(2, 3\), expected \(2, 2\)/],
  [{ observation: randomMatrix(2, 1, 1) }, /observation has shape \(2, 1\), expected \(outputs, 2\)/],
  [{ measurementNoise: eye(2) }, /measurementNoise has shape \(2, 2\), expected \(1, 1\)/],
  [{ input: eye(3) }, /input has shape \(3, 3\), expected \(2, inputs\)/],
  [{ processNoise: undefined }, /has no processNoise/],
  [
    {
      processNoise: matrix([
        [1, 0.5],
        [0, 1],
      ]),
    },
    /not symmetric/,
  ],
  [
    {
      processNoise: matrix([
        [1, 2],
        [2, 1],
      ]),
    },
    /correlation above 1/,
  ],
  [{ measurementNoise: matrix([[-1]]) }, /negative variance/],
  [
    {
      transition: matrix([
        [1, NaN],
        [0, 1],
      ]),
    },
    /transition holds NaN/,
  ],
])("a bad model is refused (%#)", (change, message) => {
  const model = {
    transition: eye(2),
    observation: matrix([[1, 0]]),
    processNoise: eye(2),
    measurementNoise: eye(1),
    ...change,
  };
  expect(() => solveRiccati(model)).toThrow(message);
  expect(() => kalmanFilter(model, { covariance: eye(2) })).toThrow(InputError);
});

test("a refused call leaves the filter as it was", () => {
  const filter = kalmanFilter(
    {
      ...scalar(1e100, 1, 1, 0),
      observation: matrix([[1], [3]]),
      measurementNoise: matrix([
        [0, 0],
        [0, 0],
      ]),
    },
    { state: Float64Array.of(4), covariance: eye(1) },
  );
  expect(() => filter.update(Float64Array.of(1, 3))).toThrow(/Measurement 1 has no noise/);
  expect(() => filter.update(Float64Array.of(1, Infinity))).toThrow(/infinite at index 1/);
  expect(() => filter.update(Float64Array.of(1))).toThrow(/length 1, expected 2/);
  expect(() => filter.predict(Float64Array.of(1))).toThrow(/no input matrix/);
  expect(() => filter.setModel({ transition: eye(2) })).toThrow(/expected \(1, 1\)/);
  expect([filter.state[0], filter.covariance().data[0], filter.logLikelihood]).toEqual([4, 1, 0]);
  filter.predict();
  expect(() => filter.predict()).toThrow(/overflowed/);
  expect(filter.state[0]).toBe(4e100);
});
