import { createRandom, InputError } from "@ao/core";
import { createSimulation } from "@ao/optics";
import { truthOf } from "@ao/optics/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { addFiltered, noiseGain } from "../src/budget/filter.js";
import { GridTransform } from "../src/budget/grid-transform.js";
import { PupilSpace } from "../src/budget/probes.js";
import { residualMeasure } from "../src/budget/residual.js";
import { takeTrace } from "../src/budget/trace.js";
import { noVariances } from "../src/budget/variances.js";
import { controlLaw } from "../src/control/law.js";
import { createController, errorBudget } from "../src/index.js";
import { exactBudget } from "./budget-oracle.js";
import { lopsided } from "./support.js";

const PARTS = ["tomography", "noise", "fitting", "delay"];
const TARGETS = [{ directionArcsec: [4, -2] }, { directionArcsec: [-12, 8] }];
const ROUGH = { accuracy: 0.05 };

const small = (change = () => ({}), rest = {}) =>
  lopsided((i) => ({ subapertures: 5, ...change(i) }), {
    targets: TARGETS,
    loop: { gain: 1, delay: 3, frameRate: 200 },
    truth: { samples: 3 },
    reconstructor: { method: "dense" },
    ...rest,
  });

const withStar = (system) => ({
  ...system,
  sensors: [...system.sensors, { subapertures: 2, directionArcsec: [10, 20], noiseArcsec: 0.02 }],
});

const expectNear = (actual, expected, fraction) => expect(Math.abs(actual / expected - 1)).toBeLessThan(fraction);

