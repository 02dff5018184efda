import { createRandom, InputError, NumericalError } from "@ao/core";
import { estimateWind } from "@ao/kalman";
import { expect, test } from "vitest";
import { frozenLayer, sequence, vectorError } from "../../../../examples/kalman-wind/sky.js";
import { randomVector } from "../../../../tooling/test/helpers.js";
import { BilinearFit } from "../../src/wind/bilinear.js";
import { Comparer } from "../../src/wind/comparer.js";
import { Patch } from "../../src/wind/patch.js";
import { fitSettings } from "../../src/wind/settings.js";

const SHAPE = [36, 45];
const [ROWS, COLUMNS] = SHAPE;
const PAPER = { correctBias: false };

/** Eq. 20 on a periodic grid. */
function interpolated(layer, [x, y], damping = 1) {
  const [u, v] = [Math.abs(x), Math.abs(y)];
  return layer.map((_, i) => {
    const at = (dx, dy) =>
      layer[
        ((Math.floor(i / COLUMNS) - dy * Math.sign(y) + ROWS) % ROWS) * COLUMNS +
          ((i - dx * Math.sign(x) + COLUMNS) % COLUMNS)
      ];
    return (
      damping * ((1 - u) * (1 - v) * at(0, 0) + u * (1 - v) * at(1, 0) + v * (1 - u) * at(0, 1) + u * v * at(1, 1))
    );
  });
}

function interpolatedFrames(wind, damping = 1) {
  let layer = frozenLayer(SHAPE, 1)(0, 0);
  const shift = wind.map((cells) => 4 * cells);
  return sequence(17, SHAPE, (k) => (k > 0 && k % 4 === 0 ? (layer = interpolated(layer, shift, damping)) : layer));
}

/** Five samples, four frames apart. The frames between are never read. */
function movingFrames(wind, seed, shape = SHAPE, alter = (layer) => layer) {
  const layerAt = frozenLayer(shape, seed);
  return sequence(17, shape, (k) => (k % 4 === 0 ? alter(layerAt(k * wind[0], k * wind[1]), k) : Float64Array.of(NaN)));
}

test.each([
  [0.05, -0.03],
  [0.05, 0.03],
  [-0.05, 0.03],
  [-0.05, -0.03],
  [0.05, 0],
  [0, -0.03],
  [0, 0],
])(
  "on layers moved by the bilinear rule at (%f, %f), the linear fits come within a tenth and Newton within 1e-5",
  (x, y) => {
    const frames = interpolatedFrames([x, y]);
    const errorAfter = (newtonSteps) => {
      const { wind } = estimateWind(frames, { ...PAPER, newtonSteps });
      return Math.hypot(wind[0] - x, wind[1] - y);
    };
    expect(errorAfter(0)).toBeLessThanOrEqual(0.1 * Math.hypot(x, y) + 1e-12);
    expect(errorAfter(2)).toBeLessThanOrEqual(1e-5 * Math.hypot(x, y) + 1e-12);
  },
);

test("the bilinear fit allows for damping that it is told of", () => {
  const frames = interpolatedFrames([0.05, -0.03], 0.97 ** 4);
  expect(vectorError(estimateWind(frames, { ...PAPER, damping: 0.97 }).wind, [0.05, -0.03])).toBeLessThan(1e-5);
  expect(vectorError(estimateWind(frames, PAPER).wind, [0.05, -0.03])).toBeGreaterThan(0.01);
});

test("Newton's cost, gradient and Hessian are those of the sum of squared residuals", () => {
  const [past, present] = [1, 2].map((seed) => randomVector(ROWS * COLUMNS, seed).map((value) => value + 3));
  const mask = randomVector(ROWS * COLUMNS, 3).map((value) => Number(value > 0.8));
  const comparer = new Comparer([new Patch(SHAPE, mask, "mask", fitSettings({ periodic: true }, 1))]);
  const fit = new BilinearFit();
  comparer.look(0, past, 0);
  comparer.remember();
  comparer.look(0, present, 0);
  comparer.addGram(new Int32Array(2), fit.gram);
  fit.damping = 0.9;
  fit.signs.set([-1, 1]);
  fit.sizes.set([0.3, 0.6]);
  fit.differentiate();
  // The cost is quadratic along each axis, so central differences are exact.
  const h = 0.1;
  const J = (i, j) =>
    interpolated(past, [-0.3 - i * h, 0.6 + j * h], 0.9).reduce(
      (sum, value, n) => sum + mask[n] * (present[n] - value) ** 2,
      0,
    );
  const alongU = (j) => (J(1, j) - J(-1, j)) / (2 * h);
  const expected = [
    J(0, 0),
    alongU(0),
    (J(0, 1) - J(0, -1)) / (2 * h),
    (J(1, 0) - 2 * J(0, 0) + J(-1, 0)) / h ** 2,
    (alongU(1) - alongU(-1)) / (2 * h),
    (J(0, 1) - 2 * J(0, 0) + J(0, -1)) / h ** 2,
  ];
  expected.forEach((value, i) => expect(fit.derivatives[i]).toBeCloseTo(value, 7));
});

