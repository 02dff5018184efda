import { adjoint, adjointError, compose, createRandom, fromDense, toDense } from "@ao/core";
import { blockDiagonal, difference, dot, largestMagnitude, norm, times } from "@ao/core/internal";
import { lu, symmetricEigenvalues } from "@ao/linalg";
import { geometryOf, positionOf } from "@ao/optics/internal";
import { box, fista } from "@ao/optimize";
import { describe, expect, it } from "vitest";
import { marechalStrehl, relativeError } from "../../../examples/layer-selection/measures.js";
import { covarianceMatrix, thresholded } from "../../../examples/layer-selection/priors.js";
import { benchOf } from "../../../examples/layer-selection/setup.js";
import { alternate, fixedProfile } from "../src/profile/sparse/alternation.js";
import { shrinkFactors, simplex, threshold, weightsOf } from "../src/profile/sparse/clusters.js";
import { footprintsOf, fourierRoot } from "../src/profile/sparse/footprints.js";
import { directSolver, gradientSolver, krylovSolver } from "../src/profile/sparse/layer-solvers.js";
import {
  layerNorms,
  objectiveF,
  objectiveG,
  objectiveK,
  scaleLayers,
  sizesOf,
  split,
  whitened,
} from "../src/profile/sparse/problem.js";
import { groupPenalty, shrink, shrinkHeuristically } from "../src/profile/sparse/shrinkage.js";

/** Four layers of up to 12 x 12 points, under two lasers and two natural stars. */
const system = {
  telescope: { diameter: 4, obscuration: 0.3 },
  atmosphere: {
    r0: 0.15,
    outerScale: 4,
    layers: [0, 3000, 7000, 12000].map((altitude, l) => ({ altitude, fraction: [0.5, 0.1, 0.15, 0.25][l] })),
  },
  sensors: [
    [40, 9],
    [-25, 31],
    [-12, -38],
    [17, -20],
  ].map((directionArcsec, s) => ({
    subapertures: 5,
    directionArcsec,
    noiseArcsec: 0,
    ...(s < 2 && { altitude: 60000 }),
  })),
};
const bench = benchOf(system, {}, 4e-7);
const problem = bench.problem(bench.draw(1), bench.clustersOf([2, 2]), 1);
const direct = directSolver(problem);
const distance = (x, y) => norm(difference(x, y)) / norm(y);

describe("the proximal map", () => {
  it("takes one threshold off a cluster's norms", () => {
    expect(threshold([2, 0.5, 3], 0.25)).toBeCloseTo(1.25, 14);
    const norms = Float64Array.of(3, 2, 0.5);
    const shrunk = shrinkFactors(simplex(3), norms, 0.25).map((factor, l) => factor * norms[l]);
    expect(largestMagnitude(difference(shrunk, [1.75, 0.75, 0]))).toBeLessThan(1e-14);
  });

  it("shares a tie, and leaves a cluster of zeros", () => {
    const clusters = [
      { layers: [0, 2], total: 0.5 },
      { layers: [1, 3], total: 0.5 },
    ];
    const norms = Float64Array.of(2, 0, 2, 0);
    expect([...shrinkFactors(clusters, norms, 0.125)]).toEqual([0.5, 0, 0.5, 0]);
    expect([...weightsOf(clusters, norms)]).toEqual([0.25, 0.25, 0.25, 0.25]);
  });

  it.each([0, 1, 2, 3, 4, 5])("is as low as a general minimiser gets, seed %i", (seed) => {
    const random = createRandom(seed);
    const sizes = [3, 1, 4, 2, 5];
    const clusters = [
      { layers: [0, 3, 4], total: 0.7 },
      { layers: [1, 2], total: 0.3 },
    ];
    const [u, alpha, step] = [random.fillNormal(new Float64Array(15)), 2 * random.uniform(), 0.7];
    const penalty = groupPenalty(clusters, sizes, alpha);
    const v = new Float64Array(15);
    penalty.proximal(u, step, v);
    // The minimum keeps each layer's direction, and is smooth in the lengths t ≥ 0.
    const lengths = split(u, sizes).map(norm);
    const sumOf = (t, { layers }) => layers.reduce((sum, l) => sum + t[l], 0);
    const reference = fista(
      {
        size: 5,
        value: (t) =>
          norm(difference(t, lengths)) ** 2 / (2 * step) +
          clusters.reduce((sum, cluster) => sum + (alpha * sumOf(t, cluster) ** 2) / cluster.total, 0),
        gradient(t, out) {
          for (const cluster of clusters)
            for (const l of cluster.layers)
              out[l] = (t[l] - lengths[l]) / step + (2 * alpha * sumOf(t, cluster)) / cluster.total;
        },
      },
      box({ lower: 0 }),
      { tolerance: 1e-10 },
    );
    expect(penalty.value(v) + norm(difference(v, u)) ** 2 / (2 * step)).toBeCloseTo(reference.value, 9);
  });
});

