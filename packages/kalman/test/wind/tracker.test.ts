import { createRandom } from "@ao/core";
import { createWindTracker, estimateWind } from "@ao/kalman";
import { expect, test } from "vitest";
import { frozenLayer, sequence, vectorError } from "../../../../examples/kalman-wind/sky.js";
import { bytesPerCall } from "../../../../tooling/test/helpers.js";

const shape = [32, 40];
const screens = [0, 1, 2].map((seed) => frozenLayer(shape, seed));
const skyAt = (winds, k) => (layer) => screens[layer](k * winds[layer][0], k * winds[layer][1]);
const windOf = (values, layer) => values.subarray(2 * layer, 2 * layer + 2);

test("each layer's wind is followed in m/s, be it many cells in a lag", () => {
  const [winds, pitch] = [
    [
      [0.02, -0.01],
      [-0.3, 0.1],
      [0.2, 0.7],
    ],
    [0.5, 0.4, 0.25],
  ];
  const tracker = createWindTracker({
    shape,
    layers: 3,
    pitch,
    frameRate: 500,
    lag: 8,
    smoothing: 0.97,
    periodic: true,
  });
  for (let k = 0; k < 400; k++) tracker.step(skyAt(winds, k));
  winds.forEach((wind, l) => {
    expect(vectorError(windOf(tracker.shifts, l), wind)).toBeLessThan(0.01);
    expect(
      vectorError(
        windOf(tracker.winds, l),
        wind.map((cells) => cells * pitch[l] * 500),
      ),
    ).toBeLessThan(0.01);
    expect(tracker.quality[l]).toBeGreaterThan(0.95);
  });
});

test("without bias correction it is the low-passed fit of the last N pairs", () => {
  const frames = sequence(33, shape, (k) => skyAt([[0.05, -0.03]], k)(0));
  const cells = shape[0] * shape[1];
  const options = { lag: 4, correctBias: false };
  const tracker = createWindTracker({ shape, ...options, samples: 3, smoothing: 0.95 });
  let expected = [0, 0];
  for (let k = 0; k < 33; k++) {
    tracker.step(frames.data.subarray(k * cells, (k + 1) * cells));
    if (k === 0 || k % 4 !== 0) continue;
    const soFar = { data: frames.data.subarray(0, (k + 1) * cells), shape: [k + 1, ...shape] };
    const { wind } = estimateWind(soFar, { ...options, samples: Math.min(3, k / 4) });
    expected = expected.map((value, axis) => 0.95 ** 4 * value + (1 - 0.95 ** 4) * wind[axis]);
  }
  expect(vectorError(tracker.winds, expected)).toBeLessThan(1e-10);
});

test("layers are read in turn, and an update falls due every so many frames that were taken in", () => {
  const tracker = createWindTracker({ shape, layers: 5, lag: 3, updateEvery: 2 });
  const layer = screens[0](0, 0);
  const log = Array.from({ length: 4 }, () => {
    const read = [];
    tracker.skip();
    return [tracker.step((l) => read.push(l) && layer), ...read];
  });
  expect(log).toEqual([
    [false, 0, 3],
    [true, 1, 4],
    [false, 2],
    [true, 0, 3],
  ]);
});

test.each([
  ["at random", (_, random) => random.uniform() < 0.4],
  ["in step with the lag", (k) => k % 4 === 0],
  ["in long runs", (k) => k % 100 >= 45 && k % 100 < 90],
])("frames dropped %s leave the wind right", (_, isDropped) => {
  const [winds, random] = [[[0.11, -0.2]], createRandom(1)];
  const tracker = createWindTracker({ shape, lag: 4, smoothing: 0.93 });
  for (let k = 0; k < 300; k++) {
    if (isDropped(k, random)) tracker.skip();
    else tracker.step(skyAt(winds, k));
  }
  expect(vectorError(tracker.winds, winds[0])).toBeLessThan(0.015);
});

