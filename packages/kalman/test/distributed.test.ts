import type { NdArray } from "@ao/core";
import { fft, ifft } from "@ao/fft";
import { distributedKalman, kalmanFilter, type ShiftInvariantModel, solveRiccati, spatialKalman } from "@ao/kalman";
import { frequencySolver } from "@ao/kalman/internal";
import { matmul } from "@ao/linalg";
import { describe, expect, test } from "vitest";
import { vonKarman } from "../../../examples/kalman-wind/sky.js";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import {
  covarianceTaps,
  denseOf,
  fourPointTaps,
  FRACTIONS,
  layeredModel,
  plus,
  randomTaps,
  responseOf,
  STARS,
  type Tap,
  times,
  whiteTaps,
} from "./support.js";

const DAMPING = [0.99, 0.97];
const WINDS = [0.05, -0.03, -0.12, 0.2];
const FLOW = { damping: DAMPING, winds: WINDS, shift: "bilinear" } as const;
const ADJOINT = { transposeB: true, conjugateB: true };
const signed = (index: number, length: number): number => index / length - Math.round(index / length);
const complex = (data: Float64Array, ...shape: number[]): NdArray => ({ data, shape, complex: true });

/** The dense matrices of the layered model. Its process noise is Σ − A Σ Aᵀ. */
function denseLayers(shape: number[]) {
  const [rows, columns] = shape;
  const cells = Array.from({ length: rows * columns }, (_, cell) => [cell % columns, Math.floor(cell / columns)]);
  const lags = cells.flatMap(([dx, dy]) => {
    const terms = cells.map(
      ([x, y]) =>
        vonKarman(signed(x, columns), signed(y, rows)) * Math.cos(2 * Math.PI * ((x * dx) / columns + (y * dy) / rows)),
    );
    return FRACTIONS.map((fraction, layer): Tap => [
      layer,
      layer,
      dx,
      dy,
      (fraction * terms.reduce((a, b) => a + b)) / cells.length,
    ]);
  });
  const prior = denseOf(lags, 2, 2, shape);
  const transition = denseOf(fourPointTaps(DAMPING, WINDS), 2, 2, shape);
  return {
    transition,
    observation: denseOf(STARS, 6, 2, shape),
    processNoise: { ...prior, data: plus(prior.data, matmul(matmul(transition, prior), transition, ADJOINT).data, -1) },
    measurementNoise: denseOf(whiteTaps(new Array<number>(6).fill(0.5)), 6, 6, shape),
  };
}

describe("two layers and three stars on a periodic 8 x 8 grid", () => {
  const model = layeredModel([8, 8], FLOW);

  test("the gain and 50 frames of estimates are those of a dense filter in space", () => {
    const dense = denseLayers([8, 8]);
    const steady = solveRiccati(dense);
    const filter = distributedKalman(model);
    const gain = new Float64Array(128 * 384);
    for (let column = 0; column < 384; column++) {
      filter.reset();
      filter.step(new Float64Array(384).fill(1, column, column + 1));
      filter.estimate().forEach((entry, row) => (gain[row * 384 + column] = entry));
    }
    expect(relativeError(gain, steady.predictorGain.data)).toBeLessThan(1e-8);

    filter.reset();
    let state: Float64Array = new Float64Array(128);
    for (let frame = 0; frame < 50; frame++) {
      const y = randomVector(384, frame);
      filter.step(y);
      state = plus(state, times(steady.gain, plus(y, times(dense.observation, state), -1)));
      expect(relativeError(filter.estimate(0), state)).toBeLessThan(1e-8);
      state = times(dense.transition, state);
      expect(relativeError(filter.estimate(), state)).toBeLessThan(1e-8);
    }
    expect(filter.spectralRadius()).toBeCloseTo(steady.spectralRadius, 7);
  });

  test("the Riccati equation holds at every frequency", () => {
    const filter = distributedKalman(model);
    for (let cell = 0; cell < 64; cell++) {
      const [row, column] = [cell >> 3, cell & 7];
      const [fx, fy] = [signed(column, 8), signed(row, 8)];
      const [A, C] = [complex(new Float64Array(8), 2, 2), complex(new Float64Array(24), 6, 2)];
      responseOf(fourPointTaps(DAMPING, WINDS), 2)(fx, fy, A.data);
      model.observation(fx, fy, C.data);
      const { covariance: P, gain } = filter.steadyState(row, column);
      const S = matmul(matmul(C, P), C, ADJOINT);
      for (let i = 0; i < 6; i++) S.data[14 * i] += 0.5;
      const next = matmul(matmul(A, complex(plus(P.data, matmul(gain, matmul(C, P)).data, -1), 2, 2)), A, ADJOINT).data;
      FRACTIONS.forEach(
        (fraction, l) =>
          (next[6 * l] += (1 - A.data[6 * l] ** 2 - A.data[6 * l + 1] ** 2) * fraction * vonKarman(fx, fy)),
      );
      expect(relativeError(next, P.data)).toBeLessThan(1e-10);
      expect(Math.hypot(...plus(matmul(gain, S).data, matmul(P, C, ADJOINT).data, -1))).toBeLessThan(
        1e-10 * Math.hypot(...P.data),
      );
    }
  });

  test.each([{}, { form: "predictor" }, { reach: 2, window: [7, 5] }] as const)(
    "the Fourier and spatial forms agree as the wind changes, with %o",
    (options) => {
      const [fourier, spatial] = [distributedKalman, spatialKalman].map((create) => create(model, options));
      for (let frame = 0; frame < 50; frame++) {
        for (const filter of [fourier, spatial]) {
          if (frame === 20) filter.setFlow([-1.3, 0.4, 0, 9.25], 0.9);
          if (frame === 25) filter.refreshGain();
          filter.step(frame % 7 === 3 ? undefined : randomVector(filter.measurementLength, frame));
        }
        expect(relativeError(spatial.estimate(frame % 4), fourier.estimate(frame % 4))).toBeLessThan(1e-10);
      }
    },
  );
});

