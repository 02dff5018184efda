import { frozenFlow } from "@ao/optics";
import { vonKarman } from "@ao/priors";
import { expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { ARCSEC, mean, rowsOf, systemWith } from "./support.js";

const range = (length) => [...Array(length).keys()];
/** A noiseless sensor on the whole square. */
const square = (n, keys = {}) => ({
  subapertures: n,
  noiseArcsec: 0,
  mask: range(n).map(() => Array(n).fill(1)),
  ...keys,
});
const oneLayer = (layer) => ({ r0: 0.12, outerScale: 20, layers: [{ fraction: 1, ...layer }] });
const slanted = { diameter: 8, zenithDeg: 60 };

function phaseOf({ wavefront: { data, shape } }, target = 0) {
  return rowsOf({ data: data.subarray(target * shape[1] * shape[2]), shape: shape.slice(1) });
}

/** Five by five corners from (x, y), without their piston. */
function patch(phase, x, y) {
  const values = phase.slice(y, y + 5).flatMap((row) => row.slice(x, x + 5));
  return values.map((value) => value - mean(values));
}

test("a seed fixes the turbulence and the noise", () => {
  const system = systemWith({ sensors: [{ subapertures: 5, noiseArcsec: 0.1 }] });
  const [first, again, other] = [7, 7, 8].map((seed) => frozenFlow(system, { seed }));
  for (let i = 0; i < 2; i++) {
    const frame = first.next();
    expect(again.next()).toEqual(frame);
    expect(relativeError(other.next().wavefront.data, frame.wavefront.data)).toBeGreaterThan(0.3);
  }
});

test("over many skies, the wavefront and the slopes have von Kármán's statistics along the line of sight", () => {
  const layers = [
    { altitude: 0, fraction: 0.7, windSpeed: 100.3 },
    { altitude: 5000, fraction: 0.3, windSpeed: 100.3, windDirectionDeg: 70 },
  ];
  const system = { telescope: slanted, atmosphere: { r0: 0.12, outerScale: 20, layers }, sensors: [square(16)] };
  const flow = frozenFlow(system, { frameRate: 1 });
  const frames = range(300).map(() => flow.next());
  const phases = frames.map((frame) => phaseOf(frame));
  const atZenith = vonKarman({ r0: 0.12, outerScale: 20 });
  for (const [dx, dy] of [
    [1, 0],
    [0, 1],
    [2, 3],
    [8, 0],
    [1, 12],
  ]) {
    const squares = phases.flatMap((phase) =>
      range(17 - dy).flatMap((y) => range(17 - dx).map((x) => (phase[y + dy][x + dx] - phase[y][x]) ** 2)),
    );
    const expected = 2 * atZenith.structureFunction(0.5 * Math.hypot(dx, dy));
    expect(Math.abs(mean(squares) / expected - 1)).toBeLessThan(dx + dy === 1 ? 0.03 : 0.08);
  }
  // The variance of a 0.5 m subaperture's slope at zenith, by quadrature of scipy's covariance.
  const variance = mean(frames.map(({ slopes }) => mean(slopes.map((slope) => slope ** 2))));
  expect(Math.abs(variance / (2 * 9.3877e-13) - 1)).toBeLessThan(0.03);
});

test("a layer moves with its wind", () => {
  // Three corners towards −x and four towards +y in each frame.
  const wind = { windSpeed: 25, windDirectionDeg: (Math.atan2(4, -3) * 180) / Math.PI };
  const system = { telescope: slanted, atmosphere: oneLayer({ altitude: 4000, ...wind }), sensors: [square(16)] };
  const flow = frozenFlow(system, { frameRate: 10 });
  const phases = range(3).map(() => phaseOf(flow.next()));
  expect(relativeError(patch(phases[1], 5, 5), patch(phases[0], 8, 1))).toBeLessThan(1e-5);
  expect(relativeError(patch(phases[2], 2, 9), patch(phases[0], 8, 1))).toBeLessThan(1e-5);
  expect(relativeError(patch(phases[1], 8, 1), patch(phases[0], 8, 1))).toBeGreaterThan(0.3);
});

test("a target in direction θ sees a layer at r + h θ", () => {
  const corner = 0.5 / 8000 / ARCSEC;
  const targets = [
    [0, 0],
    [2 * corner, -5 * corner],
  ].map((directionArcsec) => ({ directionArcsec }));
  const system = { telescope: slanted, atmosphere: oneLayer({ altitude: 4000 }), sensors: [square(16)], targets };
  const frame = frozenFlow(system).next();
  expect(relativeError(patch(phaseOf(frame, 1), 3, 7), patch(phaseOf(frame, 0), 5, 2))).toBeLessThan(1e-5);
});

// A sensor of 96 x 96 is there to sample the wavefront finely, so that the test can integrate it.
test.each([
  { star: "natural", keys: {}, side: 32, start: [0, 0] },
  {
    star: "laser",
    // The layer is halfway up, 20 km away, where the beam is half as wide and has moved by (1, −0.5) m.
    keys: { altitude: 20_000, directionArcsec: [1, -0.5].map((metres) => metres / 20_000 / ARCSEC) },
    side: 16,
    start: [24 + 12, 24 - 6],
  },
])("a $star star's slopes are the mean gradient, in the pupil, of its footprint", ({ keys, side, start }) => {
  const atmosphere = oneLayer({ altitude: 10_000, windSpeed: 30, windDirectionDeg: 200 });
  const flow = frozenFlow(
    { telescope: slanted, atmosphere, sensors: [square(3, keys), square(96)] },
    { frameRate: 10 },
  );
  flow.next();
  const frame = flow.next();
  const phase = phaseOf(frame);
  const trapezoid = (f) => mean(range(side).map((i) => (f(i) + f(i + 1)) / 2));
  const cells = range(9).map((k) => [start[0] + side * (k % 3), start[1] + side * Math.floor(k / 3)]);
  const rises = [
    ...cells.map(([x, y]) => trapezoid((i) => phase[y + i][x + side] - phase[y + i][x])),
    ...cells.map(([x, y]) => trapezoid((i) => phase[y + side][x + i] - phase[y][x + i])),
  ];
  expect(
    relativeError(
      frame.slopes.subarray(0, 18),
      rises.map((rise) => rise / (8 / 3)),
    ),
  ).toBeLessThan(0.01);
});

test("a turned, offset laser sensor measures along its own axes, where it lies", () => {
  const [angle, offset, side] = [2, [0.7, -0.4], 2];
  const turned = square(4, { rotationDeg: (angle * 180) / Math.PI, offset, altitude: 20_000 });
  const atmosphere = oneLayer({ altitude: 10_000 });
  const frame = frozenFlow({ telescope: slanted, atmosphere, sensors: [turned, square(96)] }).next();
  const phase = phaseOf(frame);
  /** At a point along the sensor's axes. The layer is halfway up. */
  function pathAt(u, v) {
    const onPupil = [u * Math.cos(angle) - v * Math.sin(angle), u * Math.sin(angle) + v * Math.cos(angle)];
    const [x, y] = onPupil.map((at, axis) => 48 + 6 * (at + offset[axis]));
    const along = (row) => row[Math.floor(x)] * (1 - (x % 1)) + row[Math.floor(x) + 1] * (x % 1);
    return along(phase[Math.floor(y)]) * (1 - (y % 1)) + along(phase[Math.floor(y) + 1]) * (y % 1);
  }
  const overSide = (f) => mean(range(24).map((i) => f((side * (i + 0.5)) / 24))) / side;
  const corners = range(16).map((k) => [side * (k % 4) - 4, side * Math.floor(k / 4) - 4]);
  const expected = [
    ...corners.map(([u, v]) => overSide((t) => pathAt(u + side, v + t) - pathAt(u, v + t))),
    ...corners.map(([u, v]) => overSide((t) => pathAt(u + t, v + side) - pathAt(u + t, v))),
  ];
  expect(relativeError(frame.slopes.subarray(0, 32), expected)).toBeLessThan(0.02);
});

test("a low-order sensor averages over the light, and not over its square", () => {
  // The light falls on one corner, two cells wide and one high.
  const pupil = range(4).map((y) => range(4).map((x) => (y === 0 && x >= 2 ? 1 : 0)));
  const sensors = [square(1), square(4)];
  const { slopes } = frozenFlow(systemWith({ telescope: { diameter: 8, pupil }, sensors })).next();
  const expected = [2, 18].map((start) => (slopes[start + 2] + slopes[start + 3]) / 2);
  expect(relativeError(slopes.subarray(0, 2), expected)).toBeLessThan(1e-4);
});

test("a mask picks slopes without changing them", () => {
  const mask = [
    [0, 1, 1],
    [0, 0, 1],
    [1, 0, 0],
  ];
  const { slopes } = frozenFlow(systemWith({ sensors: [square(3, { mask }), square(3)] })).next();
  expect([...slopes.subarray(0, 8)]).toEqual([1, 2, 5, 6, 10, 11, 14, 15].map((index) => slopes[8 + index]));
});

test("noise is each sensor's own, fresh in each frame, and greater along an elongated spot", () => {
  const elongation = { launch: [5, -1], thickness: 20_000, spotArcsec: 0.8 };
  const flowWith = (round, stretched) => {
    const laser = square(2, { noiseArcsec: stretched, altitude: 90_000, elongation });
    return frozenFlow(systemWith({ telescope: slanted, sensors: [square(1, { noiseArcsec: round }), laser] }));
  };
  const [noisy, { slopes: clean }] = [flowWith(0.2, 0.05), flowWith(0, 0).next()];
  const noise = range(3000).map(() => noisy.next().slopes.map((slope, i) => (slope - clean[i]) / ARCSEC));
  /** Of the slopes at i and j, projected on a direction. */
  const deviation = (i, j, [x, y]) => Math.sqrt(mean(noise.map((n) => (x * n[i] + y * n[j]) ** 2))) / Math.hypot(x, y);

  for (const direction of [
    [1, 0],
    [0, 1],
    [1, 1],
  ])
    expect(deviation(0, 1, direction) / 0.2).toBeCloseTo(1, 1);
  [
    [-2, -2],
    [2, -2],
    [-2, 2],
    [2, 2],
  ].forEach(([x, y], k) => {
    const [dx, dy] = [x - 5, y + 1];
    // The angle between the ends of the lit column, which are 160 and 200 km away.
    const length = (Math.hypot(dx, dy) * (1 / 160_000 - 1 / 200_000)) / ARCSEC;
    expect(deviation(2 + k, 6 + k, [dx, dy]) / (0.05 * Math.hypot(1, length / 0.8))).toBeCloseTo(1, 1);
    expect(deviation(2 + k, 6 + k, [-dy, dx]) / 0.05).toBeCloseTo(1, 1);
  });
  expect(Math.abs(mean(noise.slice(1).map((n, frame) => n[0] * noise[frame][0])))).toBeLessThan(0.06 * 0.2 ** 2);
});

test("bad arguments are named", () => {
  expect(() => frozenFlow(systemWith(), { frameRate: 0 })).toThrow("frameRate is 0, expected a positive number.");
  const gale = frozenFlow(systemWith({ atmosphere: oneLayer({ altitude: 0, windSpeed: 10 }) }), { frameRate: 1e-20 });
  expect(() => [gale.next(), gale.next()]).toThrow("check the winds and the frame rate");
  expect(() => frozenFlow(systemWith(), { seed: 0.5 })).toThrow("seed is 0.5");
  expect(() => frozenFlow(systemWith({ sensors: undefined }))).toThrow("sensors is missing");
  expect(() => frozenFlow(systemWith({ sensors: [square(2, { mask: "m.npy" })] }))).toThrow("loadSystem reads paths");
});