describe("the operators", () => {
  const geometry = geometryOf(system);
  const { footprints, toStars, toTargets } = footprintsOf(geometry);

  it("carry a tilted layer down each star's cone", () => {
    const plane = (l, x, y) => (l + 1) * x - 0.3 * l * y;
    const layers = footprints.flatMap(({ grid: { origin, pitch, columns }, points }, l) =>
      Array.from(points, (at) =>
        plane(l, origin[0] + pitch * (at % columns), origin[1] + pitch * Math.floor(at / columns)),
      ),
    );
    const expected = geometry.sensors.flatMap(({ direction, range: star }) =>
      Array.from(geometry.corners.valid, (_, k) =>
        geometry.layers.reduce((sum, { range }, l) => {
          const [x, y] = positionOf(geometry.corners, k).map(
            (r, axis) => (1 - range / star) * r + range * direction[axis],
          );
          return sum + plane(l, x, y);
        }, 0),
      ),
    );
    expect(distance(times(toStars, Float64Array.from(layers)), Float64Array.from(expected))).toBeLessThan(1e-12);
    expect(footprints[0].points.length).toBe(geometry.corners.valid.length);
  });

  it("have their adjoints", () => {
    for (const A of [toStars, toTargets, fourierRoot(geometry, footprints[3])])
      expect(adjointError(A)).toBeLessThan(1e-12);
  });

  it("have Eq. 6's variance, and a root and an inverse of its covariance", () => {
    const matrix = covarianceMatrix(geometry, footprints[1]);
    const radians = (2 * Math.PI) / 500e-9;
    expect((matrix.data[0] * radians ** 2) / (4 / 0.15) ** (5 / 3)).toBeCloseTo(0.08631, 5);
    const x = createRandom(0).fillNormal(new Float64Array(matrix.shape[0]));
    const y = times(fromDense(matrix), x);
    const { root, precision } = problem.priors[1];
    expect(distance(times(compose(root, adjoint(root)), x), y)).toBeLessThan(1e-12);
    expect(distance(times(precision, y), x)).toBeLessThan(1e-10);
    const fourier = fourierRoot(geometry, footprints[1]);
    expect(distance(times(compose(fourier, adjoint(fourier)), x), y)).toBeLessThan(0.15);
  });

  it("keep a thresholded inverse above the true one", () => {
    const inverse = toDense(problem.priors[2].precision);
    const { data, shape } = toDense(thresholded(inverse, 0.01));
    expect(data.filter((entry) => entry !== 0).length).toBeLessThan(0.4 * data.length);
    const added = symmetricEigenvalues({ data: difference(data, inverse.data), shape });
    expect(added[0]).toBeGreaterThan(-1e-12 * data[0]);
    expect(distance(data, inverse.data)).toBeLessThan(0.1);
  });

  it("measure the Strehl ratio without piston, and the error of a wrong sign", () => {
    expect(marechalStrehl(Float64Array.of(4, 6), 4 * Math.PI)).toBeCloseTo(Math.exp(-0.25), 14);
    expect(relativeError(Float64Array.of(3, 4), Float64Array.of(-3, -4))).toBe(2);
  });
});

describe("the layers for fixed weights", () => {
  const weights = [0.4, 0.2, 0.1, 0.3];
  const { B, b } = whitened({ ...problem, alpha: 3 });
  const matrix = toDense(compose(adjoint(B), B));
  const prior = toDense(blockDiagonal(problem.priors.map(({ precision }) => precision)));
  scaleLayers(
    prior.data,
    sizesOf(problem).map((size) => size * B.columns),
    weights.map((weight) => 3 / weight),
  );
  matrix.data.forEach((_, i) => (matrix.data[i] += prior.data[i]));
  const expected = lu(matrix).solve(times(adjoint(B), b));
  const stiff = { ...problem, alpha: 3 };

  it.each([
    ["a direct solve", () => direct],
    ["conjugate gradients", () => krylovSolver(stiff)],
    ["gradient steps", () => gradientSolver(stiff, { steps: 1500 })],
    ["scaled gradient steps", () => gradientSolver(stiff, { steps: 1000, scaled: true })],
  ])("are those of Eq. 21, by %s", (_, solver) => {
    expect(distance(fixedProfile(stiff, solver(), weights), expected)).toBeLessThan(1e-8);
  });

  it("take a fixed step below 2 / λ_max, and refuse one above", () => {
    const largest = symmetricEigenvalues(matrix).at(-1);
    const run = (share, steps) =>
      fixedProfile(stiff, gradientSolver(stiff, { steps, stepSize: share / largest }), weights);
    const first = times(adjoint(B), b).map((value) => (1.9 * value) / largest);
    expect(distance(run(1.9, 1), first)).toBeLessThan(1e-12);
    expect(distance(run(1.9, 500), expected)).toBeLessThan(0.05);
    expect(() => run(2.5, 500)).toThrow(/goes uphill/);
  });
});

