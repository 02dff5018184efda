import { InputError, toDense } from "@ao/core";
import { createMesh, gridMesh, triangulate } from "@ao/fem";
import { stationaryPrior, whittleMatern } from "@ao/priors";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { column, covarianceError, diagonalOf, expectConsistent, matern, worstRatio } from "./support.js";

/** Cells that grow from `first` by a factor. */
const graded = (count, first, growth) =>
  Array.from({ length: count + 1 }, (_, i) => (first * (growth ** i - 1)) / (growth - 1));
const pointsOf = ({ points: { data, shape } }) =>
  Array.from({ length: shape[0] }, (_, i) => data.slice(i * shape[1], (i + 1) * shape[1]));
const moved = (mesh, map) => createMesh({ points: pointsOf(mesh).map((point) => map(...point)), cells: mesh.cells });
const worstDifference = (actual, expected) => Math.max(...actual.map((value, i) => Math.abs(value - expected[i])));

describe("the standard deviation", () => {
  const meshes = {
    line: gridMesh([graded(40, 1e-3, 1.25)]),
    square: gridMesh([9, 7]),
    "graded plane": gridMesh([graded(10, 0.004, 2.5), graded(7, 0.02, 3)]),
    "graded box": gridMesh([graded(5, 0.03, 3), 3, graded(3, 0.1, 4)]),
    cylinder: gridMesh([8, 5], { periodic: [true, false] }),
    "curved fault": moved(gridMesh([8, 6]), (u, v) => [u, 0.3 * Math.sin(3 * u) + 0.4 * v, -v]),
    helix: moved(gridMesh([30]), (t) => [Math.cos(5 * t), Math.sin(5 * t), t]),
  };

  test.each(Object.keys(meshes))("is sigma at every node of the %s", (name) => {
    const mesh = meshes[name];
    const coordinates = mesh.points.shape[1];
    const cases = fc.record({
      smoothness: fc.constantFrom(0.1, 0.5, 1, 1.5, 2.3, 5),
      length: fc.constantFrom(0.05, 0.5, 5),
      isVarying: fc.boolean(),
      boundary: fc.constantFrom("robin", "neumann"),
    });
    const property = fc.property(cases, ({ smoothness, length, isVarying, boundary }) => {
      const stretch = [2, 0.5, 1].slice(0, coordinates);
      const anisotropy = isVarying ? ([x]) => ({ stretch, angle: coordinates > 1 ? x : 0 }) : undefined;
      const range = isVarying ? ([x]) => length * (1.2 + Math.sin(4 * x)) : length;
      const prior = whittleMatern(mesh, { sigma: 3, range, smoothness, anisotropy, boundary });
      expect(worstRatio(diagonalOf(toDense(prior.covariance)), 9)).toBeLessThan(1e-4);
      expect(worstRatio(prior.variance(), 9)).toBe(0);
    });
    fc.assert(property, { seed: name.length, numRuns: 3 });
  });

  test("is sigma, or is refused, where coarse cells stiffen a smooth and stretched field", () => {
    const [x, y] = [512300, 5403200];
    const outline = [
      [x, y],
      [x + 4000, y + 300],
      [x + 3500, y + 2500],
      [x - 200, y + 2000],
    ];
    const mesh = triangulate({ outline }, { towards: [[x + 2500, y + 900]], size: 50, growth: 2, maxSize: 900 });
    const options = { sigma: 1, range: 2000, anisotropy: { stretch: [5, 0.3], angle: 0.7 } };
    const { covariance } = whittleMatern(mesh, { ...options, smoothness: 3.7 });
    expect(worstRatio(diagonalOf(toDense(covariance)), 1)).toBeLessThan(1e-4);
    expect(() => whittleMatern(mesh, { ...options, smoothness: 12 })).toThrow("differs too much between nodes");
  });

  test("is near sigma by the Robin condition alone, and √2 and 2 times it by Neumann's", () => {
    const deviations = (boundary) =>
      whittleMatern(gridMesh([48, 48]), { sigma: 1, range: 0.4, smoothness: 1, boundary, normalize: false })
        .variance()
        .map(Math.sqrt);
    expect(worstRatio(deviations("robin"), 1)).toBeLessThan(0.1);
    const reflected = deviations("neumann");
    expect(worstRatio([reflected[24 * 49 + 24], reflected[24], reflected[0]], [1, Math.SQRT2, 2])).toBeLessThan(0.03);
  });

  test("follows the images of Dirichlet's condition", () => {
    const options = { sigma: 2, range: 0.2, smoothness: 1.2, boundary: "dirichlet" };
    const variance = whittleMatern(gridMesh([200]), options).variance();
    const expected = variance.map((_, i) => 4 * (1 - matern(1.2, Math.min(i, 200 - i) / 20)));
    expect(worstDifference(variance, expected)).toBeLessThan(0.02);
    expect(variance[0]).toBe(0);
  });
});

