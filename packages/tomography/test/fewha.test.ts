// The fewha method as users meet it.
import { dot } from "@ao/core/internal";
import { createSimulation } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { fewhaCost, PRINTED_TRANSFORM_FLOPS } from "../src/fewha/cost.js";
import { fewhaModel } from "../src/fewha/engine.js";
import { priorWeightOf } from "../src/fewha/weight.js";
import { createController } from "../src/index.js";
import { positionOn } from "../src/layered/grids.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { lopsided, reconstruct, rmsNm, simulate } from "./support.js";

const MODEL = { gradient: "area", oversampling: 1, interpolation: "bilinear" };

/** A turned laser, one with long spots, a coarser natural star and a low-order one. */
const unlike = lopsided(
  (i) =>
    [
      { subapertures: 6, rotationDeg: 25 },
      { subapertures: 6, elongation: { launch: [3, -1], thickness: 30000, spotArcsec: 0.8 } },
      { subapertures: 5, altitude: undefined },
    ][i],
);
const mixed = { ...unlike, sensors: [...unlike.sensors, { subapertures: 2, noiseArcsec: 0.003 }] };
const { slopes, truth } = simulate(mixed, 6);

/** The paper's 42 m system. */
function paperGeometry() {
  const ring = (count, radius, altitude) =>
    Array.from({ length: count }, (_, i) => ({
      subapertures: 84,
      directionArcsec: [Math.cos, Math.sin].map((part) => radius * part((2 * Math.PI * i) / count)),
      altitude,
      noiseArcsec: 0.05,
    }));
  const atmosphere = { r0: 0.129, outerScale: 25, profile: "eso-9" };
  return geometryOf({ telescope: { diameter: 42 }, atmosphere, sensors: [...ring(6, 225, 90000), ...ring(3, 300)] });
}

test("every grid has a power of two a side, and holds every beam", () => {
  const cases = fc.record({
    subapertures: fc.integer({ min: 1, max: 31 }),
    field: fc.integer({ min: 0, max: 400 }),
    altitude: fc.constantFrom(undefined, 90000, 13000),
    rotationDeg: fc.constantFrom(0, 37),
    horizon: fc.constantFrom(0, 0.1),
    interpolation: fc.constantFrom("cubic", "bilinear"),
  });
  const holds = ({ field, horizon, interpolation, ...sensor }) => {
    const system = lopsided((i) => ({ ...sensor, directionArcsec: [field * (i - 0.4), (field * i) / 3] }));
    const { grids, lattices, targets, taps } = fewhaModel(
      { ...geometryOf(system), horizon },
      { ...MODEL, interpolation },
    );
    for (const grid of grids) {
      expect([grid.columns, Math.log2(grid.rows) % 1]).toEqual([grid.rows, 0]);
      const ends = [...lattices.map(({ beam }) => beam), ...targets].flatMap((beam) =>
        [beam.columns, beam.rows].flatMap((count, axis) => [0, count - 1].map((i) => positionOn(grid, beam, axis, i))),
      );
      expect(Math.min(...ends)).toBeGreaterThanOrEqual(taps / 2 - 1);
      expect(Math.max(...ends)).toBeLessThan(grid.rows - taps / 2);
    }
  };
  fc.assert(fc.property(cases, holds), { seed: 4, numRuns: 15 });
});

test("the paper's system gets nine grids of 128, and the costs of its Table 4", () => {
  const geometry = paperGeometry();
  const { grids } = fewhaModel(geometry, MODEL);
  expect(grids.map(({ rows }) => rows)).toEqual(Array(9).fill(128));
  expect(grids.map(({ pitch }) => pitch > 0.5)).toEqual([...Array(7).fill(false), true, true]);
  const cost = fewhaCost(geometry, grids, { iterations: 8, coarseScales: 4, transformFlops: PRINTED_TRANSFORM_FLOPS });
  expect(Math.abs(cost.frame / 4.435e8 - 1)).toBeLessThan(0.02);
});

test("α is greater for brighter stars", () => {
  const [faint, bright] = [1, 0.03].map((noiseArcsec) =>
    priorWeightOf(geometryOf(lopsided(() => ({ noiseArcsec }))), MODEL),
  );
  expect(faint).toBeCloseTo(1, 1);
  expect(bright).toBeGreaterThan(1.7);
});

