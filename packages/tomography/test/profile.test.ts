import { createRandom, InputError } from "@ao/core";
import { frozenFlow } from "@ao/optics";
import { ARCSEC, geometryOf, positionOf, toPupil } from "@ao/optics/internal";
import { describe, expect, test } from "vitest";
import { estimateProfile, reduceProfile } from "../src/index.js";
import { blocksOf, Curvatures } from "../src/profile/curvature.js";
import { createKernels, kernelAt } from "../src/profile/kernel.js";
import { lagCorrelators } from "../src/profile/lag-correlator.js";
import { pointCorrelator } from "../src/profile/point-correlator.js";
import { nonNegativeSolve } from "../src/profile/search.js";

const LAYERS = [
  { altitude: 0, fraction: 0.6, windSpeed: 9, windDirectionDeg: 20 },
  { altitude: 7300, fraction: 0.4, windSpeed: 21, windDirectionDeg: 245 },
];
const LASER = { subapertures: 10, altitude: 60_000, noiseArcsec: 0.08 };
const PAIR = [
  { ...LASER, directionArcsec: [17, 6] },
  { ...LASER, directionArcsec: [-9, -13] },
];
const sky = (sensors, layers = LAYERS) => ({
  telescope: { diameter: 5, obscuration: 0.15, zenithDeg: 35 },
  atmosphere: { r0: 0.13, outerScale: 20, layers },
  sensors,
  loop: { frameRate: 40 },
});
/** The same system, with nothing of the answer in it. */
const blind = (system) => ({
  ...system,
  atmosphere: { r0: 0.3, outerScale: 50, layers: [{ altitude: 900, fraction: 1 }] },
});

function record(system, frames) {
  const flow = frozenFlow(system, { seed: 3 });
  const data = Array.from({ length: frames }, () => flow.next().slopes);
  return { frames, read: (frame) => data[frame] };
}

const changed = (run, change) => ({
  ...run,
  read: (frame) => run.read(frame).map((slope, i) => change(slope, i, frame)),
});

function expectTruth({ layers, atmosphere }) {
  expect(layers).toHaveLength(2);
  layers.forEach((layer, l) => {
    expect(Math.abs(layer.altitude - LAYERS[l].altitude)).toBeLessThan(400);
    expect(Math.abs(layer.fraction - LAYERS[l].fraction)).toBeLessThan(0.05);
    expect(Math.abs(layer.windSpeed / LAYERS[l].windSpeed - 1)).toBeLessThan(0.05);
    expect(Math.abs(layer.windDirectionDeg - LAYERS[l].windDirectionDeg)).toBeLessThan(3);
    expect(layer.windQuality).toBeGreaterThan(0.85);
  });
  expect(Math.abs(atmosphere.r0 / 0.13 - 1)).toBeLessThan(0.04);
}

const FRAMES = 260;
const pair = sky(PAIR);
const run = record(pair, FRAMES);

