import { geometryOf, gridIndices, orthonormalise, slopeModes, wavefrontWriter } from "@ao/optics/internal";
import { vonKarman } from "@ao/priors";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { ARCSEC, systemWith } from "./support.js";

const natural = { subapertures: 4, noiseArcsec: 0.1 };
const laser = { ...natural, altitude: 90_000 };
const mask = [
  [0, 1, 1],
  [0, 0, 1],
  [1, 0, 0],
];
const geometryWith = (...sensors) => geometryOf(systemWith({ sensors }));

test("the defaults are an open pupil at zenith, no wind, and a natural star and a target on axis", () => {
  expect(geometryWith(natural)).toMatchObject({
    layers: [{ range: 0, fraction: 1, wind: [0, 0] }],
    sensors: [{ size: 4, pitch: 2, direction: [0, 0], range: Infinity, removedModes: [] }],
    targets: [[0, 0]],
    slopeCount: 24,
    unseenModes: [],
  });
});

test("60° from zenith doubles every range and the turbulence's variance, and leaves the wind", () => {
  const layers = [
    { altitude: 7000, fraction: 0.33, windSpeed: 10, windDirectionDeg: 120 },
    { altitude: 3000, fraction: 0 },
    { altitude: 100, fraction: 0.66 },
  ];
  const geometry = geometryOf({
    telescope: { diameter: 8, zenithDeg: 60 },
    atmosphere: { r0: 0.12, outerScale: 20, layers },
    sensors: [{ ...laser, directionArcsec: [30, -10] }],
  });
  const near = (value) => expect.closeTo(value, 9);
  expect(geometry.layers).toEqual([
    { range: near(200), fraction: near(2 / 3), wind: [0, 0] },
    { range: near(14_000), fraction: near(1 / 3), wind: [near(-5), near(Math.sqrt(75))] },
  ]);
  const [{ range, direction, noise }] = geometry.sensors;
  expect(range).toBeCloseTo(180_000, 6);
  expect([...direction, noise].map((angle) => angle / ARCSEC)).toEqual([30, -10, 0.1].map(near));
  expect(geometry.turbulence.variance / vonKarman({ r0: 0.12, outerScale: 20 }).variance).toBeCloseTo(2, 12);
});

test("a mode is unseen only if no sensor measures it", () => {
  expect(geometryWith(laser).unseenModes).toEqual(["tip", "tilt", "focus"]);
  expect(geometryWith(laser, { ...laser, removeModes: ["tilt", "tip"] }).unseenModes).toEqual(["tip", "tilt"]);
  expect(geometryWith(laser, natural).unseenModes).toEqual([]);
  expect(geometryWith(laser, { ...natural, subapertures: 1 }).unseenModes).toEqual(["focus"]);
});

test("a packed frame goes sensor by sensor, x before y, row by row", () => {
  const geometry = geometryWith({ ...natural, subapertures: 1 }, { ...natural, subapertures: 3, mask });
  expect([...gridIndices(geometry)]).toEqual([0, 1, 3, 4, 7, 8, 12, 13, 16, 17]);
});

test("the output's corners are those of the finest sensors together", () => {
  const lone = (rows) => ({ ...natural, subapertures: 2, mask: rows });
  const { corners } = geometryWith(
    { ...natural, subapertures: 1 },
    lone([
      [1, 0],
      [0, 0],
    ]),
    lone([
      [0, 1],
      [0, 0],
    ]),
  );
  expect(corners).toEqual({ size: 3, pitch: 4, valid: Int32Array.of(0, 1, 2, 3, 4, 5) });
});

test("the slopes of tip, tilt and focus are their gradients", () => {
  const system = systemWith({ telescope: { diameter: 3 }, sensors: [{ ...laser, subapertures: 3, mask }] });
  expect(slopeModes(geometryOf(system).sensors[0]).map((mode) => [...mode])).toEqual([
    [1, 1, 1, 1, 0, 0, 0, 0],
    [0, 0, 0, 0, 1, 1, 1, 1],
    [0, 1, 1, -1, -1, -1, 0, 1],
  ]);
});

test("a dependent mode becomes zero", () => {
  const basis = orthonormalise(
    [
      [3, 4, 0],
      [0.3, 0.4, 0],
      [3, 4, 2],
    ].map((values) => Float64Array.from(values)),
  );
  expect(
    relativeError(
      basis.flatMap((vector) => [...vector]),
      [0.6, 0.8, 0, 0, 0, 0, 0, 0, 1],
    ),
  ).toBeLessThan(1e-14);
});

test("a wavefront loses piston and the unseen modes, and no other", () => {
  const write = wavefrontWriter(geometryWith({ ...laser, subapertures: 3, mask, removeModes: ["tip", "focus"] }));
  const written = (phase) => {
    const out = new Float64Array(16).fill(NaN);
    write(phase, out);
    return out;
  };
  const sample = (f) => Float64Array.from({ length: 16 }, (_, i) => f((i % 4) - 1.5, Math.floor(i / 4) - 1.5));
  expect(Math.hypot(...written(sample((x, y) => 5 - 2 * x + 3 * (x * x + y * y))))).toBeLessThan(1e-13);
  expect(Math.hypot(...written(sample((_, y) => y)))).toBeGreaterThan(1);
  const once = written(randomVector(16, 1));
  expect([...once.keys()].filter((index) => once[index] === 0)).toEqual([0, 4, 14, 15]);
  expect(relativeError(written(once), once)).toBeLessThan(1e-14);
});
