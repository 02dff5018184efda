// What the rest of the package asks of an estimator: its transpose, prediction, other corners, and low-order sensors.
import { NumericalError } from "@ao/core";
import { dot, lazy } from "@ao/core/internal";
import { correctionOf, geometryOf, gridIndices } from "@ao/optics/internal";
import { describe, expect, test } from "vitest";
import { randomVector } from "../../../tooling/test/helpers.js";
import { analyticError, createTomography } from "../src/index.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { FAST_METHODS, lopsided, rmsNm, simulate } from "./support.js";

const elongation = { launch: [8, -3], thickness: 20000, spotArcsec: 1 };
const targets = [{ directionArcsec: [4, -2] }, { directionArcsec: [-9, 6] }];
const lasers = lopsided((i) => ({ elongation, offset: [0.08 * i, -0.05 * i], noiseArcsec: 0.04 + 0.01 * i }), {
  targets,
});
const STARS = [
  { subapertures: 2, directionArcsec: [30, -10], noiseArcsec: 0.004, removeModes: ["focus"] },
  { subapertures: 1, directionArcsec: [-25, 20], noiseArcsec: 0.006, rotationDeg: 25 },
];
const shadowed = Array.from({ length: 11 }, (_, y) =>
  Array.from({ length: 11 }, (_, x) => Math.hypot(x - 5, y - 5) < 5.5 && Math.hypot(x - 2, y - 4) > 1.5),
);
const TURNS = [
  { rotationDeg: 90, mask: shadowed },
  { rotationDeg: 180, noiseArcsec: undefined, detector: { photons: 150 } },
  { rotationDeg: -90, removeModes: ["tip", "focus"] },
];
const turned = lasers.sensors.map((sensor, i) => ({ ...sensor, ...TURNS[i] }));
const SYSTEMS = {
  lasers,
  "lasers turned by quarters, and stars": { ...lasers, sensors: [STARS[0], ...turned, STARS[1]] },
};

function estimate(estimator, slopes) {
  const out = new Float64Array(estimator.outputLength);
  return { ...estimator.step(slopes, out), out };
}

describe.each(Object.entries(SYSTEMS))("%s, predicted on the whole pupil's corners", (name, system) => {
  const now = geometryOf(system);
  const geometry = { ...now, horizon: 0.05, corners: correctionOf(system, now).support };
  const [dense, toeplitz, completion] = ["dense", ...FAST_METHODS].map((method) =>
    lazy(() => reconstructorFor(geometry, { method })),
  );
  const estimators = { dense, toeplitz, completion };
  const sky = lazy(() => simulate(system, 8, { frameRate: 20 }));
  const errorNm = lazy(() => 1e9 * analyticError(system)[0].total);

  function expectNearDense(method, frames) {
    const [fast, exact] = [estimators[method](), dense()].map((one) => frames.map((frame) => estimate(one, frame)));
    expect(fast.map(({ status, dropped }) => [status, dropped])).toEqual(exact.map((s) => ["converged", s.dropped]));
    for (const target of [0, 1]) {
      const [a, b] = [fast, exact].map((results) => results.map(({ out }) => out));
      expect(rmsNm(dense(), a, b, { target })).toBeLessThan(0.1 * errorNm());
    }
  }

  test("dense is nearer the next frame's wavefront than it is without prediction", () => {
    const { slopes, truth } = sky();
    const plain = reconstructorFor(now, { method: "dense" });
    const [predicted, late] = [dense(), plain].map((estimator) => {
      const estimates = slopes.slice(0, -1).map((frame) => estimate(estimator, frame).out);
      return rmsNm(plain, estimates, truth.slice(1), { modes: plain.removedModes });
    });
    expect(geometry.corners.valid.length).toBeGreaterThan(now.corners.valid.length);
    expect(predicted).toBeLessThan(0.9 * late);
  });

  test.each(FAST_METHODS)("%s agrees with dense", (method) => expectNearDense(method, sky().slopes));

  test.each(FAST_METHODS)("%s takes whole grids, and drops slopes as dense does", (method) => {
    const places = gridIndices(geometry);
    const frames = sky().slopes.map((packed) => {
      const grids = new Float64Array(geometry.gridSlopeCount).fill(1e30);
      packed.forEach((slope, i) => (grids[places[i]] = i % 41 === 1 || i === packed.length - 1 ? NaN : slope));
      return grids;
    });
    expectNearDense(method, frames.slice(0, 4));
  });

  test.each([
    ["dense", 1e-6],
    ["toeplitz", 0.01],
    ["completion", 0.01],
  ])("the transpose of %s is its adjoint", (method, bound) => {
    const estimator = estimators[method]();
    const { slopes } = sky();
    const { data: isValid } = estimator.validCorners;
    const weights = randomVector(estimator.outputLength, 5).map((value, i) => (isValid[i % 144] ? 1e-12 * value : 0));
    const row = new Float64Array(estimator.slopeCount).fill(NaN);
    // Neither a frame's dropped slopes nor what lies at invalid corners may reach the row.
    estimate(estimator, slopes[1].with(0, NaN).with(50, NaN));
    estimator.transpose(
      weights.map((value) => value || NaN),
      row,
    );
    const noise = randomVector(row.length, 6).map((value) => 2e-7 * value);
    for (const frame of [slopes[0], noise]) {
      estimator.reset();
      const difference = dot(row, frame) - dot(weights, estimate(estimator, frame).out);
      expect((1e9 * Math.abs(difference)) / Math.hypot(...weights)).toBeLessThan(bound * errorNm());
    }
    estimator.transpose(weights.fill(0), row);
    expect(row.every((value) => value === 0)).toBe(true);
  });

  test("a slope beyond reason is named by its place in the frame", () => {
    expect(() => estimate(completion(), sky().slopes[0].with(300, 1e9))).toThrow(/^Slope 300 /);
  });
});

test("completion's rows hold at its noise floor, where the far side of the torus is all but free", () => {
  const system = lopsided(() => ({ subapertures: 7, altitude: undefined, noiseArcsec: 0 }));
  const estimator = reconstructorFor(geometryOf(system), { method: "completion" });
  const [frame] = simulate(system, 1).slopes;
  const row = new Float64Array(frame.length);
  estimator.transpose(new Float64Array(64).with(19, 1), row);
  expect(Math.abs(dot(row, frame) - estimate(estimator, frame).out[19])).toBeLessThan(
    0.05 * analyticError(system)[0].total,
  );
});

test("a row that does not converge is an error, and users get no transpose", () => {
  const system = lopsided(() => ({ subapertures: 5 }));
  const { transpose, slopeCount } = reconstructorFor(geometryOf(system), { method: "toeplitz", maxIterations: 2 });
  expect(() => transpose(randomVector(36, 1), new Float64Array(slopeCount))).toThrow(NumericalError);
  expect(createTomography(system)).not.toHaveProperty("transpose");
});

test.each([
  [lopsided((i) => ({ rotationDeg: i })), /sensors\[1\] is turned/],
  [lopsided((i) => (i === 0 ? { lowOrder: true, altitude: undefined } : {})), /slopes, more than 128/],
])("the fast methods refuse what breaks their structure (%#)", (system, message) => {
  expect(() => createTomography(system, { method: "completion" })).toThrow(message);
});