describe("the parts", () => {
  test.each([47, 10])("the kernel of sensors at 10° and %i° is the structure function's double sum", (rotationDeg) => {
    const geometry = geometryOf(
      sky([
        { ...LASER, rotationDeg: 10 },
        { ...LASER, subapertures: 8, rotationDeg },
      ]),
    );
    const [a, b] = geometry.sensors;
    // The divergence over a block is a second difference along each axis, averaged across it.
    const points = ({ pitch }, scale, placement) =>
      [-1, 0, 1].flatMap((along) =>
        Array.from({ length: 24 }, (_, k) => (k + 0.5) / 12 - 1).flatMap((across) =>
          [
            [along, across],
            [across, along],
          ].map((at) => ({
            at: toPupil(
              placement,
              at.map((value) => value * pitch * scale),
            ),
            weight: (along === 0 ? -2 : 1) / 24 / pitch,
          })),
        ),
      );
    const ratio = Math.exp(-0.1);
    const kernel = createKernels(geometry)(a, b, ratio);
    const others = points(b, ratio, { rotation: b.rotation - a.rotation, offset: [0, 0] });
    for (const lag of [
      [0.3, -0.55],
      [1.2, 0.4],
      [-0.8, 0.25],
    ]) {
      let exact = 0;
      for (const p of points(a, 1, { rotation: 0, offset: lag.map((value) => value * a.pitch) })) {
        for (const q of others) {
          const distance = Math.hypot(p.at[0] - q.at[0], p.at[1] - q.at[1]);
          exact -= (p.weight * q.weight * geometry.turbulence.structureFunction(distance)) / 2;
        }
      }
      expect(Math.abs(kernelAt(kernel, lag[0], lag[1]) - exact)).toBeLessThan(0.005 * kernelAt(kernel, 0, 0));
    }
  });

  test("both correlators give the plain sums and counts, with slopes missing in some frames", () => {
    const { sensors, slopeCount } = geometryOf(sky(PAIR.map((sensor) => ({ ...sensor, subapertures: 6 }))));
    const [a, b] = sensors.map((sensor) => new Curvatures(blocksOf(sensor)));
    const random = createRandom(1);
    for (const correlator of [lagCorrelators()(a, b), pointCorrelator(a, b, Infinity)]) {
      const frames = Array.from({ length: 40 }, (_, frame) => {
        const slopes = new Float64Array(slopeCount).map(() =>
          frame % 3 && random.uniform() < 0.04 ? NaN : random.normal(),
        );
        for (const each of [a, b]) each.read(slopes);
        correlator.add();
        return [a, b].map(({ values, present }) => Array.from(values, (value, k) => (present[k] ? value : NaN)));
      });
      const { origins, size, sums, counts } = correlator.finish();
      const [plainSums, plainCounts] = [0, 1].map(() => new Float64Array(sums.length));
      a.values.forEach((_, i) => {
        b.values.forEach((_, j) => {
          const from = origins.length > 1 ? [0, 0] : positionOf(b.blocks, j);
          const [x, y] = positionOf(a.blocks, i).map((at, axis) =>
            Math.round((at - from[axis]) / a.blocks.pitch + (size - 1) / 2),
          );
          const entry = ((origins.length > 1 ? j : 0) * size + y) * size + x;
          const products = frames.map(([first, second]) => first[i] * second[j]).filter(Number.isFinite);
          plainSums[entry] += products.reduce((sum, value) => sum + value, 0);
          plainCounts[entry] += products.length;
        });
      });
      expect(Array.from(counts, Math.abs)).toEqual([...plainCounts]);
      expect(Math.max(...plainSums.map((sum, i) => Math.abs(sum - sums[i])))).toBeLessThan(1e-3);
    }
  });

  test.each([1, 2, 3])("the non-negative solution meets the optimality conditions (seed %i)", (seed) => {
    const random = createRandom(seed);
    const columns = Array.from({ length: 8 }, () => random.fillNormal(new Float64Array(12)));
    const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
    const G = columns.map((x) => Float64Array.from(columns, (y) => dot(x, y)));
    const b = random.fillNormal(new Float64Array(8));
    const x = nonNegativeSolve(G, b);
    expect(Math.min(...x)).toBe(0);
    G.forEach((row, i) => {
      const gradient = dot(row, x) - b[i];
      expect(x[i] > 0 ? Math.abs(gradient) : -gradient).toBeLessThan(1e-5);
    });
  });
});