describe("the joint estimate", () => {
  const values = [];
  const callback = (layers, weights) => values.push(objectiveF(problem, layers, weights));
  const exact = alternate(problem, direct, { tolerance: 1e-9, maxIterations: 2000, epsilon: 1e-14, callback });
  const least = objectiveG(problem, exact.layers);

  it("is the same by alternation and by FISTA", () => {
    const fast = shrink(problem, { tolerance: 1e-10 });
    expect([exact.converged, fast.converged]).toEqual([true, true]);
    expect(Math.abs(objectiveG(problem, fast.layers) / least - 1)).toBeLessThan(1e-8);
    expect(largestMagnitude(difference(fast.weights, exact.weights))).toBeLessThan(1e-5);
    for (const { weights } of [exact, fast])
      for (const { layers, total } of problem.clusters)
        expect(weights[layers[0]] + weights[layers[1]]).toBeCloseTo(total, 12);
  });

  it("never raises F while it alternates", () => {
    expect(values[0]).toBeGreaterThan(1.001 * least);
    values.slice(1).forEach((value, i) => expect(value).toBeLessThanOrEqual(values[i] * (1 + 1e-12)));
  });

  it("has K = F = G at the weights of Eq. 19, and more at others", () => {
    const layers = fixedProfile(problem, direct, [0.1, 0.5, 0.3, 0.1]);
    const weights = weightsOf(problem.clusters, layerNorms(problem, layers));
    const unit = layers.slice();
    scaleLayers(
      unit,
      sizesOf(problem),
      weights.map((weight) => weight ** -0.5),
    );
    const G = objectiveG(problem, layers);
    expect(objectiveF(problem, layers, weights) / G).toBeCloseTo(1, 12);
    expect(objectiveK(problem, unit, weights) / G).toBeCloseTo(1, 12);
    expect(objectiveF(problem, layers, Float64Array.of(0.5, 0.1, 0.1, 0.3))).toBeGreaterThan(1.01 * G);
  });

  it("is the same for (α, d) and (1, d / α)", () => {
    const clusters = problem.clusters.map(({ layers, total }) => ({ layers, total: total / 7 }));
    const [first, second] = [{ alpha: 7 }, { clusters }].map((change) =>
      shrink({ ...problem, ...change }, { tolerance: 1e-9 }),
    );
    expect(distance(first.layers, second.layers)).toBeLessThan(1e-6);
  });

  it("nears the minimum by gradient steps too", () => {
    for (const scaled of [false, true]) {
      const { layers } = alternate(problem, gradientSolver(problem, { steps: 10, scaled }), { maxIterations: 60 });
      expect(objectiveG(problem, layers) / least).toBeLessThan(1.01);
    }
  });

  it("keeps one layer of each cluster at a large α, on one simplex too", () => {
    for (const clusters of [problem.clusters, simplex(4)]) {
      const { weights } = shrink({ ...problem, clusters, alpha: 1e4 });
      expect([...weights.filter((weight) => weight > 0)]).toEqual(clusters.map(({ total }) => total));
    }
  });

  it("is reached by Algorithm 3 with one step, but not with its shortcuts", () => {
    const stiff = { ...problem, alpha: 10 };
    const best = objectiveG(stiff, shrink(stiff, { accelerate: false }).layers);
    const excess = (options) =>
      objectiveG(stiff, shrinkHeuristically(stiff, { iterations: 200, ...options }).layers) / best - 1;
    expect(Math.abs(excess({ steps: 1 }))).toBeLessThan(1e-8);
    expect(excess({ steps: 4, accelerate: false })).toBeGreaterThan(0.01);
    expect(excess({ steps: 1, omitCovariance: true })).toBeGreaterThan(0.01);
  });

  it("is zero for no data, and refuses clusters that are no partition", () => {
    const { layers, weights } = shrink({ ...problem, data: problem.data.map(() => 0) });
    expect(dot(layers, layers)).toBe(0);
    expect(weights.every(Number.isFinite)).toBe(true);
    expect(() => shrink({ ...problem, clusters: simplex(3) })).toThrow(/each of the 4 layers in just one/);
  });
});
