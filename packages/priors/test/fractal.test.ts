// The fractal prior of Thiébaut and Tallon (2010), against dense algebra on the paper's equations.
import { adjoint, adjointError, InputError, toDense } from "@ao/core";
import { dot } from "@ao/core/internal";
import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { fractalPrior, vonKarman } from "../src/index.js";
import { fractalTable, fractalWeights } from "../src/internal.js";
import { loadKernels } from "../src/kernels.js";
import { kolmogorov } from "../src/von-karman.js";
import { column, expectConsistent, product, worstRatio } from "./support.js";

const [R0, SPACING] = [0.15, 0.4];
const square = (side) => ({ counts: [side, side], spacing: SPACING });
const KOLMOGOROV = { structureFunction: kolmogorov(R0) };
const MODELS = [
  ["Kolmogorov", { r0: R0 }, KOLMOGOROV],
  ["von Kármán", { r0: R0, outerScale: 9 }, vonKarman({ r0: R0, outerScale: 9 })],
];

/** The neighbours of a new point at the origin, in half cells (Fig. 4). */
const STENCILS = {
  square: { x: [-1, 1, 1, -1], y: [-1, -1, 1, 1] },
  edge: { x: [-1, 1, 0], y: [0, 0, 1] },
  diamond: { x: [-1, 1, 0, 0], y: [0, 0, -1, 1] },
};
const listOf = ({ own, neighbour, along, inward }) =>
  neighbour === undefined ? [own, along, along, inward] : [own, neighbour, neighbour, neighbour, neighbour];

/** A function of distance between the points, and from each to the origin. */
function tabulate({ x, y }, step, value) {
  const between = x.map((_, i) => x.map((_, j) => value(step * Math.hypot(x[i] - x[j], y[i] - y[j]))));
  return { between, toOrigin: x.map((_, i) => value(step * Math.hypot(x[i], y[i]))) };
}

/** K by the paper's description, a point at a time. */
function refine({ corners, scales }, u) {
  const n = 2 ** scales.length;
  const at = (x, y) => y * (n + 1) + x;
  const w = u.slice();
  const outer = [at(0, 0), at(n, 0), at(n, n), at(0, n)];
  outer.forEach((i, row) => (w[i] = outer.reduce((sum, j, k) => sum + corners[4 * row + k] * u[j], 0)));
  scales.forEach((weights, scale) => {
    const h = n >> (scale + 1);
    for (const oddCount of [2, 1]) {
      for (let i = 0; i < w.length; i++) {
        const [x, y] = [i % (n + 1), Math.floor(i / (n + 1))];
        if (x % h || y % h || ((x / h) % 2) + ((y / h) % 2) !== oddCount) continue;
        const kind = oddCount === 2 ? "square" : "diamond";
        const points = STENCILS[kind].x.map((dx, k) => [x + h * dx, y + h * STENCILS[kind].y[k]]);
        const inside = points.filter((point) => point.every((c) => c >= 0 && c <= n));
        const { own, neighbour, along, inward } = inside.length === 4 ? weights[kind] : weights.edge;
        const weightOf = ([px, py]) => neighbour ?? (px % n && py % n ? inward : along);
        w[i] = inside.reduce((sum, point) => sum + weightOf(point) * w[at(...point)], own * u[i]);
      }
    }
  });
  return w;
}