describe("the pieces", () => {
  test("a grid's transform at any frequency is the direct sum", () => {
    const frequency = fc.double({ min: -3, max: 3, noNaN: true });
    const property = fc.property(fc.integer({ min: 1, max: 13 }), frequency, frequency, (size, x, y) => {
      const values = createRandom(size).fillNormal(new Float64Array(size * size));
      const transform = new GridTransform(size);
      transform.load(0, values);
      transform.locate(x, y);
      transform.read(0);
      const phase = (i) =>
        -2 * Math.PI * (x * ((i % size) - transform.origin) + y * (Math.floor(i / size) - transform.origin));
      const [re, im] = [Math.cos, Math.sin].map((wave) =>
        values.reduce((sum, value, i) => sum + value * wave(phase(i)), 0),
      );
      expect(Math.hypot(transform.re - re, transform.im - im)).toBeLessThan(1e-4 * size);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("the loop's transfer function and noise gain are those of its impulse response", () => {
    const gain = fc.double({ min: 0.1, max: 1, noNaN: true });
    const property = fc.property(gain, gain, fc.double({ min: 1, max: 4, noNaN: true }), (a, b, delay) => {
      const impulse = (g) => {
        const commands = (t) => (t < 0 ? 0 : g * (1 - g) ** t);
        const [whole, part] = [Math.floor(delay), delay % 1];
        return Array.from({ length: 300 }, (_, t) => (1 - part) * commands(t - whole) + part * commands(t - whole - 1));
      };
      const loop = { delay, frameRate: 100 };
      const [first, second] = [impulse(a), impulse(b)];
      expect(noiseGain(loop, a, b)).toBeCloseTo(
        first.reduce((sum, value, t) => sum + value * second[t], 0),
        9,
      );
      const out = { re: [0], im: [0] };
      addFiltered(loop, a, [7, -3], { x: [0.9], y: [0.4] }, { re: [0.6], im: [0.8] }, out);
      const phase = (t) => Math.atan2(0.8, 0.6) - (2 * Math.PI * (7 * 0.9 - 3 * 0.4) * t) / 100;
      expect(out.re[0]).toBeCloseTo(
        first.reduce((sum, value, t) => sum + value * Math.cos(phase(t)), 0),
        9,
      );
      expect(out.im[0]).toBeCloseTo(
        first.reduce((sum, value, t) => sum + value * Math.sin(phase(t)), 0),
        9,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 20 });
  });
});

test("the standard error is the size of the actual error, even from six probes", () => {
  const random = createRandom(3);
  const pupil = { size: 100, addDegree: () => [[]] };
  const measure = ({ isProbe }) => [{ ...noVariances(), lagging: isProbe ? 1 + 0.01 * random.normal() : 0 }];
  const scores = Array.from({ length: 1500 }, (_, seed) => {
    const { variances, standardErrors, probes } = takeTrace(pupil, measure, { accuracy: 0.01, seed, onProgress() {} });
    expect(probes).toHaveLength(6);
    return (Math.sqrt(variances[0].lagging) - 1) / standardErrors[0];
  });
  expectNear(Math.hypot(...scores) / Math.sqrt(scores.length), 1, 0.1);
});

describe("each part is that of a dense trace", () => {
  const elongation = { launch: [2, -1], thickness: 20_000, spotArcsec: 0.5 };
  const otherSky = { outerScale: 1e5, layers: [{ altitude: 6000, fraction: 1, windSpeed: 20, windDirectionDeg: 130 }] };
  const systems = {
    "lasers, a low-order star and two mirrors": withStar(
      small(() => ({ elongation }), { mirrors: [{}, { altitude: 9000, pitch: 2 }] }),
    ),
    "turned sensors and MOAO under another sky": small(
      (i) => ({ subapertures: 4 + i, rotationDeg: 25 * i, offset: [0.1 * i, -0.2], altitude: i ? 30_000 : undefined }),
      { mirrors: [{ target: 0 }, { target: 1, actuators: 5 }], truth: { samples: 3, atmosphere: otherSky } },
    ),
  };
  test.each(Object.entries(systems))("%s", (_, system) => {
    const exact = exactBudget(system);
    errorBudget(system).targets.forEach((target, t) => {
      expect(target.standardError).toBeLessThanOrEqual(0.01 * target.total);
      expectNear(target.total, exact[t].total, 0.03);
      expectNear(Math.hypot(...PARTS.map((part) => target[part])), target.total, 1e-12);
      // Where the lag helps, the exact delay error is imaginary.
      const expected = Number.isNaN(exact[t].delay)
        ? {
            ...exact[t],
            delay: 0,
            tomography: Math.sqrt(exact[t].total ** 2 - exact[t].noise ** 2 - exact[t].fitting ** 2),
          }
        : exact[t];
      for (const part of PARTS) expect(Math.abs(target[part] - expected[part]), part).toBeLessThan(0.03 * target.total);
    });
  });
});

test("a direction that is known early takes no more solves, and still shares the fitting error", () => {
  const system = small(undefined, { mirrors: [{}, { altitude: 9000, pitch: 2 }] });
  const truth = truthOf(system);
  const views = truth.targets.map((direction, target) => ({ direction, target }));
  const pupil = new PupilSpace(truth, 15);
  const measure = residualMeasure({ truth, pupil, effort: 0.2 }, controlLaw(system), views, { ranges: [] });
  const [first, second] = [1, 2].map((seed) => ({
    vector: () => pupil.probe(createRandom(seed)),
    degree: 1,
    isProbe: true,
    seed,
  }));
  const [earlier, whole] = [measure(first)[0], measure(second)];
  const [standIn, measured] = measure(second, [earlier]);
  expect(measured).toEqual(whole[1]);
  expect(standIn).toMatchObject({ isStandIn: true, noise: earlier.noise, fitting: measured.fitting });
  expectNear(standIn.lagging - standIn.fitting, earlier.lagging - earlier.fitting, 1e-12);
});

describe("a loop with two gains and a fractional delay", () => {
  const system = withStar(small(undefined, { loop: { frameRate: 60, delay: 1.6, gain: 0.6, lowOrderGain: 0.3 } }));

  test("has the simulation's error and Strehl ratio, where Maréchal's is too low", () => {
    const simulation = createSimulation(system, { seed: 1 });
    const controller = createController(system);
    const commands = new Float64Array(simulation.commandCount);
    for (let frame = 0; frame < 1200; frame++) {
      const { slopes, applied } = simulation.step(commands);
      controller.step(slopes, commands, applied);
    }
    const exposures = simulation.exposure();
    errorBudget(system, { accuracy: 0.02 }).targets.forEach(({ total, strehl, wavelength }, t) => {
      expectNear(total, exposures[t].residual, 0.06);
      expectNear(strehl, exposures[t].strehl, 0.12);
      expect(Math.exp(-(((2 * Math.PI * total) / wavelength) ** 2))).toBeLessThan(0.8 * exposures[t].strehl);
    });
  });
});

test("prediction takes from the delay error, and leaves the tomographic error as it was", () => {
  const layers = [{ altitude: 0, fraction: 1, windSpeed: 20, windDirectionDeg: 70 }];
  const system = small(() => ({ altitude: undefined }), { atmosphere: { r0: 0.14, outerScale: 22, layers } });
  const [plain, predicting] = [false, true].map((predict) => errorBudget(system, { ...ROUGH, predict }).targets[0]);
  expect(predicting.delay).toBeLessThan(0.7 * plain.delay);
  expectNear(predicting.tomography, plain.tomography, 0.01);
});

describe("the map and the curve", () => {
  const targets = [{ directionArcsec: [10, 0] }, { directionArcsec: [-10, 10] }];

  test.each([
    ["shared mirrors", [{}, { altitude: 9000, pitch: 2 }]],
    ["a mirror for each target", [{ target: 0 }, { target: 1 }]],
  ])("the map has the targets' errors at their places, with %s", (_, mirrors) => {
    const system = small((i) => ({ subapertures: 4, directionArcsec: [14 - 3 * i, i * i - 4] }), { targets, mirrors });
    const budget = errorBudget(system, { ...ROUGH, map: { points: 3, radiusArcsec: 10 } });
    const { axisArcsec, total, strehl } = budget.map;
    expect([...axisArcsec]).toEqual([-10, 0, 10]);
    expect(budget.targets[1].total).toBeGreaterThan(1.15 * budget.targets[0].total);
    [5, 6].forEach((index, t) => {
      expectNear(total.data[index], budget.targets[t].total, 0.03);
      expect(strehl.data[index]).toBeCloseTo(budget.targets[t].strehl, 1);
    });
    expect(total.data[7]).toBeGreaterThan(1.03 * total.data[5]);
  });

  test.each([
    ["narrow field, where the low orders are interpolated", 12],
    ["wide one, where they cannot be", 150],
  ])("a finer map has the same values in a %s", (_, radiusArcsec) => {
    const system = small(() => ({ subapertures: 4 }), { targets, mirrors: [{}, { altitude: 9000, pitch: 2 }] });
    const [coarse, fine] = [3, 5].map((points) => errorBudget(system, { ...ROUGH, map: { points, radiusArcsec } }).map);
    coarse.total.data.forEach((total, k) =>
      expectNear(fine.total.data[10 * Math.floor(k / 3) + 2 * (k % 3)], total, radiusArcsec < 100 ? 0.005 : 1e-9),
    );
  });

  test("the layers' shares of the curve add up to the tomographic error (Eq. 40)", () => {
    const system = small(undefined, { targets: TARGETS.slice(0, 1) });
    const { targets, byAltitude } = errorBudget(system, { accuracy: 0.02, altitudes: [200, 4000, 11_000] });
    const shares = [0.6, 0.25, 0.15].map((fraction, k) => Math.sqrt(fraction) * byAltitude.tomography.data[k]);
    expectNear(Math.hypot(...shares), targets[0].tomography, 0.03);
  });
});

test("the completion method's shorter solves add a small part of the accuracy, and a given tolerance is kept", () => {
  const system = small(() => ({ subapertures: 8 }), { targets: TARGETS.slice(0, 1), reconstructor: {} });
  const [own, close] = [undefined, 1e-3].map(
    (tolerance) => errorBudget(system, { ...ROUGH, method: "completion", oversampling: 1, tolerance }).targets[0],
  );
  expect(own.total).not.toBe(close.total);
  expectNear(own.total, close.total, 0.002);
});

test("a seed repeats, whatever else is asked for", () => {
  const system = small((i) => ({ subapertures: 3 + (i % 2) }));
  const { targets } = errorBudget(system, ROUGH);
  expect(errorBudget(system, { ...ROUGH, altitudes: [0], map: { points: 2 } }).targets).toEqual(targets);
  expect(errorBudget(system, { ...ROUGH, seed: 1 }).targets).not.toEqual(targets);
});

test.each([
  [{ acuracy: 0.01 }, /acuracy/],
  [{ iterations: 2 }, /iterations/],
  [{ accuracy: 0 }, /accuracy is 0, expected a fraction/],
  [{ seed: 0.5 }, /seed is 0.5/],
  [{ map: 3 }, /map is 3/],
  [{ map: { points: 1 } }, /map.points is 1/],
  [{ map: { radiusArcsec: NaN } }, /map.radiusArcsec is NaN/],
  [{ altitudes: [] }, /altitudes is/],
  [{ altitudes: [0, -1] }, /altitudes\[1\] is -1/],
  [{ gain: 7 }, /gain is 7/],
])("%j is refused", (options, message) => {
  const attempt = () => errorBudget(small(), options);
  expect(attempt).toThrow(InputError);
  expect(attempt).toThrow(message);
});
