import { fromDense, InputError, NumericalError } from "@ao/core";
import { combine } from "@ao/sparse";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { affineProblem, empiricalInterpolation, trainingSet, trainReducedBasis } from "../../src/reduced/index.js";
import { denseSpectrum, paperRule, product, relativeError, square } from "../fractional/square.js";
import { anisotropic, ANISOTROPIC_RANGES, COOKIE_RANGES, cookies, gaussianProcess } from "./models.js";

const solver = { threads: 1 };
const train = (model, set, options) => trainReducedBasis(model, set, { fractional: solver, ...options });

/** A function from α, or from a function of λ, to the dense solution. */
function exactAt(model, point) {
  const { matrices, load } = affineProblem(model, point);
  const { apply } = denseSpectrum(matrices);
  return (f) => apply(typeof f === "number" ? (lambda) => lambda ** -f : f, load);
}

function worstError(model, basis, points, exponents = [0.1, 0.5, 0.9]) {
  const errorsAt = (point) => {
    const exact = exactAt(model, point);
    return exponents.map((a) => relativeError(model.mass, basis.solve(point, a).field(), exact(a)));
  };
  return Math.max(...points.flatMap(errorsAt));
}

const sensors = fromDense({ data: Float64Array.from({ length: 2 * 169 }, (_, i) => Math.sin(i * i)), shape: [2, 169] });
const model = { ...cookies(15), outputs: sensors };
const set = trainingSet(COOKIE_RANGES, { count: 12 });
const unseen = [
  [0.9, 0.1, 0.35, 0.6],
  [0, 1, 0.2, 0.05],
];

test("the affine anisotropic matrix equals direct assembly", () => {
  const [c, s] = [Math.cos(0.4), Math.sin(0.4)];
  const entry = (row, column) => 3 * row[0] * column[0] + row[1] * column[1];
  const tensor = [entry([c, -s], [c, -s]), entry([c, -s], [s, c]), entry([s, c], [s, c])];
  expect(tensor[1]).toBeCloseTo(0.71736, 5);
  const { K } = affineProblem(anisotropic(9), [3, 1, 0.4]).matrices;
  const difference = combine([1, K], [-1, square(9, { dirichlet: true }).stiffness(() => tensor)]);
  expect(Math.max(...difference.toCsr().values.map(Math.abs))).toBeLessThan(1e-12);
});