describe("estimateProfile", () => {
  const estimate = estimateProfile(blind(pair), run);

  test("finds the layers, winds, r0 and noise under lasers away from zenith", () => {
    expectTruth(estimate);
    for (const noise of estimate.noiseArcsec) expect(noise).toBeCloseTo(0.08, 2);
    expect(estimate.resolution).toBeCloseTo((0.5 / (Math.hypot(26, 19) * ARCSEC)) * Math.cos((35 * Math.PI) / 180));
    expect(estimate).toMatchObject({ method: "covariance", frames: FRAMES, unresolvedFraction: 0, notes: [] });
  });

  test("so does the sparse method", () =>
    expectTruth(estimateProfile(blind(pair), run, { method: "sparse", maxAltitude: 8500, frames: 70 })));

  test("vibration, focus and static offsets change nothing", () => {
    const { sensors } = geometryOf(pair);
    const focus = sensors.flatMap((own) =>
      [0, 1].flatMap((axis) => Array.from(own.valid, (_, k) => positionOf(own, k)[axis])),
    );
    const brief = { ...run, frames: 50 };
    const steady = estimateProfile(pair, brief).layers;
    expect(steady).toHaveLength(2);
    const shaken = changed(
      brief,
      (slope, i, frame) => slope + ARCSEC * (Math.sin(frame) + focus[i] * Math.cos(frame / 3) + Math.sin(i * i)),
    );
    estimateProfile(pair, shaken).layers.forEach((layer, l) => {
      for (const key of ["altitude", "fraction", "windSpeed"]) expect(layer[key]).toBeCloseTo(steady[l][key], 4);
    });
  });

  test("takes turned and moved sensors, a low-order star, NaN, blank frames and two runs", () => {
    const system = sky([
      { ...PAIR[0], rotationDeg: 25, offset: [0.1, -0.15] },
      { subapertures: 2, noiseArcsec: 0.01 },
      { ...PAIR[1], subapertures: 9, rotationDeg: -70 },
    ]);
    const random = createRandom(2);
    const holed = changed(record(system, 360), (slope, _, frame) =>
      frame % 17 ? (random.uniform() < 0.01 ? NaN : slope) : 0,
    );
    const runs = [0, 180].map((first) => ({ frames: 180, read: (frame) => holed.read(first + frame) }));
    const found = estimateProfile(blind(system), runs, { maxAltitude: 9000, frames: 120 });
    expectTruth(found);
    expect(found.noiseArcsec[1]).toBeNaN();
  });

  test("reports turbulence above the search as unresolved, with its wind", () => {
    const { layers, unresolvedFraction, notes } = estimateProfile(pair, run, { maxAltitude: 2000, frames: 100 });
    expect(layers.map(({ isResolved }) => isResolved)).toEqual([true, false]);
    expect(Math.abs(unresolvedFraction - 0.4)).toBeLessThan(0.08);
    expect(Math.abs(layers[1].windDirectionDeg - 245)).toBeLessThan(3);
    expect(notes.join()).toMatch(/not found between any two sensors: it lies above 2000 m/);
  });

  test("remarks on exchanged stars", () => {
    expect(estimateProfile(sky([PAIR[1], PAIR[0]]), run, { frames: 60 }).notes.join()).toMatch(
      /negative altitude.*wrong order/,
    );
  });

  test("gives no wind for frames in no order", () => {
    const random = createRandom(5);
    const order = Array.from({ length: FRAMES }, (_, i) => [random.uniform(), i]).sort((p, q) => p[0] - q[0]);
    const { layers } = estimateProfile(
      pair,
      { frames: FRAMES, read: (frame) => run.read(order[frame][1]) },
      { frames: 80 },
    );
    expect(layers.map(({ windSpeed }) => windSpeed)).toEqual([undefined, undefined]);
  });

  const noise = createRandom(4);
  const short = { ...run, frames: 40 };
  test.each([
    [sky([PAIR[0]]), run, /has one sensor, expected two or more/],
    [sky([PAIR[0], { subapertures: 2, noiseArcsec: 0.01 }]), run, /one sensor of 4 x 4/],
    [sky([PAIR[0], PAIR[0]]), run, /all lie in one direction/],
    [sky([PAIR[0], { ...LASER, directionArcsec: [17.5, 6] }]), run, /at most 0.5 arcsec apart/],
    [pair, { ...run, frames: 5 }, /has 5 frames, expected at least 16/],
    [pair, [], /empty list/],
    [pair, { data: new Float64Array(200), shape: [20, 10] }, /has shape \(20, 10\)/],
    [pair, changed(short, () => NaN), /No sensor has slopes/],
    [pair, changed(short, (_, i) => 1e-6 * Math.sin(i + 1)), /No sensor has slopes/],
    [pair, changed(short, () => 1e-6 * noise.normal()), /vary like noise/],
    [pair, changed(short, (slope) => 1e12 * slope), /expected radians/],
  ])("refuses what holds no profile (%#)", (system, telemetry, cause) => {
    const refusal = { constructor: InputError, message: expect.stringMatching(cause) };
    expect(() => estimateProfile(system, telemetry)).toThrow(expect.objectContaining(refusal));
  });

  test("stops at a signal", () => {
    expect(() => estimateProfile(pair, run, { signal: AbortSignal.abort(new Error("enough")) })).toThrow("enough");
  });
});

test("reduceProfile joins close layers, in altitudes at zenith", () => {
  const split = [LAYERS[0], ...[7250, 7350].map((altitude) => ({ ...LAYERS[1], altitude, fraction: 0.2 }))];
  const { atmosphere, errorRatio } = reduceProfile(sky(PAIR, split), 2);
  expect(atmosphere.r0).toBe(0.13);
  expect(Math.abs(atmosphere.layers[1].altitude - 7300)).toBeLessThan(50);
  expect(atmosphere.layers[1].windSpeed).toBeCloseTo(21);
  expect(atmosphere.layers[1].windDirectionDeg).toBeCloseTo(245);
  expect(errorRatio).toBeLessThan(1.01);
  expect(() => reduceProfile(pair, 0)).toThrow(/count is 0/);
});
