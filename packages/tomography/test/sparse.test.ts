import { join } from "node:path";
import { InputError, NumericalError } from "@ao/core";
import { dot } from "@ao/core/internal";
import { geometryOf } from "@ao/optics/internal";
import { describe, expect, test } from "vitest";
import { slopePhaseMatrix } from "../src/covariance/matrices.js";
import { factorSlopeCovariance } from "../src/dense.js";
import { createTomography } from "../src/index.js";
import { reconstructorFor } from "../src/reconstructor.js";
import { tapsAt } from "../src/taps.js";
import { fixture, loadCase, lopsided, readFrames, reconstruct, rmsNm, simulate } from "./support.js";

const method = "sparse";

test.each(["eight-metre-ngs", "eight-metre-lgs", "lopsided"])(
  "on %s it differs from the exact estimate by under a tenth of its error",
  async (name) => {
    const { system, slopes, facts } = await loadCase(fixture(name));
    const expected = readFrames(join(fixture(name), "expected.npy"));
    const { reconstructor, estimates, stats } = reconstruct(system, slopes.slice(0, 3), { method });
    expect(stats.map(({ status }) => status)).toEqual(["converged", "converged", "converged"]);
    expect(rmsNm(reconstructor, estimates, expected)).toBeLessThan(0.1 * facts.analyticErrorNm);
  },
);

test("each layer, read where it says that it lies, is the exact estimate of that layer", () => {
  const system = lopsided(() => ({ subapertures: 7, removeModes: [] }));
  const geometry = geometryOf(system);
  const { slopes } = simulate(system, 1);
  const { reconstructor } = reconstruct(system, slopes, { method, oversampling: 4 });
  const weights = new Float64Array(geometry.slopeCount);
  factorSlopeCovariance(geometry, "area").solve(slopes[0], weights);
  const { valid, size } = geometry.corners;
  const layers = reconstructor.layers();
  // No sensor sees piston.
  const spread = (values) => Math.hypot(...values.map((x) => x - values.reduce((a, b) => a + b) / values.length));
  expect(layers.map(({ range }) => range)).toEqual(geometry.layers.map(({ range }) => range));
  layers.forEach(({ range, origin, pitch, path }, l) => {
    const { data } = slopePhaseMatrix({ ...geometry, layers: [geometry.layers[l]] }, "area");
    const exact = Array.from(valid, (_, k) => weights.reduce((sum, w, i) => sum + w * data[i * valid.length + k], 0));
    const read = Array.from(valid, (at) => {
      const [column, row] = [at % size, Math.floor(at / size)].map((index, axis) => {
        const metres = (index / (size - 1) - 0.5) * geometry.diameter + range * geometry.targets[0][axis];
        return tapsAt((metres - origin[axis]) / pitch, 4);
      });
      const along = (i) => dot(column.weights, path.data.subarray((row.first + i) * path.shape[1] + column.first));
      return dot(row.weights, [0, 1, 2, 3].map(along));
    });
    const misses = read.map((value, k) => value - exact[k]);
    expect(spread(misses) / spread(exact)).toBeLessThan(0.03);
  });
  expect(() => createTomography(system, { method: "dense" }).layers()).toThrow(InputError);
});

