import { adjointError, createRandom, identity, toDense } from "@ao/core";
import { dot, largestMagnitude, rowsOf } from "@ao/core/internal";
import { geometryOf } from "@ao/optics/internal";
import { fractalPrior } from "@ao/priors";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { exactRowSums, inverseDiagonal } from "../src/frim/diagonals.js";
import { frimEngine } from "../src/frim/engine.js";
import { covarianceForm, generalDiagonals, precisionForm } from "../src/frim/paper/dense.js";
import { denseOperationsPerUnknown, operationsPerUnknown } from "../src/frim/paper/operations.js";
import { friedSensor } from "../src/frim/paper/problem.js";
import { normalEquations, wavefrontSolver } from "../src/frim/paper/solvers.js";

const turbulence = { r0: 0.2, outerScale: 30 };
const KINDS = ["none", "jacobi", "diagonal"];

/** An annulus with holes, in which every slope has a noise of its own. */
function paperCase(subapertures) {
  const random = createRandom(subapertures);
  const radius = (x, y) => Math.hypot(2 * x + 1 - subapertures, 2 * y + 1 - subapertures) / subapertures;
  const mask = Array.from({ length: subapertures }, (_, y) =>
    Array.from({ length: subapertures }, (_, x) => radius(x, y) > 1 / 3 && radius(x, y) < 1 && random.uniform() > 0.1),
  );
  const geometry = geometryOf({
    telescope: { diameter: 0.25 * subapertures },
    atmosphere: { ...turbulence, layers: [{ altitude: 3000, fraction: 1 }] },
    sensors: [{ subapertures, mask, noiseArcsec: 0.03 }],
  });
  const { S, side, pupil } = friedSensor(geometry);
  const prior = fractalPrior({ counts: [side, side], spacing: 0.25 }, turbulence);
  const variances = new Float64Array(S.rows).map(() => geometry.sensors[0].noise ** 2 * 10 ** (random.uniform() - 0.5));
  const [truth, slopes] = [new Float64Array(S.columns), new Float64Array(S.rows)];
  prior.root.apply(random.fillNormal(truth.slice()), truth);
  S.apply(truth, slopes);
  variances.forEach((variance, i) => (slopes[i] += Math.sqrt(variance) * random.normal()));
  return { geometry, side, pupil, problem: { S, variances, prior }, truth, slopes };
}

const times = (matrix, x) => Float64Array.from(rowsOf(matrix), (row) => dot(row, x));
const worstRatio = (x, expected) => largestMagnitude(x.map((value, i) => value / expected[i] - 1));

test.each([16, 11])("the sensor of %i subapertures is Fried's, and has its adjoint", (subapertures) => {
  const { geometry, side, pupil, problem, truth } = paperCase(subapertures);
  const { corners, sensors } = geometry;
  const placeOf = new Map(Array.from(corners.valid, (corner, k) => [corner, pupil[k]]));
  const pairs = Array.from(sensors[0].valid, (cell) => {
    const at = placeOf.get(cell + Math.floor(cell / subapertures));
    const [a, b, c, d] = [0, 1, side, side + 1].map((step) => truth[at + step]);
    return [(d + b - c - a) / 2 / 0.25, (d - b + c - a) / 2 / 0.25];
  });
  const slopes = new Float64Array(problem.S.rows);
  problem.S.apply(truth, slopes);
  expect(side).toBe(17);
  expect(
    relativeError(slopes, Float64Array.from([0, 1].flatMap((axis) => pairs.map((pair) => pair[axis])))),
  ).toBeLessThan(1e-12);
  expect(adjointError(problem.S)).toBeLessThan(1e-12);
});