test("garbage brings the quality down and keeps the wind bounded, and a new wind is found after it", () => {
  const tracker = createWindTracker({ shape, lag: 4, smoothing: 0.9, maxSpeed: 0.5, winds: [0.1, 0.05] });
  const [random, garbage] = [createRandom(2), new Float64Array(shape[0] * shape[1])];
  for (let k = 0; k < 40; k++) tracker.step(skyAt([[0.1, 0.05]], k));
  expect(tracker.quality[0]).toBeGreaterThan(0.95);
  for (let k = 0; k < 4; k++) tracker.skip();
  const before = tracker.winds.slice();
  for (const value of [NaN, Infinity, 1e300, -Infinity]) for (let k = 0; k < 12; k++) tracker.step(garbage.fill(value));
  expect(tracker.winds).toEqual(before);
  expect(tracker.quality[0]).toBeLessThan(0.05);
  for (let k = 0; k < 200; k++) {
    const size = 10 ** (60 * random.normal());
    tracker.step(() => random.fillNormal(garbage).map((value) => value * size));
    expect(Math.hypot(...tracker.winds)).toBeLessThan(0.5 + 1e-12);
  }
  expect(tracker.quality[0]).toBeLessThan(0.1);
  for (let k = 0; k < 150; k++) tracker.step(skyAt([[-0.4, -0.2]], k));
  expect(vectorError(tracker.winds, [-0.4, -0.2])).toBeLessThan(0.01);
  for (let k = 0; k < 100; k++) tracker.step(skyAt([[0.6, 0]], k));
  expect(vectorError(tracker.winds, [0.5, 0])).toBeLessThan(0.02);
  tracker.reset();
  expect([...tracker.winds, ...tracker.quality]).toEqual([0.1, 0.05, 0]);
});

test("bad options and frames are refused by name", () => {
  const refused = (options) => expect(() => createWindTracker({ shape, layers: 2, ...options }));
  refused({ shape: [32] }).toThrow(/shape is a list of 1/);
  refused({ smoothing: 1 }).toThrow(/smoothing is 1/);
  refused({ pitch: [0.5] }).toThrow(/pitch has length 1, expected 2/);
  refused({ masks: [[1]] }).toThrow(/masks is a list of 1, expected a list of 2/);
  refused({ winds: [0, 0, 0, NaN] }).toThrow(/winds holds NaN/);
  const tracker = createWindTracker({ shape, layers: 2 });
  expect(() => tracker.step(new Float32Array(1280))).toThrow(/has length 1280, expected 2560/);
  expect(() => tracker.step(() => new Float32Array(5))).toThrow(/has length 5, expected 1280/);
});

test("a frame of the adaptive filter, with its tracker, allocates nothing", () => {
  const setup = `
    import { adaptiveKalman } from "@ao/kalman";
    const model = { shape: [8, 8], states: 1, outputs: 1, transition: { damping: 0.9 }, measurementNoise: 0.1 };
    const one = (fx, fy, out) => (out[0] = 1);
    const tracking = { lag: 1, updateEvery: 2, patch: 4 };
    const create = () => adaptiveKalman({ ...model, observation: one, stateSpectrum: one }, { form: "predictor", tracking });
    const [whole, gappy] = [create(), create()];
    const wave = (k) => Float64Array.from({ length: 64 }, (_, i) => Math.sin((Math.PI / 4) * (i - k / 8)) + Math.cos(i * i + k) / 9);
    const frames = Array.from({ length: 64 }, (_, k) => (k % 7 === 3 ? undefined : wave(k)));
    const cut = frames.map((frame) => frame?.slice().fill(NaN, 0, 9));
    let k = 0;
    function call() {
      whole.step(frames[k % 64]);
      gappy.step(cut[k++ % 64]);
    }`;
  expect(bytesPerCall(setup, 4000)).toBeLessThan(1);
});
