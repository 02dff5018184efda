import { InputError, NumericalError } from "@ao/core";
import {
  distributedKalman,
  type DistributedKalmanOptions,
  type ShiftInvariantModel,
  spatialKalman,
  withinPhaseMargin,
} from "@ao/kalman";
import { expect, test } from "vitest";
import { bytesPerCall, randomVector } from "../../../tooling/test/helpers.js";
import { layeredModel } from "./support.js";

const MODEL = layeredModel([4, 6], { damping: 0.9, shift: "bilinear" });
const constant = (values: number[]) => (_fx: number, _fy: number, out: Float64Array) => out.set(values);
const NOISY = { stateSpectrum: undefined, processNoise: constant([1, 0, 0, 0, 0, 0, 1, 0]) };

test.each<[Partial<ShiftInvariantModel>, DistributedKalmanOptions, RegExp]>([
  [{ shape: [8] }, {}, /shape is \(8\), expected whole numbers of rows and columns/],
  [{ states: 0 }, {}, /states is 0/],
  [{ transition: undefined }, {}, /transition is undefined/],
  [{ transition: { damping: 1.1 } }, {}, /damping holds 1.1/],
  [{ transition: { damping: [0.9] } }, {}, /damping has length 1, expected 2/],
  [{ transition: { damping: 0.9, winds: [0, 0, NaN, 0] } }, {}, /winds holds NaN at index 2/],
  [{ transition: { damping: 0.9, aliases: [0, 0, 2, 0] } }, {}, /aliases holds 2/],
  [{ transition: constant([]) }, {}, /stateSpectrum needs a flow/],
  [{ stateSpectrum: undefined }, {}, /neither processNoise nor stateSpectrum/],
  [
    { stateSpectrum: (fx, fy, out) => out.fill(1 / Math.hypot(fx, fy)) },
    {},
    /stateSpectrum gives Infinity at index 0 at the frequency \(0, 0\)/,
  ],
  [{ stateSpectrum: constant([1, -1]) }, {}, /stateSpectrum gives -1/],
  [
    { ...NOISY, processNoise: constant([1, 0, 2, 0, 2, 0, 1, 0]) },
    {},
    /process noise at .* not Hermitian and positive/,
  ],
  [
    { ...NOISY, processNoise: constant([1, 0, 0, 0.5, 0, 0.5, 1, 0]) },
    {},
    /process noise at .* not Hermitian and positive/,
  ],
  [{ measurementNoise: 0 }, {}, /measurementNoise holds 0, expected a positive variance/],
  [{ measurementNoise: constant([1]) }, {}, /measurement noise at .* positive definite/],
  [{}, { window: [5, 6] }, /window is \(5, 6\), expected at most the grid's \(4, 6\)/],
  [{}, { mask: [1] }, /mask has length 1, expected 144/],
  [{}, { reach: -1 }, /reach is -1/],
])("a bad model or option is refused (%#)", (change, options, message) => {
  const create = () => distributedKalman({ ...MODEL, ...change }, options);
  expect(create).toThrow(expect.objectContaining({ code: "input", message: expect.stringMatching(message) as string }));
});

test("piston is not observed, so frozen flow with no damping has no steady state", () => {
  const create = () => distributedKalman({ ...MODEL, ...NOISY, transition: { damping: 1 } });
  expect(create).toThrow(NumericalError);
  expect(create).toThrow(/No stable filter was found at the frequency \(0, 0\)/);
});

test("what a form cannot do is refused by name", () => {
  const general = distributedKalman({ ...MODEL, ...NOISY, transition: constant([0.5]) });
  expect(() => general.setFlow([0, 0, 0, 0])).toThrow(/no winds to change/);
  expect(() => general.estimate(1.5)).toThrow(/expected a whole number/);
  expect(() => spatialKalman(MODEL).estimate(1.5)).toThrow(/expected a whole number/);
  expect(() => spatialKalman({ ...MODEL, transition: { damping: 0.9 } })).toThrow(/expected "bilinear"/);
  expect(() => withinPhaseMargin([0.1])).toThrow(InputError);
});

test("a refused call leaves the state, the flow and the gain as they were", () => {
  let isBroken = false;
  const model: ShiftInvariantModel = {
    ...MODEL,
    stateSpectrum: (_fx, fy, out) => out.fill(isBroken ? 1 / (0.5 - fy) : 1),
  };
  const alterInnovation = (innovation: Float64Array): void => void (isBroken && innovation.fill(NaN, 143));
  const [filter, twin] = [0, 1].map(() => distributedKalman(model, { alterInnovation }));
  const y = randomVector(144, 1);
  filter.step(y);
  expect(() => filter.step(y.slice().fill(-Infinity, 7, 8))).toThrow(/infinite at index 7/);
  expect(() => filter.step(y.subarray(1))).toThrow(/length 143, expected 144/);
  expect(() => filter.setFlow([1, 1, 1, 1], 2)).toThrow(InputError);
  expect(() => filter.estimate(-1)).toThrow(/ahead is -1/);
  expect(() => filter.steadyState(4, 0)).toThrow(/outside the grid/);
  isBroken = true;
  expect(() => filter.step(y)).toThrow(/alterInnovation made it so/);
  expect(() => filter.refreshGain()).toThrow(/gives Infinity/);
  isBroken = false;
  for (const each of [filter, twin, twin]) each.step(y);
  expect(filter.estimate(2)).toEqual(twin.estimate(2));
});

test("a refreshed gain is that of a new filter, and follows the model's functions", () => {
  let power = 1;
  const model: ShiftInvariantModel = { ...MODEL, stateSpectrum: (_fx, _fy, out) => out.fill(power) };
  const filter = distributedKalman(model, { form: "predictor" });
  const transition = { damping: [0.8, 0.95], winds: [0.3, -0.1, 0, 0.7], shift: "bilinear" } as const;
  filter.estimate(2);
  power = 5;
  filter.setFlow(transition.winds, transition.damping);
  filter.refreshGain();
  const fresh = distributedKalman({ ...model, transition }, { form: "predictor" });
  for (const each of [filter, fresh]) each.step(randomVector(144, 1));
  expect(filter.estimate(2)).toEqual(fresh.estimate(2));
});

test("a response that returns its values, and so leaves the filter blind, is refused", () => {
  const model = { ...layeredModel([3, 4], { damping: 0.9 }), observation: () => [1, 0] };
  expect(() => distributedKalman(model)).toThrow(/zero at every frequency; a response must fill `out`/);
});

test("any number of threads gives the same bits", () => {
  const model = layeredModel([24, 20], { damping: 0.99, winds: [0.1, 0.2, -0.3, 0] });
  const [one, two] = [1, 2].map((threads) => {
    const filter = distributedKalman(model, { threads, precision: "float32" });
    const y = randomVector(filter.measurementLength, 1);
    for (let frame = 0; frame < 500; frame++) filter.step(y);
    return [...filter.estimate(2.5), filter.spectralRadius()];
  });
  expect(two).toEqual(one);
});

test("a frame allocates nothing", () => {
  const setup = `
    import { distributedKalman, kalmanFilter, spatialKalman } from "@ao/kalman";
    const ones = (fx, fy, out) => out.fill(1);
    const transition = { damping: 0.9, shift: "bilinear" };
    const model = { shape: [2, 3], states: 1, outputs: 1, transition, observation: ones, stateSpectrum: ones, measurementNoise: 1 };
    const filters = [distributedKalman(model), spatialKalman(model)];
    const one = { data: Float64Array.of(0.9), shape: [1, 1] };
    const dense = kalmanFilter({ transition: one, observation: one, processNoise: one, measurementNoise: one }, { covariance: one });
    const [y, out, winds] = [6, 6, 2].map((length) => new Float64Array(length).fill(0.3));
    const call = () => {
      for (let i = 0; i < 2; i++) {
        if (filters[i].isStable(winds, 1, 3)) filters[i].setFlow(winds);
        filters[i].step(y);
        filters[i].estimate(2, out);
      }
      dense.predict();
      dense.update(one.data);
    };`;
  expect(bytesPerCall(setup)).toBeLessThan(1);
});