test("on exactly shifted screens the paper's fit is low but within a quarter, and the corrected one within 1%", () => {
  const truth = [0.05, -0.03];
  for (let seed = 0; seed < 4; seed++) {
    const frames = movingFrames(truth, seed, [64, 64]);
    const { wind } = estimateWind(frames, PAPER);
    expect(vectorError(wind, truth)).toBeLessThan(0.25);
    expect(Math.hypot(...wind)).toBeLessThan(0.95 * Math.hypot(...truth));
    expect(vectorError(estimateWind(frames).wind, truth)).toBeLessThan(0.01);
  }
});

test("any wind up to a cell a frame is found in m/s, whatever the piston, tilt, fading and scale", () => {
  const random = createRandom(5);
  for (let seed = 0; seed < 12; seed++) {
    const [speed, angle, scale] = [0.03 * 33 ** random.uniform(), 7 * random.uniform(), 10 ** (4 * random.normal())];
    const truth = [speed * Math.cos(angle), speed * Math.sin(angle)];
    const frames = movingFrames(truth, seed, SHAPE, (layer, k) => {
      const [piston, tilt] = [random.normal(), 0.05 * random.normal()];
      return layer.map((value, i) => scale * (0.995 ** k * value + piston + tilt * (i % COLUMNS)));
    });
    const { wind, quality } = estimateWind(frames, { pitch: 0.25, frameRate: 800 });
    expect(vectorError(wind, [200 * truth[0], 200 * truth[1]])).toBeLessThan(0.02);
    expect(quality).toBeGreaterThan(0.9);
  }
});

test("quality is high for frozen flow in noise, and near zero for noise, boiling and a still layer", () => {
  for (let seed = 0; seed < 2; seed++) {
    const random = createRandom(seed + 50);
    const qualityOf = (wind, alter) => estimateWind(movingFrames(wind, seed, SHAPE, alter)).quality;
    const noisy = (layer) => layer.map((value) => value + 0.3 * random.normal());
    let boiling = frozenLayer(SHAPE, seed)(0, 0);
    const boil = (_, k) =>
      (boiling = frozenLayer(SHAPE, 10 + 20 * seed + k)(0, 0).map((v, i) => 0.3 * v + 0.95 * boiling[i]));
    expect(qualityOf([0.05, -0.03], noisy)).toBeGreaterThan(0.8);
    expect(qualityOf([0, 0], (layer) => random.fillNormal(layer))).toBeLessThan(0.15);
    expect(qualityOf([0, 0], boil)).toBeLessThan(0.05);
    expect(qualityOf([0, 0], noisy)).toBeLessThan(0.05);
  }
});

test("a mask picks its own part's wind, across a periodic edge too, and cells that are not finite are left out", () => {
  const [first, second] = [
    [0.1, 0.04],
    [-0.06, 0.08],
  ];
  const frames = movingFrames(first, 1);
  const isMiddle = (i) => Math.abs((i % COLUMNS) - 22) < 11;
  movingFrames(second, 2).data.forEach((value, i) => isMiddle(i) && (frames.data[i] = value));
  frames.data[(8 * ROWS + 17) * COLUMNS + 22] = NaN;
  frames.data[(12 * ROWS + 5) * COLUMNS] = Infinity;
  const maskOf = (holds) => new Uint8Array(ROWS * COLUMNS).map((_, i) => Number(holds(Math.abs((i % COLUMNS) - 22))));
  const single = { ...frames, data: Float32Array.from(frames.data) };
  expect(vectorError(estimateWind(single, { mask: maskOf((x) => x < 6) }).wind, second)).toBeLessThan(0.02);
  expect(vectorError(estimateWind(frames, { mask: maskOf((x) => x > 18), periodic: true }).wind, first)).toBeLessThan(
    0.02,
  );
});

test("stripes give the wind across them, and none along them", () => {
  const stripes = (k) =>
    new Float64Array(ROWS * COLUMNS).map(
      (_, i) => Math.sin(0.7 * ((i % COLUMNS) - 0.1 * k)) + Math.cos(0.3 * ((i % COLUMNS) - 0.1 * k)),
    );
  expect(vectorError(estimateWind(sequence(17, SHAPE, stripes)).wind, [0.1, 0])).toBeLessThan(0.01);
});

test("bad frames and options are refused by name", () => {
  const frames = movingFrames([0.05, 0], 1);
  expect(() => estimateWind(frames, { samples: 5 })).toThrow(
    "There are 17 frames, expected at least samples × lag + 1 = 21.",
  );
  expect(() => estimateWind(frames, { mask: new Uint8Array(ROWS * COLUMNS) })).toThrow(/mask has no cell to fit/);
  expect(() => estimateWind(sequence(5, [8, 8], () => randomVector(64, 1)))).toThrow(/at least 4 from the grid's edge/);
  expect(() => estimateWind({ data: frames.data, shape: [17, ROWS * COLUMNS] })).toThrow(/expected 3 axes/);
  for (const options of [{ lag: 0 }, { pitch: -1 }, { frameRate: NaN }, { damping: 1.1 }, { mask: [1] }, { lags: 2 }]) {
    expect(() => estimateWind(frames, options)).toThrow(InputError);
  }
  for (const value of [0, 2, NaN]) {
    expect(() => estimateWind({ ...frames, data: frames.data.map(() => value) })).toThrow(NumericalError);
  }
});
