import {
  type DistributedKalman,
  distributedKalman,
  type ShiftInvariantModel,
  solveRiccati,
  withinPhaseMargin,
} from "@ao/kalman";
import { eigenvalues, matmul } from "@ao/linalg";
import { expect, test } from "vitest";
import { vonKarman } from "../../../examples/kalman-wind/sky.js";
import { randomVector } from "../../../tooling/test/helpers.js";
import {
  covarianceTaps,
  denseOf,
  fourPointTaps,
  friedTaps,
  plus,
  randomTaps,
  responseOf,
  STARS,
  whiteTaps,
} from "./support.js";

const ONE_LAYER: ShiftInvariantModel = {
  shape: [64, 64],
  states: 1,
  outputs: 2,
  transition: { damping: 0.99 },
  observation: responseOf(friedTaps([[[0, 0]]]), 1),
  stateSpectrum: (fx, fy, out) => out.fill(vonKarman(fx, fy)),
  measurementNoise: 0.5,
};
const diagonal = (speed: number): number[] => [speed * Math.SQRT1_2, speed * Math.SQRT1_2];

/** The largest |a Ω − K C| of that layer in a diagonal wind. With one state, the Riccati equation is a quadratic. */
function scalarRadius(speed: number, isRealAtNyquist: boolean): number {
  const [a, wind] = [0.99, speed * Math.SQRT1_2];
  const frequencies = Array.from({ length: 64 }, (_, k) => k / 64 - 0.5);
  const isReal = (f: number): boolean => isRealAtNyquist && f === -0.5;
  const radii = frequencies.flatMap((fx) =>
    frequencies.map((fy) => {
      const information = (2 * (1 - Math.cos(2 * Math.PI * fx) * Math.cos(2 * Math.PI * fy))) / 0.5;
      const q = (1 - a * a) * vonKarman(fx, fy) * information;
      const p = (q + a * a - 1 + Math.sqrt((q + a * a - 1) ** 2 + 4 * q)) / 2;
      const size = [fx, fy].reduce((product, f) => product * (isReal(f) ? Math.cos(Math.PI * wind) : 1), 1);
      const angle = [fx, fy].reduce((sum, f) => sum + (isReal(f) ? 0 : 2 * Math.PI * f * wind), 0);
      return a * Math.hypot(size * Math.cos(angle) - p / (1 + p), size * Math.sin(angle));
    }),
  );
  return Math.max(...radii);
}

/** How much the state grows in 200 frames of measuring zero. */
function growth(filter: DistributedKalman): number {
  filter.step(randomVector(filter.measurementLength, 1));
  const before = Math.hypot(...filter.estimate());
  const nothing = new Float64Array(filter.measurementLength);
  for (let frame = 0; frame < 200; frame++) filter.step(nothing);
  return Math.hypot(...filter.estimate()) / before;
}

test("the paper's gain for no wind is stable within its rule, and is reported unstable at half a cell per frame", () => {
  const filter = distributedKalman(ONE_LAYER, { form: "predictor" });
  for (const speed of [0, 0.1, 0.2357, -0.2357]) {
    expect(withinPhaseMargin(diagonal(speed))).toBe(true);
    expect(filter.isStable(diagonal(speed))).toBe(true);
    expect(filter.spectralRadius(diagonal(speed))).toBeLessThan(1);
  }
  expect(withinPhaseMargin([0, 0, ...diagonal(0.2358)])).toBe(false);
  // A ramp that stays complex at the Nyquist frequency would give 1.046, but a real field cannot follow it.
  expect(scalarRadius(0.5, false)).toBeCloseTo(1.046, 3);
  expect(scalarRadius(0.5, true)).toBeCloseTo(1.043, 3);
  expect(filter.spectralRadius(diagonal(0.5))).toBeCloseTo(scalarRadius(0.5, true), 7);
  expect(filter.isStable(diagonal(0.5))).toBe(false);
  expect(filter.isStable()).toBe(true);

  filter.setFlow(diagonal(0.5));
  expect(filter.isStable()).toBe(false);
  expect(growth(filter)).toBeGreaterThan(10);
  filter.refreshGain();
  expect(filter.isStable()).toBe(true);
  expect(growth(filter)).toBeLessThan(0.2);
});

test("the default form is stable in that wind with the same gain", () => {
  const filter = distributedKalman(ONE_LAYER);
  filter.setFlow(diagonal(0.5));
  expect(filter.spectralRadius()).toBeCloseTo(0.99, 7);
  expect(growth(filter)).toBeLessThan(0.2);
});

test.each(["filter", "predictor"] as const)(
  "the radius of the %s form is that of the dense matrix, in any winds",
  (form) => {
    const [shape, damping, designed] = [
      [4, 5],
      [0.999, 0.98],
      [0.1, 0, 0, -0.05],
    ];
    const Q = covarianceTaps(randomTaps(2, 2, 1));
    const transition = { damping, winds: designed, shift: "bilinear" } as const;
    const filter = distributedKalman(
      {
        shape,
        states: 2,
        outputs: 6,
        transition,
        observation: responseOf(STARS, 2),
        processNoise: responseOf(Q, 2),
        measurementNoise: 0.5,
      },
      { form },
    );
    const [A0, C] = [denseOf(fourPointTaps(damping, designed), 2, 2, shape), denseOf(STARS, 6, 2, shape)];
    const measurementNoise = denseOf(whiteTaps(new Array<number>(6).fill(0.5)), 6, 6, shape);
    const { gain } = solveRiccati({
      transition: A0,
      observation: C,
      processNoise: denseOf(Q, 2, 2, shape),
      measurementNoise,
    });
    for (let seed = 0; seed < 6; seed++) {
      const winds = [...randomVector(4, seed).map(Math.tanh)];
      const A = denseOf(fourPointTaps(damping, winds), 2, 2, shape);
      const closed = plus(A.data, matmul(form === "filter" ? A : A0, matmul(gain, C)).data, -1);
      const radius = Math.hypot(...eigenvalues({ data: closed, shape: A.shape }).data.subarray(0, 2));
      expect(filter.spectralRadius(winds)).toBeCloseTo(radius, 7);
      expect(filter.isStable(winds)).toBe(radius < 1);
    }
  },
);

test("the parts of a check cover each frequency once", () => {
  // Only the frequency (¼, ⅓) has a gain, and the wind turns its phase by half a cycle.
  const stateSpectrum = (fx: number, fy: number, out: Float64Array) => out.fill(fx === 0.25 && fy > 0 ? 100 : 0);
  const filter = distributedKalman({ ...ONE_LAYER, shape: [3, 4], stateSpectrum }, { form: "predictor" });
  for (const parts of [1, 3, 5, 20]) {
    const unstable = Array.from({ length: parts }, (_, part) => !filter.isStable([2, 0], part, parts));
    expect(unstable.filter(Boolean)).toHaveLength(1);
  }
});
