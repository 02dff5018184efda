// Each feature of a system: the fast methods against dense, and dense against simulated turbulence.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { analyticError } from "../src/index.js";
import { FAST_METHODS, lopsided, reconstruct, rmsNm, simulate } from "./support.js";

const elongation = (i) => ({
  launch: [
    [9, 1],
    [-2, 8],
    [-6, -7],
  ][i],
  thickness: 20000,
  spotArcsec: 1,
});
const shadowed = (i) =>
  Array.from({ length: 11 }, (_, y) =>
    Array.from({ length: 11 }, (_, x) => Math.hypot(x - 5, y - 5) < 5.5 && Math.hypot(x - 2 - 3 * i, y - 3 - i) > 1.5),
  );
const TARGETS = [
  [0, 0],
  [12, 3],
  [-5, -14],
].map((directionArcsec) => ({ directionArcsec }));

const SYSTEMS = {
  "natural stars": lopsided(() => ({ altitude: undefined })),
  "a noise for each sensor": lopsided((i) => ({ noiseArcsec: [0.02, 0.3, 0.08][i] })),
  "one sensor that is all noise": lopsided((i) => ({ noiseArcsec: [0.03, 100, 0.03][i] })),
  "low noise": lopsided(() => ({ altitude: undefined, noiseArcsec: 0.004 })),
  "one sensor and no noise": lopsided(undefined, { sensors: [{ subapertures: 10, noiseArcsec: 0 }] }),
  "a mask for each sensor": lopsided((i) => ({ mask: shadowed(i) })),
  "elongated spots": lopsided((i) => ({ noiseArcsec: 0.08, elongation: elongation(i) })),
  "modes removed from some sensors": lopsided((i) => ({
    removeModes: [["tip"], ["tip", "focus"], ["tilt", "tip"]][i],
  })),
  "several targets and lasers": lopsided(undefined, { targets: TARGETS }),
  "several targets and natural stars": lopsided(() => ({ altitude: undefined }), { targets: TARGETS }),
  "Hudgin's gradient": lopsided(undefined, { reconstructor: { gradient: "hudgin" } }),
  "Fried's gradient": lopsided(undefined, { reconstructor: { gradient: "fried" } }),
};

function expectNearDense(system, variants, frames = 3) {
  const { slopes } = simulate(system, frames, { frameRate: 5 });
  const exact = reconstruct(system, slopes, { method: "dense" }).estimates;
  const errors = analyticError(system);
  for (const options of variants) {
    const { reconstructor, estimates, stats } = reconstruct(system, slopes, options);
    const name = JSON.stringify(options);
    expect(
      stats.map(({ status }) => status),
      name,
    ).toEqual(slopes.map(() => "converged"));
    errors.forEach(({ total }, target) => {
      expect(rmsNm(reconstructor, estimates, exact, { target }), name).toBeLessThan(0.1 * 1e9 * total);
    });
  }
}

describe("the fast methods agree with dense", () => {
  const methods = FAST_METHODS.map((method) => ({ method }));
  test.each(Object.keys(SYSTEMS))("with %s", (name) => expectNearDense(SYSTEMS[name], methods));

  test("on random systems", () => {
    const between = (min, max) => fc.integer({ min: 0, max: 1000 }).map((k) => min + ((max - min) * k) / 1000);
    const direction = fc.tuple(between(-25, 25), between(-25, 25));
    const star = fc.record({ directionArcsec: direction, offset: fc.tuple(between(-0.1, 0.1), between(-0.1, 0.1)) });
    const draws = fc.record({
      subapertures: fc.integer({ min: 5, max: 12 }),
      diameter: between(2, 9),
      altitude: fc.constantFrom(undefined, 90000),
      stars: fc.array(star, { minLength: 1, maxLength: 4 }),
      target: direction,
    });
    const property = fc.property(draws, ({ subapertures, diameter, altitude, stars, target }) => {
      const sensors = stars.map((star) => ({ ...star, subapertures, altitude, noiseArcsec: 0.06 }));
      const system = lopsided(undefined, { telescope: { diameter }, sensors, targets: [{ directionArcsec: target }] });
      expectNearDense(system, methods, 2);
    });
    fc.assert(property, { seed: 1, numRuns: 8, endOnFailure: true });
  });

  test("by CG and BiCGSTAB", () => {
    const solvers = ["cg", "bicgstab"].map((solver) => ({ method: "toeplitz", solver }));
    expectNearDense(lopsided(), solvers);
  });
});

describe("the analytic error is that of dense on simulated turbulence", () => {
  const unlike = [
    { subapertures: 4, altitude: undefined, rotationDeg: -40 },
    { subapertures: 9, offset: [0.2, -0.1] },
    { altitude: 20000, rotationDeg: 15 },
  ];
  const mixed = lopsided((i) => unlike[i]);
  mixed.sensors.push({ subapertures: 2, directionArcsec: [6, -3], noiseArcsec: 0.003, rotationDeg: 30 });
  const cases = {
    "sensors of different sizes, altitudes and placements": mixed,
    "elongated spots and several targets": { ...SYSTEMS["elongated spots"], targets: TARGETS },
    "Fried's gradient": SYSTEMS["Fried's gradient"],
  };
  test.each(Object.keys(cases))("with %s", (name) => {
    const { slopes, truth } = simulate(cases[name], 300, { frameRate: 5 });
    const { reconstructor, estimates } = reconstruct(cases[name], slopes, { method: "dense" });
    analyticError(cases[name]).forEach(({ total }, target) => {
      const measured = rmsNm(reconstructor, estimates, truth, { target, modes: reconstructor.removedModes });
      expect(Math.abs(measured / (1e9 * total) - 1)).toBeLessThan(0.05);
    });
  });

  test("and its noise part is what noise alone leaves", () => {
    const system = SYSTEMS["elongated spots"];
    const calm = { ...system, atmosphere: { ...system.atmosphere, r0: 1000 } };
    const { slopes, truth } = simulate(calm, 300, { frameRate: 500 });
    const { reconstructor, estimates } = reconstruct(system, slopes, { method: "dense" });
    expect(Math.abs(rmsNm(reconstructor, estimates, truth) / (1e9 * analyticError(system)[0].noise) - 1)).toBeLessThan(
      0.04,
    );
  });
});

test("the area average is the best gradient model, and Fried's the worst", () => {
  const [area, hudgin, fried] = ["area", "hudgin", "fried"].map(
    (gradient) =>
      analyticError(
        lopsided(() => ({ subapertures: 6 })),
        { gradient },
      )[0].total,
  );
  expect(area).toBeLessThan(hudgin);
  expect(hudgin).toBeLessThan(fried);
});
