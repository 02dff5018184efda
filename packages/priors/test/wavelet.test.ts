// The wavelet prior of Yudytskiy, Helin and Ramlau (2014), and its transform.
import { InputError, toDense } from "@ao/core";
import { dot, norm } from "@ao/core/internal";
import { waveletTransform } from "@ao/fft";
import { matmul } from "@ao/linalg";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { vonKarman, waveletPrior } from "../src/index.js";
import { waveletTable } from "../src/internal.js";
import { loadKernels } from "../src/kernels.js";
import { column, diagonalOf, expectConsistent, product, worstRatio } from "./support.js";

const TURBULENCE = { r0: 0.15, outerScale: 25 };
const PAPER = { ...TURBULENCE, rule: "paper" };
const square = (side) => ({ counts: [side, side], spacing: 0.5 });
const scaleOf = (side, index) => 31 - Math.clz32(Math.max(Math.floor(index / side), index % side, 1));

const { exports, upload, view } = loadKernels();
const table = upload(Float64Array, waveletTable());

/** The output and the scratch start as NaN, and one more value after each must stay so. */
function transform(kernel, x) {
  const side = Math.sqrt(x.length);
  const lengths = [x.length, exports.waveletScratchBytes(side) / 8];
  const from = upload(Float64Array, x);
  const [to, scratch] = lengths.map((length) => upload(Float64Array, new Float64Array(length + 1).fill(NaN)));
  kernel(table, side, from, to, scratch, 0, false);
  [to, scratch].forEach((pointer, i) => expect(view(Float64Array, pointer + 8 * lengths[i], 1)[0]).toBeNaN());
  expect(relativeError(view(Float64Array, from, x.length), x)).toBe(0);
  return view(Float64Array, to, x.length).slice();
}

test.each([1, 2, 3, 4, 5, 6, 7])("the transform of %i scales is the filter bank's, and orthogonal", (scales) => {
  const side = 2 ** scales;
  const [x, y, expected] = [1, 2, 3].map((seed) => randomVector(side * side, seed));
  waveletTransform([side, side], "db3").forward(x, expected);
  const coefficients = transform(exports.waveletAnalysis, x);
  expect(relativeError(coefficients, expected)).toBeLessThan(1e-14);
  expect(norm(coefficients) / norm(x)).toBeCloseTo(1, 12);
  const restored = transform(exports.waveletSynthesis, coefficients);
  expect(relativeError(restored, x)).toBeLessThan(1e-12);
  const mismatch = dot(coefficients, y) - dot(x, transform(exports.waveletSynthesis, y));
  expect(Math.abs(mismatch) / (norm(x) * norm(y))).toBeLessThan(1e-14);
});

test("the details of a quadratic vanish away from the wrap, and those of a cubic do not", () => {
  const side = 64;
  const largestDetail = (path) => {
    const field = new Float64Array(side * side).map((_, i) => path((i % side) / side, Math.floor(i / side) / side));
    const details = transform(exports.waveletAnalysis, field).filter((_, i) => {
      const count = 2 ** scaleOf(side, i);
      return [i % side, Math.floor(i / side)].every((k) => k % count >= 2 && k % count < count - 2);
    });
    expect(details).toHaveLength(3 * (28 ** 2 + 12 ** 2 + 4 ** 2));
    return Math.max(...details.map(Math.abs));
  };
  expect(largestDetail((x, y) => 1 + x - 2 * y + 3 * x * x - x * y + 0.5 * y * y)).toBeLessThan(1e-12);
  expect(largestDetail((x) => x ** 3)).toBeGreaterThan(1e-3);
});

test.each([
  [2, "fitted"],
  [16, "fitted"],
  [8, "paper"],
])("its members describe one distribution on a side of %i, by the %s rule", (side, rule) => {
  const prior = waveletPrior(square(side), { ...TURBULENCE, rule, mean: 1e-6 });
  expectConsistent(prior, { tolerance: 1e-12, varianceTolerance: 1e-13 });
  const u = randomVector(prior.size, 5);
  expect(relativeError(product(prior.inverseRoot, product(prior.root, u)), u)).toBeLessThan(1e-12);
});

test("by the paper's rule a wavelet's precision is the spectrum's inverse at its scale, times the weight", () => {
  const [side, weight] = [16, 2];
  const { root } = waveletPrior(square(side), { ...PAPER, weight });
  const indices = [0, 1, side, 3, 5 * side + 2, 9 * side + 15];
  const strength = 0.023 * 0.15 ** (-5 / 3) * (500e-9 / (2 * Math.PI)) ** 2;
  const precisionAt = (i) => (25 ** (-11 / 3) + (2 ** scaleOf(side, i) / 8) ** (11 / 3)) / strength;
  const products = indices.map((i) => (0.5 * norm(column(root, i))) ** 2 * weight * precisionAt(i));
  expect(worstRatio(products, 1)).toBeLessThan(0.005);
});

/** The covariance of the whitened coefficients of true screens, which a perfect prior would make the identity. */
function whitenedCovariance(side, options) {
  const { covariance } = vonKarman({ r0: options.r0, outerScale: options.outerScale });
  const size = side * side;
  const byLag = Array.from({ length: size }, (_, k) => covariance(0.5 * Math.hypot(k % side, Math.floor(k / side))));
  const data = new Float64Array(size * size).map((_, k) => {
    const [a, b] = [k % size, Math.floor(k / size)];
    return byLag[Math.abs(Math.floor(a / side) - Math.floor(b / side)) * side + Math.abs((a % side) - (b % side))];
  });
  const inverse = toDense(waveletPrior(square(side), options).inverseRoot);
  return matmul(matmul(inverse, { data, shape: [size, size] }), inverse, { transposeB: true });
}

test.each([0.3, 25, 1e4])("the fitted variances are exact under an outer scale of %d m", (outerScale) => {
  expect(worstRatio(diagonalOf(whitenedCovariance(16, { r0: 0.15, outerScale })), 1)).toBeLessThan(1e-7);
});

test("lifting leaves the finest details less correlated with the coarser scales", () => {
  const [fitted, paper] = [TURBULENCE, PAPER].map((options) => {
    const { data } = whitenedCovariance(16, options);
    const squaredCorrelation = (a, b) => data[a * 256 + b] ** 2 / (data[a * 257] * data[b * 257]);
    const coarser = Array.from({ length: 256 }, (_, i) => i).filter((i) => scaleOf(16, i) < 3);
    return coarser.reduce((sum, i) => sum + squaredCorrelation(4 * 16 + 12, i), 0);
  });
  expect(fitted / paper).toBeLessThan(0.5);
});

test.each([
  [{ counts: [33, 33] }, TURBULENCE, "expected a square whose side is a power of two, such as [64, 64]"],
  [{ counts: [1, 1] }, TURBULENCE, "such as [2, 2]"],
  [square(8), { r0: 0.1 }, "outerScale is undefined"],
  [square(8), { ...TURBULENCE, weight: 0 }, "weight is 0"],
  [square(8), { ...TURBULENCE, rule: "exact" }, "expected one of fitted, paper"],
  [square(8), { ...TURBULENCE, alpha: 1 }, '"alpha"'],
])("refuses %j with %j", (grid, options, message) => {
  expect(() => waveletPrior(grid, options)).toThrow(InputError);
  expect(() => waveletPrior(grid, options)).toThrow(message);
});
