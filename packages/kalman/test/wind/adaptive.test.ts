import { createRandom } from "@ao/core";
import { adaptiveKalman, distributedKalman } from "@ao/kalman";
import { expect, test } from "vitest";
import { vectorError } from "../../../../examples/kalman-wind/sky.js";
import {
  errorVariance,
  framesOf,
  modelOf,
  oneLayer,
  pupilMask,
  withoutTilt,
} from "../../../../examples/kalman-wind/telescope.js";
import { randomVector, relativeError } from "../../../../tooling/test/helpers.js";
import { Updater } from "../../src/wind/adaptive/updater.js";

const shape = [16, 20];
const quick = { lag: 4, smoothing: 0.9, updateEvery: 8 };
const twoLayers = {
  shape,
  noise: 0.1,
  stars: [
    [0, 0],
    [1, 0],
    [0, 1],
  ],
  layers: [
    { fraction: 0.7, height: 0, wind: [0.1, 0.03] },
    { fraction: 0.3, height: 3, wind: [-0.12, 0.2] },
  ],
};
const trueWinds = twoLayers.layers.flatMap(({ wind }) => wind);
const frames = [...framesOf(twoLayers, 300, 1)];
const model = modelOf(twoLayers, { damping: 0.98 });

/** The mean error of the prediction over the last 40 frames. */
function run(filter, sequence, isDropped) {
  let error = 0;
  sequence.forEach(({ slopes, phase }, k) => {
    if (k >= sequence.length - 40) error += errorVariance(phase, filter.estimate()) / 40;
    filter.step(isDropped?.(k) ? (k % 2 ? undefined : slopes.map(() => NaN)) : slopes);
  });
  return error;
}

/** By how much the state grows in so many frames of zeros. */
function growth(filter, count) {
  const zeros = new Float64Array(filter.measurementLength);
  filter.step(randomVector(zeros.length, 1));
  const before = Math.hypot(...filter.estimate());
  for (let k = 0; k < count; k++) filter.step(zeros);
  return Math.hypot(...filter.estimate()) / before;
}

test("it learns two layers' winds in m/s through dropped frames, and closes the gap to the filter that knows them", () => {
  const isDropped = (k) => k % 9 === 4;
  const filter = adaptiveKalman(model, { precision: "float32", tracking: { ...quick, pitch: 0.5, frameRate: 200 } });
  const known = distributedKalman(modelOf(twoLayers, { damping: 0.98, winds: trueWinds }));
  const [adaptive, best, still] = [filter, known, distributedKalman(model)].map((each) => run(each, frames, isDropped));
  expect((still - adaptive) / (still - best)).toBeGreaterThan(0.95);
  for (const winds of [filter.winds, filter.appliedWinds])
    expect(
      relativeError(
        winds,
        trueWinds.map((w) => 100 * w),
      ),
    ).toBeLessThan(0.03);
  expect(Math.min(...filter.quality)).toBeGreaterThan(0.9);
  expect([filter.refusals, filter.restarts]).toEqual([0, 0]);
});

test("a refreshed gain is the gain of the applied winds, and a reset undoes it", () => {
  const filter = adaptiveKalman(model, { refreshGain: true, tracking: { ...quick, updateEvery: 50 } });
  const innovation = randomVector(filter.measurementLength, 2);
  const explained = (each) => each.explain(innovation, innovation.slice());
  const [designed, still] = [distributedKalman(model), explained(filter)];
  const error = run(filter, frames.slice(0, 120));
  designed.setFlow(filter.appliedWinds);
  designed.refreshGain();
  expect(relativeError(explained(filter), explained(designed))).toBeLessThan(1e-12);
  expect(relativeError(explained(filter), still)).toBeGreaterThan(0.01);
  filter.reset();
  expect(run(filter, frames.slice(0, 120))).toBe(error);
});

test("with one damping, the gain for no wind keeps the radius within the damping for any winds", () => {
  const filter = distributedKalman(model);
  for (let seed = 0; seed < 10; seed++) expect(filter.spectralRadius(randomVector(4, seed))).toBeLessThan(0.98 + 1e-9);
});