describe("on 17 x 17 points, with unequal noise and missing subapertures", () => {
  const { geometry, side, problem, slopes } = paperCase(16);
  const expected = times(covarianceForm(problem), slopes);

  test("the two dense forms agree", () => {
    expect(relativeError(times(precisionForm(problem), slopes), expected)).toBeLessThan(1e-9);
  });

  test.each(["w", "u"].flatMap((unknown) => KINDS.map((kind) => [unknown, kind])))(
    "solving for %s with preconditioner %s gives the dense estimate, and a start near it saves iterations",
    (unknown, kind) => {
      const solve = wavefrontSolver(problem, unknown, kind);
      const { wavefront, stats, residuals } = solve(slopes, { tolerance: 1e-11 });
      expect(stats.status).toBe("converged");
      expect(relativeError(wavefront, expected)).toBeLessThan(1e-6);
      expect(residuals).toHaveLength(stats.iterations);
      expect(residuals.at(-1)).toBeLessThan(1e-11);
      const warm = solve(slopes, { tolerance: 1e-6, start: expected.map((path) => (1 + 1e-5) * path) });
      expect(warm.stats.iterations).toBeLessThan(stats.iterations / 4);
      expect(relativeError(warm.wavefront, expected)).toBeLessThan(1e-4);
    },
  );

  test.each(KINDS)("the method with preconditioner %s takes the steps of the solver for u", (preconditioner) => {
    const { valid, noise } = geometry.sensors[0];
    const dimming = problem.variances.slice(0, valid.length).map((variance) => variance / noise ** 2);
    const variances = problem.variances.map((_, i) => problem.variances[i % valid.length]);
    const model = { gradient: "fried", oversampling: 1, interpolation: "cubic", priorWeight: 1 };
    const engine = frimEngine(
      { ...geometry, sensors: [{ ...geometry.sensors[0], dimming }] },
      { ...model, preconditioner, threads: 1, tolerance: 0, maxIterations: 4 },
    );
    engine.solve(slopes, new Float64Array(side * side), 0, {});
    const solve = wavefrontSolver({ ...problem, variances }, "u", preconditioner);
    const { wavefront } = solve(slopes, { tolerance: 0, maxIterations: 4 });
    expect(relativeError(engine.layers()[0].path.data, wavefront)).toBeLessThan(1e-9);
  });
});

// Only the larger grid has scales at which one product takes several columns each way.
test.each([
  ["w", 16],
  ["u", 16],
  ["u", 30],
])("both diagonals for %s with %i subapertures are those of the dense matrix", (unknown, subapertures) => {
  const { side, problem } = paperCase(subapertures);
  const { A } = normalEquations(problem, unknown);
  const rows = rowsOf(toDense(A));
  const sums = exactRowSums(A, side, 1);
  expect(
    worstRatio(
      inverseDiagonal("jacobi", sums),
      rows.map((row, i) => 1 / row[i]),
    ),
  ).toBeLessThan(1e-10);
  expect(
    worstRatio(
      inverseDiagonal("diagonal", sums),
      rows.map((row, i) => row[i] / dot(row, row)),
    ),
  ).toBeLessThan(1e-10);
});

test("the diagonals for a general covariance minimise their criteria, and for a white one are the usual two", () => {
  const { side, problem } = paperCase(7);
  const { A } = normalEquations(problem, "w");
  const white = generalDiagonals(A, identity(A.rows));
  for (const kind of ["jacobi", "diagonal"]) {
    expect(worstRatio(white[kind], inverseDiagonal(kind, exactRowSums(A, side, 1)))).toBeLessThan(1e-10);
  }
  const { jacobi, diagonal } = generalDiagonals(A, problem.prior.root);
  const columns = rowsOf(toDense(identity(A.rows))).map((unit) => {
    const [x, image] = [unit.slice(), unit.slice()];
    problem.prior.root.apply(unit, x);
    A.apply(x, image);
    return { x, image };
  });
  const criteria = [
    (i, factor) => Math.hypot(...columns.map(({ x, image }) => image[i] - (factor * x[i]) / jacobi[i])),
    (i, factor) => Math.hypot(...columns.map(({ x, image }) => factor * diagonal[i] * image[i] - x[i])),
  ];
  for (const criterion of criteria) {
    for (const i of [3, 20, 47]) expect(criterion(i, 1)).toBeLessThan(Math.min(criterion(i, 0.9), criterion(i, 1.1)));
  }
});

test("the operations are those of the paper's Table 1 and Eq. 40", () => {
  for (const iterations of [1, 10]) {
    const count = (unknown, isPreconditioned, isWarm) =>
      operationsPerUnknown({ unknown, iterations, isPreconditioned, isWarm });
    expect([count("w", false, true), count("u", true, true)]).toEqual([23 + 33 * iterations, 23 + 34 * iterations]);
    expect([count("w", false), count("u", true)]).toEqual([4 + 33 * iterations, 10 + 34 * iterations]);
  }
  expect((13000 * denseOperationsPerUnknown(13000)) / 7e8).toBeCloseTo(1, 1);
});
