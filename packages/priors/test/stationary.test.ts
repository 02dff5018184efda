import { createRandom, InputError, NumericalError, toDense } from "@ao/core";
import { stationaryPrior } from "@ao/priors";
import fc from "fast-check";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { maternCorrelation } from "../src/matern.js";
import { column, expectConsistent, matern, product } from "./support.js";

const KERNELS = {
  exponential: [{ kernel: "exponential" }, (r) => Math.exp(-2 * r)],
  gaussian: [{ kernel: "gaussian" }, (r) => Math.exp(-2 * r * r)],
  spherical: [{ kernel: "spherical" }, (r) => (r < 1 ? 1 - 1.5 * r + 0.5 * r ** 3 : 0)],
  matern: [{ smoothness: 1.5 }, (r) => (1 + Math.sqrt(12) * r) * Math.exp(-Math.sqrt(12) * r)],
  cauchy: [{ kernel: (r) => (1 + r * r) ** -4 }, (r) => (1 + r * r) ** -4],
};

/** The dense covariance, entry by entry. */
function byDefinition({ counts, spacing }, covarianceAt) {
  const [nx, ny = 1, nz = 1] = counts;
  const size = nx * ny * nz;
  const point = (i) => [i % nx, Math.floor(i / nx) % ny, Math.floor(i / nx / ny)].map((n, k) => n * (spacing[k] ?? 0));
  return Float64Array.from({ length: size * size }, (_, at) => {
    const [p, q] = [point(Math.floor(at / size)), point(at % size)];
    return covarianceAt(p[0] - q[0], p[1] - q[1], p[2] - q[2]);
  });
}

test("the covariance is the kernel's, and the root and the precision agree with it", () => {
  const axis = fc.record({
    count: fc.integer({ min: 1, max: 5 }),
    step: fc.constantFrom(0.7, 1, 1.6),
    stretch: fc.constantFrom(0.6, 1, 1.5),
  });
  const cases = fc.record({
    axes: fc.array(axis, { minLength: 1, maxLength: 3 }),
    name: fc.constantFrom(...Object.keys(KERNELS)),
    turn: fc.constantFrom(0, 0.4, -1),
    nugget: fc.constantFrom(0, 0.3),
  });
  const property = fc.property(cases, ({ axes, name, turn, nugget }) => {
    const [choice, kernel] = KERNELS[name];
    const grid = { counts: axes.map(({ count }) => count), spacing: axes.map(({ step }) => step) };
    const anisotropy = { stretch: axes.map(({ stretch }) => stretch), angle: axes.length > 1 ? turn : 0 };
    const prior = stationaryPrior(grid, { ...choice, sigma: 2, range: 1.7, anisotropy, nugget, mean: ([x]) => x });
    const [a, b = 1, c = 1] = anisotropy.stretch;
    const [cos, sin] = [Math.cos(anisotropy.angle), Math.sin(anisotropy.angle)];
    const expected = byDefinition(grid, (x, y, z) => {
      const distance = Math.hypot((cos * x + sin * y) / a, (cos * y - sin * x) / b, z / c);
      return 4 * kernel(distance / 1.7) + (distance === 0 ? nugget : 0);
    });
    expect(relativeError(expectConsistent(prior, { tolerance: 1e-9 }).data, expected)).toBeLessThan(1e-12);
    expect(prior.mean.at(-1)).toBeCloseTo((axes[0].count - 1) * axes[0].step, 12);
    expect(prior.precision === undefined).toBe(name === "gaussian" && nugget === 0 && prior.size > 1);
  });
  fc.assert(property, { seed: 2, numRuns: 25 });
});

test("axes in space set the directions of the stretches", () => {
  const grid = { counts: [4, 3, 2], spacing: [1, 1, 1] };
  const axes = [
    [1, 2, 2],
    [2, 1, -2],
    [2, -2, 1],
  ];
  const stretch = [3, 1, 0.5];
  const { covariance } = stationaryPrior(grid, {
    kernel: "exponential",
    sigma: 1,
    range: 2,
    anisotropy: { stretch, axes },
  });
  const expected = byDefinition(grid, (x, y, z) =>
    Math.exp(-Math.hypot(...axes.map(([a, b, c], k) => (a * x + b * y + c * z) / 3 / stretch[k]))),
  );
  expect(relativeError(toDense(covariance).data, expected)).toBeLessThan(1e-12);
});

test.each([0.05, 0.5, 5 / 6, 1, 2.7, 12])("the table of the Matérn function of order %d keeps its digits", (order) => {
  const correlation = maternCorrelation(order);
  for (let r = 1e-9; r < 100; r *= 1.9) expect(Math.abs(correlation(r) - matern(order, r))).toBeLessThan(1e-12);
});