test("it follows the square-root filter once that has settled", () => {
  const dense = denseLayers([3, 4]);
  const reference = kalmanFilter(dense, { covariance: solveRiccati(dense).covariance });
  const filter = distributedKalman(layeredModel([3, 4], FLOW));
  for (let frame = 0; frame < 50; frame++) {
    filter.step(randomVector(72, frame));
    reference.update(randomVector(72, frame));
    reference.predict();
  }
  expect(relativeError(filter.estimate(), reference.state)).toBeLessThan(1e-8);
});

test.each([
  { shape: [1, 17], window: [1, 17], states: 2, outputs: 1 },
  { shape: [19, 1], window: [18, 1], states: 1, outputs: 2 },
  { shape: [2, 11], window: [2, 9], states: 3, outputs: 2 },
  { shape: [5, 4], window: [3, 4], states: 2, outputs: 3 },
])(
  "any system on $shape, with coloured noise, gaps, a hook and a readout, is its dense twin",
  ({ shape, window, states, outputs }) => {
    const [A, C, T] = [randomTaps(states, states, 1, 0.25), randomTaps(outputs, states, 2), randomTaps(4, states, 3)];
    const Q = covarianceTaps(randomTaps(states, states, 4));
    const R = [...covarianceTaps(randomTaps(outputs, 1, 5)), ...whiteTaps(new Array<number>(outputs).fill(0.2))];
    const model: ShiftInvariantModel = {
      shape,
      states,
      outputs,
      transition: responseOf(A, states),
      observation: responseOf(C, states),
      processNoise: responseOf(Q, states),
      measurementNoise: responseOf(R, outputs),
      readout: { channels: 4, response: responseOf(T, states) },
    };
    const [transition, observation, readout] = [
      denseOf(A, states, states, shape),
      denseOf(C, outputs, states, shape),
      denseOf(T, 4, states, shape),
    ];
    const steady = solveRiccati({
      transition,
      observation,
      processNoise: denseOf(Q, states, states, shape),
      measurementNoise: denseOf(R, outputs, outputs, shape),
    });
    const cells = shape[0] * shape[1];
    const inside = Array.from({ length: outputs * cells }, (_, i) => i).filter(
      (i) => i % shape[1] < window[1] && (i % cells) / shape[1] < window[0],
    );
    const mask = inside.map((_, i) => Number(i % 5 !== 2));
    const spread = (values: Float64Array): Float64Array =>
      new Float64Array(outputs * cells).map((_, i) => values[inside.indexOf(i)] ?? 0);
    function alterInnovation(innovation: Float64Array | Float32Array, measurements: ArrayLike<number>): void {
      innovation.forEach((value, i) => (innovation[i] = value + (Number.isNaN(measurements[i]) ? 0.1 * i : 0)));
    }

    for (const [create, precision] of [
      [distributedKalman, "float64"],
      [spatialKalman, "float64"],
      [distributedKalman, "float32"],
      [spatialKalman, "float32"],
    ] as const) {
      const tolerance = precision === "float32" ? 3e-5 : 1e-10;
      const filter = create(model, { window, mask, alterInnovation, precision });
      let state: Float64Array = new Float64Array(states * cells);
      for (let frame = 0; frame < 6; frame++) {
        const y = randomVector(inside.length, frame).fill(NaN, frame, frame + 1);
        filter.step(frame === 3 ? undefined : y);
        const modelled = times(observation, state);
        const innovation = y.map((value, i) => (mask[i] && i !== frame ? value - modelled[inside[i]] : 0.1 * i));
        if (frame !== 3) state = plus(state, times(steady.gain, spread(innovation)));
        for (let ahead = 0, later = state; ahead < 5; ahead++, later = times(transition, later)) {
          const expected = times(readout, later);
          expect(relativeError(filter.estimate(ahead), expected)).toBeLessThan(tolerance);
          expect(
            relativeError(filter.estimateChannel(3, ahead, new Float64Array(cells)), expected.subarray(3 * cells)),
          ).toBeLessThan(tolerance);
        }
        const explained = times(observation, times(steady.gain, spread(innovation)));
        expect(
          relativeError(
            filter.explain(innovation, innovation),
            inside.map((i) => explained[i]),
          ),
        ).toBeLessThan(tolerance);
        state = times(transition, state);
      }
      expect(filter.spectralRadius() / steady.spectralRadius).toBeCloseTo(1, 4);
    }
  },
);