test("unlike sensors give nearly the error of the exact estimate, even when some drop out", () => {
  const { slopeCount } = geometryOf(mixed);
  const holed = slopes.map((frame) => frame.map((slope, i) => (i % 9 === 0 || i >= slopeCount - 8 ? NaN : slope)));
  const frames = [...slopes, ...holed];
  const [fewha, dense] = ["fewha", "dense"].map((method) => reconstruct(mixed, frames, { method }));
  expect(new Set(fewha.stats.map(({ status }) => status))).toEqual(new Set(["converged"]));
  for (const start of [0, slopes.length]) {
    const errorOf = ({ reconstructor, estimates }) => rmsNm(reconstructor, estimates.slice(start, start + 6), truth);
    expect(errorOf(fewha) / errorOf(dense)).toBeLessThan(1.3);
  }
});

test("the ground layer alone is the wavefront of one natural star", () => {
  const atmosphere = { r0: 0.14, outerScale: 22, layers: [{ altitude: 0, fraction: 1, windSpeed: 9 }] };
  const system = { telescope: { diameter: 4 }, atmosphere, sensors: [{ subapertures: 9, noiseArcsec: 0.05 }] };
  const { reconstructor, estimates } = reconstruct(system, simulate(system, 1).slopes, { method: "fewha" });
  const [{ origin, pitch, path }] = reconstructor.layers();
  const [left, bottom] = origin.map((edge) => Math.round((-2 - edge) / pitch));
  const corners = estimates[0].map(
    (_, i) => path.data[(bottom + Math.floor(i / 10)) * path.shape[1] + left + (i % 10)],
  );
  expect(rmsNm(reconstructor, estimates, [corners], { modes: ["piston"] })).toBeLessThan(1e-6);
  expect(rmsNm(reconstructor, estimates, [corners.map(() => 0)])).toBeGreaterThan(100);
});

test("transpose is the converged map's", () => {
  const estimator = reconstructorFor(geometryOf(mixed), { method: "fewha", tolerance: 1e-10 });
  const [out, row] = [estimator.outputLength, estimator.slopeCount].map((length) => new Float64Array(length));
  const phase = randomVector(out.length, 5);
  estimator.step(slopes[0], out);
  estimator.transpose(phase, row);
  expect(dot(row, slopes[0]) / dot(phase, out)).toBeCloseTo(1, 6);
});

test("threads change no bit; coarse scales change only the path, and priorWeight the estimate", () => {
  const run = (options) => reconstruct(mixed, slopes.slice(0, 2), { method: "fewha", ...options }).estimates[1];
  expect(run({ iterations: 3, threads: 2 })).toEqual(run({ iterations: 3, threads: 1 }));
  const [none, all, smooth] = [{ coarseScales: 0 }, { coarseScales: 6 }, { priorWeight: 100 }].map((options) =>
    run({ tolerance: 1e-7, ...options }),
  );
  expect(relativeError(all, none)).toBeLessThan(1e-4);
  expect(relativeError(smooth, none)).toBeGreaterThan(0.02);
});

const targets = [{ directionArcsec: [8, -2] }, { directionArcsec: [-6, 5] }];
test.each([
  ["a mirror for each target in open loop", [{ target: 0 }, { target: 1 }]],
  ["two conjugate mirrors in closed loop", [{ altitude: 0 }, { altitude: 9000 }]],
])("it drives %s nearly as well as the exact estimate does", (_, mirrors) => {
  const lasers = lopsided(() => ({ subapertures: 6 }));
  const system = { ...lasers, sensors: [...lasers.sensors, mixed.sensors[3]], targets, mirrors };
  const [fewha, dense] = [{ method: "fewha", iterations: 8 }, { method: "dense" }].map((options) => {
    const simulation = createSimulation(system, { seed: 2, settlingFrames: 10 });
    const controller = createController(system, options);
    const commands = new Float64Array(simulation.commandCount);
    for (let frame = 0; frame < 24; frame++) {
      const { slopes, applied } = simulation.step(commands);
      controller.step(slopes, commands, applied);
    }
    return simulation.exposure();
  });
  fewha.forEach(({ residual, uncorrected }, target) => {
    expect(residual / dense[target].residual).toBeLessThan(1.25);
    expect(residual / uncorrected).toBeLessThan(0.5);
  });
});
