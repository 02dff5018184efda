import { createSimulation } from "@ao/optics";
import { vonKarman } from "@ao/priors";
import fc from "fast-check";
import { expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { ARCSEC, mean } from "./support.js";

/** The truth has 16 x 16 samples, half a metre apart. */
const SIZE = 16;
const PITCH = 0.5;
const R0 = 0.12;

/** One layer over a square pupil, which moves by `step` metres in each frame. */
function skyOf(step, { outerScale = 20, altitude = 0, seed = 0, ...sections } = {}) {
  const wind = { windSpeed: Math.hypot(...step), windDirectionDeg: (Math.atan2(step[1], step[0]) * 180) / Math.PI };
  const system = {
    telescope: { diameter: SIZE * PITCH, pupil: [1, 1].map(() => [1, 1]) },
    atmosphere: { r0: R0, outerScale, layers: [{ altitude, fraction: 1, ...wind }] },
    sensors: [{ subapertures: SIZE / 4, noiseArcsec: 0 }],
    loop: { frameRate: 1 },
    ...sections,
  };
  return createSimulation(system, { seed });
}

function pathAfter(sky, frames, target = 0) {
  for (let frame = 0; frame < frames; frame++) sky.step();
  return sky.wavefront(target).data;
}

/** The mean square of Σ weights[k] · path(r + k · lag). */
function meanSquare(paths, [dx, dy], weights) {
  const reach = weights.length - 1;
  let [sum, count] = [0, 0];
  for (const path of paths) {
    for (let y = Math.max(0, -reach * dy); y < Math.min(SIZE, SIZE - reach * dy); y++) {
      for (let x = 0; x + reach * dx < SIZE; x++, count++) {
        let value = 0;
        for (let k = 0; k <= reach; k++) value += weights[k] * path[(y + k * dy) * SIZE + x + k * dx];
        sum += value * value;
      }
    }
  }
  return sum / count;
}

const lagsOf = (lengths) =>
  lengths.flatMap((n) => [
    [n, 0],
    [0, n],
    [n, n],
    [n, -n],
  ]);

test.each([
  { outerScale: 20, frames: 3000, lengths: [1, 2, 5, 15] },
  { outerScale: 1.5, frames: 200, lengths: [1, 2, 5] },
])("a screen with an outer scale of $outerScale m keeps its structure function", ({ outerScale, frames, lengths }) => {
  const sky = skyOf([-5.31, 3.77], { outerScale });
  const paths = Array.from({ length: frames }, () => pathAfter(sky, 1));
  const { structureFunction } = vonKarman({ r0: R0, outerScale });
  for (const lag of lagsOf(lengths)) {
    const ratio = meanSquare(paths, lag, [1, -1]) / structureFunction(PITCH * Math.hypot(...lag));
    expect(Math.abs(ratio - 1), `at ${lag}`).toBeLessThan(0.05);
  }
});

test("a Kolmogorov screen has its tilt, and its detail beside a huge piston, however far it has moved", () => {
  const sky = skyOf([3.1e8 + 0.123, 1.7e8 + 0.456], { outerScale: 1e9 });
  const paths = Array.from({ length: 400 }, () => pathAfter(sky, 1));
  const structure = (distance) => 6.88 * (distance / R0) ** (5 / 3) * (500e-9 / (2 * Math.PI)) ** 2;
  // Second differences have no tilt, and so need far fewer skies.
  for (const lag of lagsOf([1, 2])) {
    const distance = PITCH * Math.hypot(...lag);
    const ratio = meanSquare(paths, lag, [1, -2, 1]) / (4 * structure(distance) - structure(2 * distance));
    expect(Math.abs(ratio - 1), `at ${lag}`).toBeLessThan(0.05);
  }
  const widest = lagsOf([15]).map((lag) => meanSquare(paths, lag, [1, -1]) / structure(PITCH * Math.hypot(...lag)));
  expect(Math.abs(mean(widest) - 1)).toBeLessThan(0.15);
});

test("a screen is the same whether the wind brings it in many steps or in one", () => {
  const metres = fc.integer({ min: -3000, max: 3000 }).map((millimetres) => millimetres / 1000);
  fc.assert(
    fc.property(metres, metres, fc.constantFrom(20, 1e9), (x, y, outerScale) => {
      const walked = pathAfter(skyOf([x, y], { outerScale }), 61);
      const jumped = pathAfter(skyOf([60 * x, 60 * y], { outerScale }), 2);
      expect(relativeError(walked, jumped)).toBeLessThan(1e-5);
    }),
    { seed: 1, numRuns: 5, examples: [[0, -1.3, 20]] },
  );
});

test("beams that are far apart see one screen", () => {
  const targets = [0, 1].map((i) => ({ directionArcsec: [30, -45].map((metres) => (i * metres) / 10_000 / ARCSEC) }));
  const sky = skyOf([-6, 9], { altitude: 10_000, targets });
  const ahead = pathAfter(sky, 1, 1);
  expect(relativeError(pathAfter(sky, 5), ahead)).toBeLessThan(1e-5);
});

test("a screen does not come round again", () => {
  // Each frame shows the next 8 m of it.
  const sky = skyOf([SIZE * PITCH, 0], { outerScale: 4 });
  const first = pathAfter(sky, 1);
  const distances = Array.from({ length: 1000 }, () => relativeError(pathAfter(sky, 1), first));
  expect(Math.min(...distances)).toBeGreaterThan(0.8);
});