test("a ramp carries a field downwind by any fraction of a frame, and fades the Nyquist frequency by a cosine", () => {
  const filter = distributedKalman(layeredModel([5, 6], { damping: DAMPING, winds: WINDS }));
  filter.step(randomVector(180, 1));
  const spectrum = fft({ data: filter.estimate(0).subarray(30), shape: [5, 6] }).data;
  for (const ahead of [0.4, 1, 3.5]) {
    const moved = new Float64Array(60);
    for (let cell = 0; cell < 30; cell++) {
      const isNyquist = cell % 6 === 3;
      const angle =
        -2 *
        Math.PI *
        ahead *
        ((isNyquist ? 0 : signed(cell % 6, 6) * WINDS[2]) + signed(Math.floor(cell / 6), 5) * WINDS[3]);
      const fading = Math.cos(Math.PI * WINDS[2]) ** Math.floor(ahead) * Math.cos(Math.PI * WINDS[2] * (ahead % 1));
      const size = DAMPING[1] ** ahead * (isNyquist ? fading : 1);
      const [re, im] = spectrum.subarray(2 * cell);
      moved.set(
        [size * (re * Math.cos(angle) - im * Math.sin(angle)), size * (re * Math.sin(angle) + im * Math.cos(angle))],
        2 * cell,
      );
    }
    const expected = ifft(complex(moved, 5, 6)).data.filter((_, i) => i % 2 === 0);
    expect(relativeError(filter.estimateChannel(1, ahead, new Float64Array(30)), expected)).toBeLessThan(1e-12);
  }
});