describe("the correlation", () => {
  test.each([
    [[300], 0.3, 0.03],
    [[300], 1.7, 0.001],
    [[48, 48], 0.5, 0.04],
    [[48, 48], 1, 0.025],
    [[48, 48], 2.5, 0.015],
    [[14, 14, 14], 1.5, 0.1],
  ])("on %j cells is Matérn's of order %d for a range round the centre", (cells, smoothness, bound) => {
    const mesh = gridMesh(cells);
    const range = [0.2, 0.25, 0.35][cells.length - 1];
    const prior = whittleMatern(mesh, { sigma: 1, range, smoothness });
    const distances = pointsOf(mesh).map((point) => Math.hypot(...point.map((x) => x - 0.5)) / range);
    const found = column(prior.covariance, (prior.size - 1) / 2);
    const errors = distances.flatMap((distance, i) =>
      distance > 1.1 ? [] : [found[i] - matern(smoothness, distance)],
    );
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(bound);
  });

  test("from a side or a corner is nearer Matérn's than with Neumann's condition", () => {
    const mesh = gridMesh([32, 32]);
    const errorsWith = (boundary) => {
      const { covariance } = whittleMatern(mesh, { sigma: 1, range: 0.4, smoothness: 1, boundary });
      return [16, 0, 32].map((node) => {
        const expected = pointsOf(mesh).map(([x, y]) => matern(1, Math.hypot(x - node / 32, y) / 0.4));
        return worstDifference(column(covariance, node), expected);
      });
    };
    const [robin, neumann] = ["robin", "neumann"].map(errorsWith);
    expect(Math.max(...robin)).toBeLessThan(0.13);
    robin.forEach((error, k) => expect(error).toBeLessThan(neumann[k]));
  });

  test("is exponential up to the ends of a line", () => {
    const { covariance } = whittleMatern(gridMesh([100]), { sigma: 1, range: 0.8, smoothness: 0.5 });
    const expected = Array.from({ length: 101 }, (_, i) => Math.exp(-i / 40));
    expect(worstDifference(column(covariance, 0), expected)).toBeLessThan(1e-4);
  });

  test("on a torus is that of the prior by FFT, anisotropy and all", () => {
    const options = { sigma: 1, range: 0.3, smoothness: 2, anisotropy: { stretch: [2, 1], angle: 0.6 } };
    const onMesh = whittleMatern(gridMesh([48, 40], { periodic: true }), options);
    const onGrid = stationaryPrior({ counts: [48, 40], spacing: [1 / 48, 1 / 40], periodic: true }, options);
    expect(worstDifference(column(onMesh.covariance, 0), column(onGrid.covariance, 0))).toBeLessThan(0.01);
  });

  test("with a varying range is that of a stretched line", () => {
    const mesh = gridMesh([200]);
    const ranges = pointsOf(mesh).map(([x]) => 0.1 + 0.4 * x);
    const expected = ranges.map((range) => Math.exp((-2 * Math.abs(Math.log(range / 0.3))) / 0.4));
    for (const range of [ranges, ([x]) => 0.1 + 0.4 * x]) {
      const { covariance } = whittleMatern(mesh, { sigma: 1, range, smoothness: 0.5 });
      expect(worstDifference(column(covariance, 100), expected)).toBeLessThan(1e-3);
    }
  });

  test.each([1, 2])("on a flat section of dimension %d is that of the field in space", (dimension) => {
    // Distances in the section are those of the plane (u, v), stretched by 1/√(0.36/4 + 0.64/0.25) along u.
    const flat = gridMesh([7, 5].slice(0, dimension));
    const tilted = moved(flat, (u, v = 0) => [0.6 * u, v, 0.8 * u]);
    const options = { sigma: 1, range: 0.9, smoothness: 0.8, normalize: false };
    const inSpace = whittleMatern(tilted, { ...options, anisotropy: { stretch: [2, 1.5, 0.5] } });
    const inPlane = whittleMatern(flat, {
      ...options,
      anisotropy: { stretch: [2.65 ** -0.5, 1.5].slice(0, dimension) },
    });
    expect(relativeError(toDense(inSpace.covariance).data, toDense(inPlane.covariance).data)).toBeLessThan(1e-7);
  });

  test("is near zero, and not negative, across cells beyond the range", () => {
    const Q = toDense(whittleMatern(gridMesh([4, 3]), { sigma: 1, range: 0.02, smoothness: 1 }).covariance);
    expect(Math.min(...Q.data)).toBeGreaterThan(-1e-9);
    expect(Q.data[1]).toBeLessThan(0.01);
  });
});