test("in a wind far too fast for the predictor's gain, it reports the wind but applies only what is stable", () => {
  const scene = oneLayer(shape, [0.6, -0.5]);
  const filter = adaptiveKalman(modelOf(scene), { form: "predictor", tracking: quick });
  expect(distributedKalman(modelOf(scene), { form: "predictor" }).spectralRadius([0.6, -0.5])).toBeGreaterThan(1.1);
  for (const { slopes } of framesOf(scene, 200, 2)) {
    filter.step(slopes);
    expect(filter.spectralRadius()).toBeLessThan(1);
  }
  expect(vectorError(filter.winds, [0.6, -0.5])).toBeLessThan(0.02);
  expect(Math.hypot(...filter.appliedWinds)).toBeGreaterThan(0.2);
  expect(filter.refusals).toBeGreaterThan(0);
  expect(filter.restarts).toBe(0);
});

/** On a pupil 12 cells across, these winds make the filter with the gain for no wind diverge. */
const sheared = {
  shape: [24, 24],
  noise: 0.3,
  stars: [
    [0, 0],
    [1, 0],
    [0, 1],
    [-1, -1],
  ],
  layers: [
    { fraction: 0.6, height: 0, wind: [0.04, 0.01] },
    { fraction: 0.25, height: 2, wind: [-0.06, 0.08] },
    { fraction: 0.15, height: 4, wind: [0.12, -0.06] },
  ],
};
const [shearedModel, pupil] = [modelOf(sheared, { damping: 0.98 }), pupilMask(sheared, 12)];
const shearedWinds = sheared.layers.flatMap(({ wind }) => wind);
const wholeSlopes = Array.from(framesOf(sheared, 320, 1), ({ slopes }) => slopes);
const shearedSlopes = wholeSlopes.map((slopes) => {
  const inside = slopes.slice();
  for (let i = 0; i < inside.length; i++) if (!pupil[i]) inside[i] = NaN;
  return inside;
});

test.each(["a mask", "NaN"])(
  "it refuses winds that a pupil, given as %s, makes unstable though each frequency is stable",
  (given) => {
    const options = { precision: "float32", alterInnovation: given === "NaN" ? undefined : withoutTilt(sheared) };
    const unchecked = distributedKalman(shearedModel, { ...options, mask: pupil });
    unchecked.setFlow(shearedWinds);
    expect(unchecked.isStable()).toBe(true);
    expect(growth(unchecked, 400)).toBeGreaterThan(3);

    const mask = given === "NaN" ? undefined : pupil;
    const filter = adaptiveKalman(shearedModel, { ...options, mask, tracking: { ...quick, patch: 10 } });
    for (const slopes of shearedSlopes) filter.step(slopes);
    expect(filter.refusals).toBeGreaterThan(0);
    expect(filter.restarts).toBe(0);
    expect(Math.hypot(...filter.appliedWinds)).toBeGreaterThan(0.02);
    unchecked.reset();
    unchecked.setFlow(filter.appliedWinds);
    expect(growth(unchecked, 400)).toBeLessThan(0.2);
  },
);

test("first winds are judged like any others, and are given up when a pupil appears", () => {
  const windy = modelOf(sheared, { damping: 0.98, winds: shearedWinds });
  const options = { precision: "float32", tracking: quick };
  expect(Math.hypot(...adaptiveKalman(windy, { ...options, mask: pupil }).appliedWinds)).toBe(0);
  // A dead cell makes gaps persist from the start, so that the pupil only spreads them.
  for (const deadCells of [0, 1]) {
    const filter = adaptiveKalman(windy, options);
    expect([...filter.appliedWinds]).toEqual(shearedWinds);
    for (const slopes of wholeSlopes.slice(0, deadCells ? 170 : 10))
      filter.step(slopes.slice().fill(NaN, 0, deadCells));
    expect(relativeError(filter.appliedWinds, shearedWinds)).toBeLessThan(0.2);
    for (const slopes of shearedSlopes.slice(170, 180)) filter.step(slopes);
    expect(Math.hypot(...filter.appliedWinds)).toBe(0);
  }
});

test("it refuses winds that dropped frames make unstable though each frequency is stable", () => {
  const scene = { ...sheared, shape: [8, 8], noise: 0.001, stars: [[0, 0]] };
  const windy = modelOf(scene, { damping: 0.995, winds: [-0.22, -0.13, -0.01, 0.03, 0.22, 0.01] });
  const noise = [0, 1, 2].map((seed) => randomVector(128, seed));
  function sizeAfter(filter, count) {
    for (let k = 0; k < count; k++) filter.step(k % 5 ? undefined : noise[k % 3]);
    return Math.hypot(...filter.estimate());
  }
  const unchecked = distributedKalman(windy);
  expect(unchecked.isStable()).toBe(true);
  expect(sizeAfter(unchecked, 400)).toBeGreaterThan(1e6);
  // So slow a low-pass filter holds the estimates at the first winds.
  const filter = adaptiveKalman(windy, { refreshGain: true, tracking: { smoothing: 1 - 1e-12 } });
  expect(sizeAfter(filter, 3200)).toBeLessThan(1e3);
  expect([filter.refusals, filter.restarts]).toEqual([1, 0]);
});