describe("the online stage", () => {
  const { basis } = train(model, set, { rank: 25 });

  test("with a complete basis, both routes give the quadrature of a dense eigendecomposition", () => {
    const small = gaussianProcess(9);
    const complete = train(small, trainingSet([[10, 200]], { count: 10 }), { rank: 81 }).basis;
    expect(complete.rank).toBe(81);
    const exact = exactAt(small, [37]);
    for (const exponent of [0.1, 0.5, 0.9, 1.7]) {
      for (const route of ["eigen", "per-node"]) {
        const field = complete.solve([37], exponent, { sinc: { meshSize: 1 / 9 }, route }).field();
        expect(relativeError(small.mass, field, exact(paperRule(exponent, 9)))).toBeLessThan(1e-10);
      }
      expect(relativeError(small.mass, complete.solve([37], exponent).field(), exact(exponent))).toBeLessThan(1e-10);
    }
  });

  test.each([0.001, 0.3, 0.999, 2, 2.5])("with a short one the routes agree, at α = %s", (exponent) => {
    const by = (route) => basis.solve(unseen[0], exponent, { sinc: { meshSize: 1 / 15 }, route }).field();
    expect(relativeError(model.mass, by("eigen"), by("per-node"))).toBeLessThan(1e-10);
  });

  test("outputs are those of the field, and a solution outlives the next query", () => {
    const [solution, out] = [basis.solve(unseen[0], 0.4), new Float64Array(169)];
    const estimate = solution.errorEstimate();
    basis.solve(unseen[1], 0.4);
    expect(solution.errorEstimate()).toBe(estimate);
    expect(solution.field(out)).toBe(out);
    product(sensors, out).forEach((value, i) => expect(solution.outputs[i]).toBeCloseTo(value, 12));
  });

  test.each([0.3, 2.2])("derivatives equal differences, at α = %s", (exponent) => {
    const { parameters, exponent: inExponent } = basis.solve(unseen[1], exponent).derivatives();
    [...parameters, inExponent].forEach((derivative, i) => {
      const [behind, ahead] = [-1e-4, 1e-4].map((step) => {
        const moved = [...unseen[1], exponent].map((value, k) => value + (k === i ? step : 0));
        return basis.solve(moved.slice(0, 4), moved[4]).field();
      });
      const difference = ahead.map((value, k) => (value - behind[k]) / 2e-4);
      expect(relativeError(model.mass, derivative.field(), difference)).toBeLessThan(1e-7);
      expect(derivative.outputs[1] / product(sensors, difference)[1]).toBeCloseTo(1, 5);
    });
  });

  test("a query outside the training range is flagged", () => {
    const flags = [
      [[0, 1, 0, 1], 1],
      [[0, 1.01, 0, 1], 0.5],
      [[-0.01, 1, 0, 1], 0.5],
      [[0, 1, 0, 1], 1.1],
    ];
    expect(flags.map((query) => basis.solve(...query).extrapolated)).toEqual([false, true, true, true]);
  });

  test("bad queries are refused", () => {
    expect(() => basis.solve([1, 1], 0.5)).toThrow(/parameters has length 2, expected 4/);
    expect(() => basis.solve([1, 1, NaN, 1], 0.5)).toThrow(/parameters\[2\] is NaN/);
    expect(() => basis.solve(unseen[0], -1)).toThrow(/exponent is -1/);
    expect(() => basis.solve(unseen[0], 0.5, { route: "per-node" })).toThrow(/no sinc/);
    expect(() => basis.solve([-50, 1, 1, 1], 0.5)).toThrow(NumericalError);
    expect(() => basis.solve(unseen[0], 0.5).field(new Float64Array(3))).toThrow(/out has length 3/);
  });
});

test.each([
  ["cookies", model, COOKIE_RANGES, 30],
  ["cookies on a kilometre", cookies(15, { side: 1000 }), COOKIE_RANGES, 10],
  ["anisotropic diffusion", anisotropic(15), ANISOTROPIC_RANGES, 30],
])("the error estimate has the error's size, for %s", (_, problem, ranges, rank) => {
  const { basis } = train(problem, trainingSet(ranges, { count: 8 }), { rank });
  for (const point of trainingSet(ranges, { count: 2, seed: 9 }).points) {
    const exact = exactAt(problem, point);
    for (const exponent of [0.1, 0.5, 1, 1.5]) {
      const solution = basis.solve(point, exponent);
      const ratio = solution.errorEstimate() / relativeError(problem.mass, solution.field(), exact(exponent));
      expect(ratio).toBeGreaterThan(0.3);
      expect(ratio).toBeLessThan(3);
    }
  }
});

test.each([10, 16])(
  "with white noise and %i vectors, the estimate errs high over a wide range of reactions",
  (rank) => {
    const problem = gaussianProcess(13);
    const { basis } = train(problem, trainingSet([[10, 200]], { count: 8 }), { rank });
    for (const point of [[15], [190]]) {
      const exact = exactAt(problem, point);
      for (const exponent of [0.1, 0.5, 1, 1.5]) {
        const solution = basis.solve(point, exponent);
        const ratio = solution.errorEstimate() / relativeError(problem.mass, solution.field(), exact(exponent));
        expect(ratio).toBeGreaterThan(0.5);
        // In a very short basis the errors of the shifts can nearly cancel, which the estimate does not follow.
        expect(ratio).toBeLessThan(rank === 10 && exponent < 1 ? 20 : 3);
      }
    }
  },
);

