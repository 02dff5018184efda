import { createSimulation } from "@ao/optics";
import { expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { ARCSEC, mean, systemWith } from "./support.js";

const range = (length) => [...Array(length).keys()];
const ones = (n) => range(n).map(() => Array(n).fill(1));
/** Under a picometre of path. */
const CALM = { r0: 1000, outerScale: 1e-3, layers: [{ altitude: 0, fraction: 1 }] };
/** Five by five actuators over the 8 m pupil, on which a plane is exact. */
const MIRROR = { actuators: 5, pitch: 2, influence: "bilinear", mask: ones(5) };
const SENSOR = { subapertures: 4, noiseArcsec: 0, mask: ones(4) };
const LOPSIDED = [
  [1, 1, 1, 0, 0],
  [1, 0.5, 0, 0, 0],
  [0, 1, 0, 1, 1],
  [0, 1, 0, 0, 1],
  [0, 0, 0, 0, 1],
];

const shaped = (path) => Float64Array.from(range(25), (k) => path(2 * (k % 5) - 4, 2 * Math.floor(k / 5) - 4));

function calm(sections = {}, options = {}) {
  const system = systemWith({
    atmosphere: CALM,
    sensors: [SENSOR],
    mirrors: [MIRROR],
    loop: { delay: 1 },
    ...sections,
  });
  return createSimulation(system, { settlingFrames: 0, ...options });
}

test.each([
  [1, [1, 0, 0, 0]],
  [3, [0, 0, 1, 0]],
  [2.25, [0, 0.75, 0.25, 0]],
])("with a delay of %d, commands reach the mirror that many frames after their slopes", (delay, shares) => {
  const simulation = calm({ loop: { delay } });
  simulation.step();
  const pulse = shaped(() => 1e-6);
  expect(range(4).map((frame) => simulation.step(frame === 0 ? pulse : undefined).applied[7] / 1e-6)).toEqual(shares);
});

test("a mirror takes its path out of the slopes and of the target's wavefront", () => {
  const simulation = calm({ telescope: { diameter: 8, pupil: ones(2) } });
  const { slopes, residual } = simulation.step(shaped((x, y) => 5e-6 + 3e-7 * x - 1e-7 * y));
  const gradient = range(32).map((k) => (k < 16 ? -3e-7 : 1e-7));
  expect(relativeError(slopes, gradient)).toBeLessThan(1e-4);
  const plane = range(256).map((k) => (-3e-7 * ((k % 16) - 7.5) + 1e-7 * (Math.floor(k / 16) - 7.5)) / 2);
  expect(simulation.wavefront().shape).toEqual([16, 16]);
  expect(relativeError(simulation.wavefront().data, plane)).toBeLessThan(1e-4);
  expect(1e9 * residual[0]).toBeCloseTo(1e9 * Math.sqrt(mean(plane.map((path) => path ** 2))), 1);
});

test("a target's own mirror is seen by no sensor and no other target, and an open loop's by no sensor", () => {
  const tilt = shaped((x) => 1e-7 * x);
  const targets = [{ directionArcsec: [0, 0] }, { directionArcsec: [5, 0] }];
  const own = calm({ targets, mirrors: [{ ...MIRROR, target: 1 }] }).step(tilt);
  const open = calm({ targets, loop: { delay: 1, closed: false } }).step(tilt);
  for (const { slopes } of [own, open]) expect(Math.max(...slopes.map(Math.abs))).toBeLessThan(1e-10);
  // A disc of radius R tilted by a has an rms of a R / 2.
  expect([...own.residual, ...open.residual].map((metres) => Math.round(metres / 1e-8))).toEqual([0, 20, 20, 20]);
});

test("a laser's removed modes are absent from its slopes, and from the errors unless another sensor has them", () => {
  const laser = { ...SENSOR, altitude: 90_000, removeModes: ["tip", "focus"] };
  const commands = shaped((x, y) => 4e-7 * x + 1e-7 * y);
  const [alone, helped] = [[laser], [laser, SENSOR]].map((sensors) => calm({ sensors }));
  const { slopes, residual } = alone.step(commands);
  const tiltOnly = range(32).map((k) => (k < 16 ? 0 : -1e-7));
  expect(relativeError(slopes, tiltOnly)).toBeLessThan(1e-3);
  expect([alone.removedModes, helped.removedModes]).toEqual([["piston", "tip", "focus"], ["piston"]]);
  expect(helped.step(commands).residual[0] / residual[0]).toBeCloseTo(Math.sqrt(17), 3);
});

test("a residual slope moves the image by its angle, at each target's wavelength", () => {
  const targets = [1e-6, 2e-6].map((wavelength) => ({ directionArcsec: [0, 0], wavelength }));
  const simulation = calm({ targets }, { psf: true });
  const pixel = 1e-6 / 16;
  const { slopes } = simulation.step(shaped((x, y) => -6 * pixel * x + 2 * pixel * y));
  simulation.exposure().forEach(({ psf: { data, shape, pixelArcsec } }, target) => {
    expect(shape).toEqual([32, 32]);
    expect(pixelArcsec * ARCSEC).toBeCloseTo((target + 1) * pixel, 15);
    const [column, row] = [slopes[0], slopes[16]].map((slope) => 16 + Math.round(slope / ARCSEC / pixelArcsec));
    expect([column, row]).toEqual(target === 0 ? [22, 14] : [19, 15]);
    expect(data[row * 32 + column]).toBeCloseTo(1, 4);
  });
});

test("the exposure of a lopsided pupil is the mean of its settled frames' diffraction integrals", () => {
  const wavelength = 1e-5;
  const system = systemWith({
    telescope: { diameter: 8, pupil: LOPSIDED },
    atmosphere: { r0: 0.12, outerScale: 20, layers: [{ altitude: 0, fraction: 1, windSpeed: 400 }] },
    sensors: [{ subapertures: 2, noiseArcsec: 0, mask: ones(2) }],
    truth: { samples: 5 },
    targets: [{ directionArcsec: [0, 0], wavelength }],
  });
  const simulation = createSimulation(system, { psf: true, settlingFrames: 2 });
  const paths = range(5).map(() => simulation.step() && simulation.wavefront().data);
  const [{ psf, strehl, residual, uncorrected }] = simulation.exposure();

  const light = range(100).map((k) => LOPSIDED[Math.floor(k / 20)][Math.floor((k % 10) / 2)]);
  const overPupil = (f) => mean(light.map((share, k) => share * f(k))) / mean(light);
  const exposed = (f) => mean(paths.slice(2).map(f));
  const side = psf.shape[0];
  const expected = range(side * side).map((pixel) => {
    const [a, b] = [pixel % side, Math.floor(pixel / side)].map((i) => (i - side / 2) * psf.pixelArcsec * ARCSEC);
    return exposed((path) => {
      const phase = (k) => (2 * Math.PI * (path[k] - (a * (k % 10) + b * Math.floor(k / 10)) * 0.8)) / wavelength;
      return overPupil((k) => Math.cos(phase(k))) ** 2 + overPupil((k) => Math.sin(phase(k))) ** 2;
    });
  });
  expect(relativeError(psf.data, expected)).toBeLessThan(1e-5);
  expect(psf.data[(side / 2) * (side + 1)]).toBeCloseTo(strehl, 5);
  expect(residual / Math.sqrt(exposed((path) => overPupil((k) => path[k] ** 2)))).toBeCloseTo(1, 5);
  expect(uncorrected / residual).toBeCloseTo(1, 5);
});

test("the sky is the system's truth", () => {
  const [assumed, worse] = [undefined, { atmosphere: { r0: 0.06 } }].map(
    (truth) => createSimulation(systemWith({ truth })).step().residual[0],
  );
  expect(worse / assumed).toBeCloseTo(2 ** (5 / 6), 4);
});

test("noise is normal, even in its tails", () => {
  const simulation = calm({
    sensors: [{ subapertures: 10, noiseArcsec: 1, mask: ones(10) }],
    atmosphere: { ...CALM, outerScale: 2 },
  });
  const noise = range(400).flatMap(() => Array.from(simulation.step().slopes, (slope) => slope / ARCSEC));
  for (const [limit, share] of [
    [0, 0.5],
    [1, 0.158655],
    [3, 0.00135],
  ]) {
    const deviation = Math.sqrt((share * (1 - share)) / noise.length);
    expect(Math.abs(noise.filter((value) => value > limit).length / noise.length - share)).toBeLessThan(4 * deviation);
  }
});

test("bad arguments are named", () => {
  expect(() => calm({}, { frames: 3 })).toThrow('"frames"');
  expect(() => calm({}, { settlingFrames: -1 })).toThrow("settlingFrames is -1");
  expect(() => calm({ sensors: [{ subapertures: 129, noiseArcsec: 0 }], truth: { samples: 32 } })).toThrow(
    "4128 samples",
  );
  const simulation = createSimulation(systemWith({ mirrors: [MIRROR], loop: { delay: 3, gain: 0.25 } }));
  expect(() => simulation.wavefront()).toThrow("after 0 frames, expected 1 or more");
  expect(() => simulation.step(new Float64Array(24))).toThrow("expected 25");
  expect(() => simulation.step(shaped(() => NaN))).toThrow("commands holds NaN");
  simulation.step();
  expect(() => simulation.wavefront(1)).toThrow("target is 1, expected less than 1.");
  expect(() => simulation.exposure()).toThrow("expected 44 or more");
});