test.each([0.3, 1, 1.5, 2])("the root, precision and samples agree at smoothness %d", (smoothness) => {
  const mesh = gridMesh([graded(6, 0.05, 1.5), 4]);
  const sigma = pointsOf(mesh).map(([x, y]) => 1 + x + 3 * y);
  const prior = whittleMatern(mesh, { sigma, range: 0.6, smoothness, mean: ([, y]) => y });
  const variances = sigma.map((value) => value ** 2);
  expect(worstRatio(diagonalOf(expectConsistent(prior, { tolerance: 1e-10 })), variances)).toBeLessThan(1e-4);
  expect(prior.precision).toBeDefined();
  expect(prior.mean.at(-1)).toBe(1);
  prior.variance().fill(0);
  expect(worstRatio(prior.variance(), variances)).toBe(0);
});

test.each([
  [[graded(60, 1e-4, 1.15)], 0.3, "robin"],
  [[graded(60, 1e-4, 1.15)], 1.2, "neumann"],
  [[graded(9, 1e-3, 2), graded(7, 0.003, 2.5)], 0.5, "robin"],
  [[graded(9, 1e-3, 2), graded(7, 0.003, 2.5)], 1.5, "neumann"],
  [[graded(4, 0.01, 4), 3, 3], 1, "robin"],
])("the covariance is within the tolerance of the exact power, case %#", (axes, smoothness, boundary) => {
  const covarianceBy = (options) =>
    toDense(
      whittleMatern(gridMesh(axes), { sigma: 2, range: 0.4, smoothness, boundary, normalize: false, ...options })
        .covariance,
    );
  const exact = covarianceBy({ fractional: {} });
  for (const tolerance of [1e-2, 1e-4]) {
    const error = covarianceError(covarianceBy({ tolerance }), exact);
    expect(error).toBeLessThan(tolerance);
    expect(error).toBeGreaterThan(tolerance / 300);
  }
});

test("the unit of length and the origin do not matter", () => {
  const mesh = gridMesh([5, 4]);
  const covarianceAt = (unit, origin) => {
    const scaled = moved(mesh, (x, y) => [origin + unit * x, origin + unit * y]);
    return toDense(whittleMatern(scaled, { sigma: 1, range: 0.5 * unit, smoothness: 1.3 }).covariance).data;
  };
  expect(relativeError(covarianceAt(1e-9, 0), covarianceAt(4000, 5e6))).toBeLessThan(1e-7);
});

test.each([
  [{ sigma: 0 }, "sigma is 0, expected a positive number."],
  [{ sigma: [1, 2] }, "sigma has length 2, expected 9 values."],
  [{ range: "1" }, 'range is "1", expected a positive number.'],
  [{ mean: ([x, y]) => 1 / (x + y - 1.5) }, "mean is Infinity at (1, 0.5), expected a finite number."],
  [{ range: 1e300 }, "range is 1e+300"],
  [{ smoothness: 0 }, "smoothness is 0"],
  [{ nu: 1 }, `An option's name is "nu"`],
  [{ boundary: "free" }, 'boundary is "free"'],
  [{ boundary: "dirichlet", normalize: true }, "normalize is true"],
  [{ anisotropy: () => 2 }, "anisotropy is 2"],
  [{ anisotropy: { stretch: [1, 2, 3] } }, "anisotropy.stretch has length 3, expected 2"],
  [{ tolerance: 0 }, "tolerance is 0"],
  [{ threads: 0 }, "threads is 0"],
])("%o is refused", (options, message) => {
  const create = () => whittleMatern(gridMesh([2, 2]), { sigma: 1, range: 1, smoothness: 1, ...options });
  expect(create).toThrow(InputError);
  expect(create).toThrow(message);
});