test("the correlation at one range is near 0.135 for any smoothness from a half up", () => {
  for (const smoothness of [0.5, 1, 2.5, 20]) {
    const { covariance } = stationaryPrior({ counts: [11] }, { sigma: 1, range: 10, smoothness });
    expect(Math.abs(column(covariance, 0)[10] - 0.135)).toBeLessThan(0.006);
  }
});

test("a periodic line has the Green's function of a ring", () => {
  const prior = stationaryPrior({ counts: [15], periodic: true }, { kernel: "exponential", sigma: 3, range: 20 });
  const expected = Float64Array.from({ length: 15 }, (_, i) => (9 * Math.cosh(0.1 * (7.5 - i))) / Math.cosh(0.75));
  expect(relativeError(expectConsistent(prior).data.subarray(0, 15), expected)).toBeLessThan(1e-12);
  expect(prior.root.columns).toBe(15);
});

test("a cylinder wraps round one axis only", () => {
  const grid = { counts: [4, 6], spacing: [1, 1], periodic: [false, true] };
  const anisotropy = { stretch: [2, 1], angle: Math.PI / 4 };
  const kernel = (x, y) => Math.exp(-Math.hypot((x + y) / 2, y - x) / Math.SQRT2);
  const wrapped = (x, y) => Array.from({ length: 41 }, (_, k) => kernel(x, y + 6 * (k - 20))).reduce((a, b) => a + b);
  const Q = expectConsistent(stationaryPrior(grid, { kernel: "exponential", sigma: 1, range: 2, anisotropy }));
  expect(
    relativeError(
      Q.data,
      byDefinition(grid, (x, y) => wrapped(x, y) / wrapped(0, 0)),
    ),
  ).toBeLessThan(1e-12);
});

test.each([{ smoothness: 2 }, { kernel: "gaussian" }])("a range beyond the grid pads the root, for %o", (kernel) => {
  const { root, covariance } = stationaryPrior({ counts: [12, 9] }, { ...kernel, sigma: 1, range: 15 });
  expect(root.columns).toBeGreaterThan(10 * 24 * 18);
  const [x, noise] = [randomVector(108, 1), new Float64Array(root.columns)];
  root.applyAdjoint(x, noise);
  expect(relativeError(product(root, noise), product(covariance, x))).toBeLessThan(1e-9);
});

test("a stream gives new samples, with the prior's moments", () => {
  const prior = stationaryPrior({ counts: [4] }, { kernel: "exponential", sigma: 2, range: 4, mean: [5, 0, 0, 0] });
  const [random, out, draws] = [createRandom(1), new Float64Array(4), 4000];
  let [mean, moment] = [0, 0];
  for (let draw = 0; draw < draws; draw++) {
    prior.sample(random, out);
    mean += out[0] / draws;
    moment += ((out[0] - 5) * out[1]) / draws;
  }
  expect(Math.abs(mean - 5)).toBeLessThan(0.1);
  expect(Math.abs(moment - 4 * Math.exp(-0.5))).toBeLessThan(0.25);
});

test("a kernel that is not positive definite has no samples", () => {
  const prior = stationaryPrior({ counts: [20] }, { kernel: (r) => (r < 1 ? 1 : 0), sigma: 1, range: 4 });
  expect(() => prior.sample(0)).toThrow(NumericalError);
  expect(() => prior.sample(0)).toThrow("positive definite kernel");
});

const usual = { sigma: 1, range: 2, smoothness: 1 };
const square = { counts: [4, 4] };
test.each([
  [[4, 4], usual, "grid is a list of 2"],
  [{ shape: [4, 4] }, usual, `An option's name is "shape"`],
  [{ counts: [4, 0] }, usual, "counts[1] is 0"],
  [{ counts: [4, 4], spacing: [1] }, usual, "spacing has length 1, expected 2"],
  [square, { ...usual, smoothness: undefined }, "smoothness is undefined"],
  [square, { ...usual, kernel: "gaussian" }, 'expected it only with "matern"'],
  [square, { ...usual, kernel: "cubic" }, 'kernel is "cubic"'],
  [square, { sigma: 1, range: 2, kernel: (r) => 2 - r }, "kernel is 2 at distance 0"],
  [square, { ...usual, nugget: -1 }, "nugget is -1"],
  [square, { ...usual, mean: [1, 2] }, "mean has length 2, expected 16"],
  [square, { ...usual, anisotropy: { stretch: [1, 0] } }, "anisotropy.stretch is 0"],
  [
    square,
    {
      ...usual,
      anisotropy: {
        stretch: [1, 2],
        axes: [
          [1, 0],
          [1, 1],
        ],
      },
    },
    "at 45.0° to axis 0",
  ],
  [{ ...square, periodic: true }, { sigma: 1, range: 2, kernel: (r) => 1 / (1 + r) }, "too many periods"],
])("bad input %# is refused", (grid, options, message) => {
  expect(() => stationaryPrior(grid, options)).toThrow(InputError);
  expect(() => stationaryPrior(grid, options)).toThrow(message);
});