describe("with every kind of sensor", () => {
  const base = lopsided(
    (i) =>
      [
        { subapertures: 9, rotationDeg: 25, offset: [-0.05, 0.12] },
        { subapertures: 9, elongation: { launch: [3, -1], thickness: 30000, spotArcsec: 0.8 } },
        { subapertures: 6, altitude: undefined, rotationDeg: -70, removeModes: ["tip", "tilt"] },
      ][i],
    { targets: [{ directionArcsec: [4, -2] }, { directionArcsec: [-9, 1] }] },
  );
  const star = { subapertures: 2, directionArcsec: [12, -15], rotationDeg: 40, noiseArcsec: 0.004 };
  const system = { ...base, sensors: [...base.sensors, star] };
  const geometry = geometryOf(system);
  const { slopes, truth } = simulate(system, 12, { frameRate: 1000 });

  function estimate(reconstructor, frame) {
    const out = new Float64Array(reconstructor.outputLength);
    return { out, ...reconstructor.step(frame, out) };
  }
  const largest = (x, y = []) => Math.max(...x.map((value, i) => Math.abs(value - (y[i] ?? 0))));

  test("it tends to dense as the grids are refined, with a horizon and other corners", () => {
    const corners = { ...geometry.corners, valid: Int32Array.from({ length: 97 }, (_, i) => i + 2) };
    const changed = { ...geometry, horizon: 0.01, corners };
    const dense = reconstructorFor(changed, { method: "dense" });
    const expected = estimate(dense, slopes[0]).out;
    const [coarse, fine] = [2, 4].map((oversampling) => {
      const { out } = estimate(reconstructorFor(changed, { method, oversampling }), slopes[0]);
      return Math.max(...[0, 1].map((target) => rmsNm(dense, [out], [expected], { target })));
    });
    expect(coarse).toBeLessThan(30);
    expect(fine).toBeLessThan(coarse / 2);
  });

  test("the preconditioner saves most of the iterations", () => {
    const [fourier, none] = ["fourier", "none"].map((preconditioner) => {
      const options = { method, preconditioner, oversampling: 1, tolerance: 1e-6 };
      return estimate(reconstructorFor(geometry, options), slopes[0]);
    });
    expect([fourier.status, none.status]).toEqual(["converged", "converged"]);
    expect(fourier.iterations).toBeLessThan(none.iterations / 3);
  });

  test("three warm iterations a frame keep up with the wind, and a glitch does not linger", () => {
    const [converged, warm] = [{}, { iterations: 3 }].map((options) =>
      reconstruct(system, slopes, { method, ...options }),
    );
    const error = ({ reconstructor, estimates }) =>
      rmsNm(reconstructor, estimates.slice(6), truth.slice(6), { modes: ["piston"] });
    expect(warm.stats.at(-1)).toMatchObject({ status: "fixed-iterations", iterations: 3 });
    expect(error(warm)).toBeLessThan(1.03 * error(converged));

    estimate(
      converged.reconstructor,
      slopes[5].map((slope) => 1e6 * slope),
    );
    expect(estimate(converged.reconstructor, slopes[0]).out).toEqual(converged.estimates[0]);
  });

  const precise = reconstructorFor(geometry, { method, oversampling: 1, tolerance: 1e-10 });
  const packed = Float64Array.from({ length: geometry.slopeCount }, (_, i) => 1e-6 * Math.sin(i * i));

  test("a dropped subaperture is a masked one", () => {
    const { valid, size } = geometry.sensors[0];
    const mask = Array.from({ length: size }, (_, y) =>
      Array.from({ length: size }, (_, x) => valid.includes(y * size + x) && y * size + x !== valid[20]),
    );
    const masked = geometryOf({ ...system, sensors: system.sensors.with(0, { ...system.sensors[0], mask }) });
    const isDropped = (i) => i === 20 || i === valid.length + 20;
    const expected = estimate(
      reconstructorFor(masked, { method, oversampling: 1, tolerance: 1e-10 }),
      packed.filter((_, i) => !isDropped(i)),
    ).out;
    const { out, dropped } = estimate(
      precise,
      packed.map((slope, i) => (isDropped(i) ? NaN : slope)),
    );
    expect(dropped).toBe(2);
    expect(largest(out, expected)).toBeLessThan(1e-6 * largest(expected));
  });

  test("transpose is the adjoint of a converged frame, even after dropped slopes", () => {
    const phase = Float64Array.from({ length: precise.outputLength }, (_, i) => Math.cos(3 * i * i));
    const row = new Float64Array(geometry.slopeCount);
    estimate(precise, packed.with(3, NaN));
    precise.transpose(phase, row);
    expect(dot(row, packed) / dot(phase, estimate(precise, packed).out)).toBeCloseTo(1, 6);
  });

  test("too few iterations are reported, and no slopes give no wavefront", () => {
    const hurried = reconstructorFor(geometry, { method, maxIterations: 2 });
    const { out, status } = estimate(hurried, packed);
    expect(status).toBe("max-iterations");
    expect(() => hurried.transpose(out, packed.slice())).toThrow(NumericalError);
    const blind = estimate(
      hurried,
      packed.map(() => NaN),
    );
    expect([blind.status, largest(blind.out)]).toEqual(["converged", 0]);
  });
});