describe("the offline stage", () => {
  const process = gaussianProcess(13);
  const grid = trainingSet([[10, 200]], { count: 5, design: "grid" });

  test.each([
    ["solutions", "svd"],
    ["search-basis", "svd"],
    ["search-basis", "sketch"],
    ["weighted", "sketch"],
    ["weighted", "incremental"],
  ])("works from %s by %s", (snapshots, compression) => {
    const paper = { ...solver, sinc: { meshSize: 1 / 13 }, taus: [1e-8, 1e-4, 1e-2] };
    const { basis, stats } = train(process, grid, { rank: 60, snapshots, compression, fractional: paper });
    expect(worstError(process, basis, [[33]])).toBeLessThan(1e-7);
    expect(stats).toMatchObject({ status: "complete", samples: 5, shifts: 5 * 67 });
    expect(stats.snapshots).toBe(snapshots === "solutions" ? stats.shifts : stats.searchVectors);
    expect(stats.searchVectors).toBeLessThanOrEqual(3 * stats.iterations);
  });

  test("weighting gives a small basis far more accuracy", () => {
    const errorBy = (snapshots) => worstError(model, train(model, set, { rank: 30, snapshots }).basis, unseen);
    expect(errorBy("weighted")).toBeLessThan(errorBy("search-basis") / 30);
  });

  test.each([
    [1e-3, "incremental"],
    [1e-6, "incremental"],
    [1e-4, "svd"],
  ])("a tolerance of %s sets the rank, by %s", (tolerance, compression) => {
    const { basis } = train(model, set, { tolerance, compression, maxExponent: 2 });
    const error = worstError(model, basis, set.points.slice(0, 6), [0.1, 0.7, 1.3, 2]);
    expect(error).toBeLessThan(tolerance);
    expect(error).toBeGreaterThan(tolerance / 30);
    expect(basis.solve(unseen[0], 2).extrapolated).toBe(false);
  });

  test("a seed repeats the basis", () => {
    const vectorsBy = (seed) => train(process, grid, { rank: 4, seed }).basis.vectors.data;
    expect(vectorsBy(5)).toEqual(vectorsBy(5));
    expect(vectorsBy(5)).not.toEqual(vectorsBy(6));
  });

  test("stopping keeps the samples so far, and narrows the range", () => {
    const [controller, seen] = [new AbortController(), []];
    const abortAtThree = (progress) => seen.push(progress) === 3 && controller.abort();
    for (const options of [
      { callback: ({ samples }) => samples < 3 },
      { callback: (p) => void abortAtThree(p), signal: controller.signal },
    ]) {
      const { basis, stats } = train(process, grid, options);
      expect([stats.status, stats.samples, basis.ranges]).toEqual(["aborted", 3, [[10, 105]]]);
      expect(worstError(process, basis, [[33]])).toBeLessThan(1e-6);
    }
    expect(seen).toEqual([1, 2, 3].map((samples) => ({ samples, total: 5 })));
  });

  test("a sample with no load is passed over, and one sample is enough", () => {
    const fading = { ...process, coefficients: ([k]) => ({ stiffness: [1, k], loads: [k - 10] }) };
    const { basis } = train(fading, { points: [[10], [50]] });
    expect(worstError(fading, basis, [[50]])).toBeLessThan(1e-6);
    expect(basis.solve([10], 0.5).errorEstimate()).toBe(0);
  });

  test.each([
    [{ stiffness: [] }, grid, {}, /stiffness is a list of 0/],
    [{ loads: [new Float64Array(3)] }, grid, {}, /loads\[0\] has length 3, expected 169/],
    [{ loads: [new Float64Array(169)] }, grid, {}, /load is zero/],
    [{ M: process.mass }, grid, {}, /"M"/],
    [{ coefficients: ([k]) => [1, k] }, grid, {}, /coefficients\(\[10\]\).stiffness is undefined/],
    [{ coefficients: ([k]) => ({ stiffness: [1, 1 / (200 - k)] }) }, grid, {}, /\[200\]\).stiffness\[1\] is Infinity/],
    [{}, { points: [10, 20] }, {}, /points\[0\] is 10, expected a list/],
    [{}, { points: [[10], [20, 1]] }, {}, /points\[1\] has length 2/],
    [{}, grid, { rank: 5, tolerance: 1e-3 }, /Both rank and tolerance/],
    [{}, grid, { compression: "sketch" }, /expected a rank/],
    [{}, grid, { snapshots: "solutions" }, /no rank/],
    [{}, grid, { fractional: { method: "direct" } }, /"method"/],
  ])("bad input %# is refused", (change, points, options, message) => {
    expect(() => train({ ...process, ...change }, points, options)).toThrow(InputError);
    expect(() => train({ ...process, ...change }, points, options)).toThrow(message);
  });

  test("a point where K is not positive definite is named", () => {
    expect(() => train(process, { points: [[10], [-5]] })).toThrow(
      /training point \[-5\], K is singular or indefinite/,
    );
  });
});