describe.each(MODELS)("%s turbulence", (_, options, { structureFunction, variance }) => {
  const weightsFor = (scales) => fractalWeights({ scales, spacing: SPACING, structureFunction, variance });
  const covarianceFor = (scales) => (distance) =>
    (variance ?? structureFunction(Math.SQRT2 * SPACING * 2 ** scales) / 2) - structureFunction(distance) / 2;

  test.each([0, 1, 3, 4, 5])("the four operators agree with the paper and each other at %i scales", (scales) => {
    const { root, inverseRoot, size } = fractalPrior(square(2 ** scales + 1), options);
    const u = randomVector(size, scales);
    expect(relativeError(product(root, u), refine(weightsFor(scales), u))).toBeLessThan(1e-13);
    expect(relativeError(product(inverseRoot, product(root, u)), u)).toBeLessThan(1e-10);
    expect(relativeError(product(adjoint(inverseRoot), product(adjoint(root), u)), u)).toBeLessThan(1e-10);
    for (const operator of [root, inverseRoot]) expect(adjointError(operator)).toBeLessThan(1e-10);
  });

  test.each([3, 5])("the corners have their covariance, and the weights solve Eq. 27, at %i scales", (scales) => {
    const weights = weightsFor(scales);
    const [covariance, width] = [covarianceFor(scales), SPACING * 2 ** scales];
    const K = Matrix.from1DArray(4, 4, weights.corners);
    const outer = tabulate(STENCILS.square, width / 2, covariance).between;
    expect(relativeError(K.mmul(K.transpose()).to1DArray(), outer.flat())).toBeLessThan(1e-12);
    weights.scales.forEach((actual, scale) => {
      for (const [kind, stencil] of Object.entries(STENCILS)) {
        const { between, toOrigin } = tabulate(stencil, width / 2 ** (scale + 1), covariance);
        const alphas = solve(between, Matrix.columnVector(toOrigin)).to1DArray();
        const own = Math.sqrt(covariance(0) - dot(alphas, toOrigin));
        expect(worstRatio(listOf(actual[kind]), [own, ...alphas])).toBeLessThan(1e-9);
      }
    });
  });

  test("its members describe one distribution", () => {
    const prior = fractalPrior(square(17), { ...options, mean: ([x, y]) => 1e-7 * (x - 2 * y) });
    expectConsistent(prior, { tolerance: 1e-12, varianceTolerance: 1e-13, precisionTolerance: 1e-9 });
    expect(prior.mean[17 + 3]).toBeCloseTo(1e-7 * SPACING, 20);
  });
});

test("a Kolmogorov screen has an even variance, and nearly the structure function", () => {
  const side = 33;
  const prior = fractalPrior(square(side), { r0: R0 });
  const theory = (distance) => 6.88 * (distance / R0) ** (5 / 3) * (500e-9 / (2 * Math.PI)) ** 2;
  const Q = toDense(prior.covariance).data;
  const entry = (i, j) => Q[i * prior.size + j];
  const variances = prior.mean.map((_, i) => entry(i, i));
  expect(worstRatio(variances, theory(Math.SQRT2 * 32 * SPACING) / 2)).toBeLessThan(0.005);
  expect(worstRatio(prior.variance(), variances)).toBeLessThan(1e-13);
  const ratios = { 1: 0.94, 2: 0.85, 4: 0.84, 8: 0.88, 16: 0.96, 32: 0.98 };
  for (const lag of Object.keys(ratios).map(Number)) {
    const starts = [...variances.keys()].filter((i) => (i % side) + lag < side);
    const sum = starts.reduce((total, i) => total + variances[i] + variances[i + lag] - 2 * entry(i, i + lag), 0);
    expect(Math.abs(sum / starts.length / theory(lag * SPACING) - ratios[lag])).toBeLessThan(0.02);
  }
});

test("Lane's weights sum to one and solve Eq. 25", () => {
  const f = KOLMOGOROV.structureFunction;
  const [actual] = fractalWeights({ ...KOLMOGOROV, scales: 1, spacing: SPACING, rule: "lane" }).scales;
  for (const [kind, stencil] of Object.entries(STENCILS)) {
    const [own, ...alphas] = listOf(actual[kind]);
    const { between, toOrigin } = tabulate(stencil, SPACING, f);
    const sums = between.map((row) => dot(row, alphas));
    const reached = sums.map((sum) => own ** 2 + sum - dot(sums, alphas) / 2);
    expect(alphas.reduce((a, b) => a + b)).toBeCloseTo(1, 14);
    expect(worstRatio(reached, toOrigin)).toBeLessThan(1e-13);
  }
});

test("the finest weights keep their digits under a huge variance", () => {
  const model = { ...KOLMOGOROV, scales: 4, spacing: SPACING };
  const finest = (change) => Object.values(fractalWeights({ ...model, ...change }).scales[3]).flatMap(listOf);
  expect(worstRatio(finest({ variance: 1e6 }), finest({ rule: "lane" }))).toBeLessThan(1e-14);
});