test("after two refusals the winds in use are tried again, and given up only if they are unstable", () => {
  const filter = distributedKalman(modelOf(oneLayer([4, 4], [0, 0])));
  const updater = new Updater(filter, false);
  const verdicts = ["stable", "unstable", "marginal", "marginal", "unstable", "unstable", "unstable"];
  const log = verdicts.map((verdict, k) => {
    let tried;
    updater.propose([k ? 2 : 1, 0], { isFallible: true, open: ([x]) => (tried = x), advance: () => verdict });
    updater.advance();
    return `${tried} ${filter.winds[0]}`;
  });
  expect(log).toEqual(["1 1", "2 1", "1.5 1", "1 1", "1.25 1", "1.125 1", "1 0"]);
});

test("it learns the speed of a dye along a ring of pipe, from blurred readings", () => {
  const [cells, speed] = [64, -0.27];
  const blur = (f) => Math.exp(-8 * f * f);
  const phases = randomVector(16, 4);
  const dye = (frame, gainAt) =>
    new Float64Array(cells).map((_, x) =>
      phases.reduce((sum, phase, k) => {
        const f = (k + 1) / cells;
        return sum + gainAt(f) * Math.cos(2 * Math.PI * (f * (x - speed * frame) + phase));
      }, 0),
    );
  const filter = adaptiveKalman(
    {
      shape: [1, cells],
      states: 1,
      outputs: 1,
      transition: { damping: 0.99 },
      observation: (fx, fy, out) => (out[0] = blur(fx)),
      stateSpectrum: (fx, fy, out) => out.fill(16),
      measurementNoise: 0.01,
    },
    { tracking: quick },
  );
  for (let frame = 0; frame < 120; frame++) filter.step(dye(frame, blur));
  expect(vectorError(filter.appliedWinds, [speed, 0])).toBeLessThan(0.01);
  expect(
    relativeError(
      filter.estimate(5),
      dye(124, () => 0.99 ** 5),
    ),
  ).toBeLessThan(0.02);
});

test("garbage never makes it unstable, and it recovers afterwards", () => {
  const filter = adaptiveKalman(model, {
    precision: "float32",
    form: "predictor",
    tracking: { ...quick, smoothing: 0.8 },
  });
  const random = createRandom(3);
  for (let k = 0; k < 120; k++) {
    const size = k % 30 === 29 ? 3e37 : 10 ** (3 * random.normal());
    filter.step(
      frames[(k * k) % 300].slopes.map((value) => (random.uniform() < 0.1 ? NaN : size * Math.sin(1e3 * value))),
    );
    if (k % 8 === 0) expect(filter.spectralRadius()).toBeLessThan(1);
  }
  expect(() => filter.step(frames[0].slopes.map(() => Infinity))).toThrow(/infinite at index 0/);
  const clean = adaptiveKalman(model, { form: "predictor", tracking: quick });
  expect(run(filter, frames)).toBeLessThan(1.2 * run(clean, frames));
  expect(filter.restarts).toBeGreaterThan(0);
});

test("models whose winds it cannot learn are refused by name", () => {
  const refused = (changes, options = {}) => expect(() => adaptiveKalman({ ...model, ...changes }, options));
  const fill = (fx, fy, out) => out.fill(0);
  refused({ transition: fill, stateSpectrum: undefined, processNoise: fill }).toThrow(/transition is a function/);
  refused({ readout: { channels: 1, response: fill } }).toThrow(/has a readout/);
  refused({ transition: { damping: [0.9, 1] } }).toThrow(/damping reaches 1/);
  refused({ transition: { damping: 0.9, winds: [0, 0] } }).toThrow(/winds has length 2, expected 4/);
  refused({}, { mask: new Array(6 * 16 * 20).fill(false) }).toThrow(/mask holds false/);
  expect(() => adaptiveKalman(modelOf(sheared), { reach: 1 })).toThrow(/reach is 1, which makes the filter unstable/);
  refused({}, { tracking: { layers: 2 } }).toThrow(/"layers"/);
  refused({}, { tracking: { updateEvery: 0 } }).toThrow(/updateEvery is 0/);
});