describe("training sets", () => {
  test("a grid has its ends, and its last parameter runs fastest", () => {
    const { points } = trainingSet(
      [
        [0, 1],
        [10, 30],
      ],
      { design: "grid", count: [2, 3] },
    );
    expect(points).toEqual([
      [0, 10],
      [0, 20],
      [0, 30],
      [1, 10],
      [1, 20],
      [1, 30],
    ]);
  });

  test("a Latin hypercube has one point in each slice of each range", () => {
    const holds = (count, seed) => {
      const { points } = trainingSet(
        [
          [0, count],
          [-2 * count, 0],
        ],
        { count, seed },
      );
      expect(new Set(points.map(([x]) => Math.floor(x)))).toEqual(new Set(points.keys()));
      expect(new Set(points.map(([, y]) => Math.floor(-y / 2)))).toEqual(new Set(points.keys()));
    };
    fc.assert(fc.property(fc.integer({ min: 1, max: 40 }), fc.nat(), holds), { seed: 1, numRuns: 20 });
  });

  test.each(["uniform", "latin-hypercube"])("%s points fill the box independently", (design) => {
    const { points } = trainingSet(
      [
        [2, 4],
        [-1, 1],
      ],
      { design, count: 4000 },
    );
    expect(points.filter(([x, y]) => x < 2.5 && y < 0).length / 4000).toBeCloseTo(0.125, 1);
  });

  test("bad ranges and counts are refused", () => {
    expect(() => trainingSet([0, 1], { count: 3 })).toThrow(/ranges\[0\] is 0/);
    expect(() => trainingSet([[1, 0]], { count: 3 })).toThrow(/lower end first/);
    expect(() => trainingSet([[0, 1]], {})).toThrow(/count is undefined/);
    expect(() => trainingSet(COOKIE_RANGES, { count: 100, design: "grid" })).toThrow(/100000000 points/);
  });
});

test("empirical interpolation makes a moving bump affine", () => {
  const bump = (index, [center]) => 1 + 3 * Math.exp(-8 * (index / 199 - center) ** 2);
  const grid = trainingSet([[0.2, 0.7]], { design: "grid", count: 30 });
  const { terms, error, coefficients } = empiricalInterpolation(200, bump, grid, { tolerance: 1e-7 });
  expect(terms.length).toBeLessThan(15);
  expect(error).toBeLessThan(1e-7);
  const factors = coefficients([0.333]);
  for (let i = 0; i < 200; i++) {
    expect(terms.reduce((total, term, t) => total + factors[t] * term[i], 0)).toBeCloseTo(bump(i, [0.333]), 6);
  }
  expect(empiricalInterpolation(200, bump, grid, { maxTerms: 2 }).error).toBeGreaterThan(0.01);
  expect(() => empiricalInterpolation(200, () => NaN, grid)).toThrow(/value\(0, \[0.2\]\) is NaN/);
});