test("any power law gives an invertible root, on rows of any stride, whose padding is left alone", () => {
  const { exports, upload, view } = loadKernels();
  const cases = fc.record({
    scales: fc.integer({ min: 0, max: 4 }),
    padding: fc.integer({ min: 1, max: 3 }),
    exponent: fc.double({ min: 0.1, max: 1.9, noNaN: true }),
  });
  const holds = ({ scales, padding, exponent }) => {
    const [side, structureFunction] = [2 ** scales + 1, (r) => 3 * r ** exponent];
    const field = { structureFunction, variance: 10 * structureFunction(side * SPACING) };
    const { root, inverseRoot, size } = fractalPrior(square(side), field);
    const table = upload(Float64Array, fractalTable(fractalWeights({ scales, spacing: SPACING, ...field })));
    const [x, stride] = [randomVector(size, 3), side + padding];
    const padded = (values) =>
      Float64Array.from({ length: side * stride }, (_, i) =>
        i % stride < side ? values[i - padding * Math.floor(i / stride)] : 77,
      );
    const operators = { Root: root, Inverse: inverseRoot, Transpose: adjoint(root) };
    for (const [name, operator] of Object.entries({ ...operators, InverseTranspose: adjoint(inverseRoot) })) {
      const values = upload(Float64Array, padded(x));
      exports[`fractal${name}`](table, scales, values, 8 * stride);
      expect(view(Float64Array, values, side * stride)).toEqual(padded(product(operator, x)));
    }
    expect(relativeError(product(inverseRoot, product(root, x)), x)).toBeLessThan(1e-10);
  };
  fc.assert(fc.property(cases, holds), { seed: 4, numRuns: 12 });
});

test("Eq. 20 leaves the centre almost no freedom at Kolmogorov's exponent, and none above it", () => {
  const { corners, scales } = fractalWeights({ ...KOLMOGOROV, scales: 3, spacing: SPACING });
  const share = 1 - (4 * (1 - 2 ** (-5 / 3)) ** 2) / (3 - 2 ** (1 / 6));
  expect(scales[0].square.own ** 2 / dot(corners.slice(0, 4), corners)).toBeCloseTo(share, 12);
  expect(share).toBeCloseTo(0.0003, 4);
  expect(() => fractalPrior(square(9), { structureFunction: (r) => r ** 1.67 })).toThrow("the variance is too small");
});

test("a variance of one's own is that of the corners", () => {
  const prior = fractalPrior(square(5), { structureFunction: (r) => 6 * -Math.expm1(-r), variance: 3 });
  const first = column(prior.covariance, 0);
  expect(worstRatio([first[0], first[4]], [3, 3 * Math.exp(-4 * SPACING)])).toBeLessThan(1e-13);
});

test.each([
  [{ counts: [40, 33] }, { r0: 1 }, "counts is [40, 33], expected a square whose side is a power of two plus one"],
  [{ counts: [9] }, { r0: 1 }, "such as [9, 9]"],
  [{ counts: [9, 9], spacing: [1, 2] }, { r0: 1 }, "spacing is [1, 2], expected the same"],
  [{ counts: [9, 9], periodic: true }, { r0: 1 }, '"periodic"'],
  [square(9), {}, "neither r0 nor structureFunction"],
  [square(9), { r0: -1 }, "r0 is -1"],
  [square(9), { r0: 1, structureFunction: Math.sqrt }, "only one kind"],
  [square(9), { r0: 1, outerScale: 20, variance: 1 }, "variance is given with outerScale"],
  [square(9), { structureFunction: Math.sqrt, variance: 0.1 }, "variance is 0.1, expected more than"],
  [square(9), { structureFunction: () => NaN }, "is NaN, expected a finite, positive number"],
  [square(9), { structureFunction: (r) => r ** 3, variance: 1e3 }, "the variance of new detail"],
])("refuses %j with %j", (grid, options, message) => {
  expect(() => fractalPrior(grid, options)).toThrow(InputError);
  expect(() => fractalPrior(grid, options)).toThrow(message);
});