test("four aliases make a field twice as fine as the grid, which half a cell of wind moves by one of its own cells", () => {
  const corners = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ];
  const aliasesOf = (fx: number, fy: number): number[][] => corners.map(([x, y]) => [fx - (fx >= 0 ? x : -x), fy - y]);
  const readingAt = (offsets: number[][]) => (fx: number, fy: number, out: Float64Array) =>
    out.set(
      offsets.flatMap(([x, y]) =>
        aliasesOf(fx, fy).flatMap(([u, v]) => [
          Math.cos(Math.PI * (u * x + v * y)),
          Math.sin(Math.PI * (u * x + v * y)),
        ]),
      ),
    );
  const filter = distributedKalman({
    shape: [3, 5],
    states: 4,
    outputs: 1,
    transition: { damping: 0.9, winds: corners.flatMap(() => [0.5, -0.5]), aliases: corners.flat() },
    observation: readingAt([[0, 0]]),
    stateSpectrum: (fx, fy, out) => out.set(aliasesOf(fx, fy).map(([u, v]) => 1 / (0.1 + u * u + v * v) / 4)),
    measurementNoise: 0.3,
    readout: { channels: 4, response: readingAt(corners) },
  });

  // The same system, dense on the 6 x 10 grid.
  const fine = Array.from({ length: 60 }, (_, cell) => [cell % 10, Math.floor(cell / 10)]);
  const power = ([x, y]: number[]): number => 1 / (0.1 + (2 * signed(x, 10)) ** 2 + (2 * signed(y, 6)) ** 2);
  const lags = fine.map(([dx, dy]): Tap => [
    0,
    0,
    dx,
    dy,
    fine.reduce(
      (sum, f) => sum + (0.19 / 60) * power(f) * Math.cos(2 * Math.PI * ((f[0] * dx) / 10 + (f[1] * dy) / 6)),
      0,
    ),
  ]);
  const cellsAt = ([x, y]: number[]): number[] =>
    Array.from({ length: 15 }, (_, cell) => (2 * Math.floor(cell / 5) + y) * 10 + 2 * (cell % 5) + x);
  const dense = {
    transition: denseOf([[0, 0, -1, 1, 0.9]], 1, 1, [6, 10]),
    observation: {
      data: Float64Array.from(cellsAt([0, 0]).flatMap((at) => fine.map((_, cell) => Number(cell === at)))),
      shape: [15, 60],
    },
    processNoise: denseOf(lags, 1, 1, [6, 10]),
    measurementNoise: denseOf(whiteTaps([0.3]), 1, 1, [3, 5]),
  };
  const reference = kalmanFilter(dense, { covariance: solveRiccati(dense).covariance });
  for (let frame = 0; frame < 5; frame++) {
    filter.step(randomVector(15, frame));
    reference.update(randomVector(15, frame));
    reference.predict();
  }
  expect(
    relativeError(
      filter.estimate(),
      corners.flatMap(cellsAt).map((cell) => reference.state[cell]),
    ),
  ).toBeLessThan(1e-9);
});

test("a transition that all states share gives the same gain from the smaller equation", () => {
  const solver = frequencySolver(7, 3);
  const [record] = solver.records();
  const gram = (size: number, seed: number): Float64Array => {
    const root = complex(randomVector(2 * size * size, seed), size, size);
    return matmul(root, root, ADJOINT).data;
  };
  for (let i = 0; i < 7; i++) record.transition.set([0.79, -0.6], 16 * i);
  record.observation.set(randomVector(42, 1));
  record.processNoise.set(gram(7, 2));
  record.measurementNoise.set(gram(3, 3));
  solver.solve();
  const [gain, precision] = [record.gain.slice(), record.innovationPrecision.slice()];
  solver.solve({ needsCovariance: true });
  const cross = matmul(complex(record.covariance, 7, 7), complex(record.observation, 3, 7), ADJOINT);
  expect(relativeError(gain, record.gain)).toBeLessThan(1e-10);
  expect(relativeError(matmul(cross, complex(precision, 3, 3)).data, gain)).toBeLessThan(1e-10);
});

test("a reach keeps the middle of the gain's kernel, and cuts the cost in space", () => {
  const model = layeredModel([9, 12], FLOW);
  const [whole, cut] = [undefined, 2].map((reach) => spatialKalman(model, { reach }));
  for (const filter of [whole, cut]) filter.step(new Float64Array(648).fill(1, 108, 109));
  const isNear = (at: number): boolean =>
    Math.abs(9 * signed(Math.floor(at / 12), 9)) < 2.5 && Math.abs(12 * signed(at, 12)) < 2.5;
  expect(
    relativeError(
      cut.estimate(0),
      whole.estimate(0).map((entry, at) => (isNear(at) ? entry : 0)),
    ),
  ).toBeLessThan(1e-12);
  // Four taps for each of Fried's 12 blocks and each layer's shift, and 25 for each block of the gain.
  expect(cut.multiplyAdds).toBe(108 * (4 * 12 + 4 * 2 + 25 * 12));
});
