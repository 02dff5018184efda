import { diagonal, InputError } from "@ao/core";
import fc from "fast-check";
import { Matrix, pseudoInverse } from "ml-matrix";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { lsqr, lsqrWorkspace } from "../src/index.js";
import {
  complexOperatorOf,
  denseSolve,
  graded,
  interleaved,
  operatorOf,
  times,
  trueResidual,
  withSpectrum,
} from "./support.js";

const rectangle = (rows, columns, seed) => Matrix.from1DArray(rows, columns, randomVector(rows * columns, seed));
const matrix = rectangle(30, 12, 1);
const A = operatorOf(matrix);
const b = randomVector(30, 2);
const side = fc.integer({ min: 1, max: 14 });

test("finds the shortest least-squares solution for any shape, rank and scale", () => {
  const scale = fc.constantFrom(1, 1e-40, 1e40);
  const property = fc.property(side, side, side, fc.nat(999), scale, (rows, columns, rank, seed, size) => {
    const dense = rectangle(rows, rank, seed).mmul(rectangle(rank, columns, seed + 1));
    const rhs = randomVector(rows, seed + 2);
    const { x, stats } = lsqr(operatorOf(Matrix.mul(dense, size)), rhs, { tolerance: 1e-11 });
    expect(stats.status).toBe("converged");
    expect(
      relativeError(
        x.map((value) => value * size),
        times(pseudoInverse(dense, 1e-10), rhs),
      ),
    ).toBeLessThan(1e-7);
    expect(stats.residual).toBeCloseTo(trueResidual(Matrix.mul(dense, size), x, rhs), 12);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("damping gives Tikhonov's solution with any start, preconditioner and precision, real or complex", () => {
  const flags = fc.array(fc.boolean(), { minLength: 4, maxLength: 4 });
  const property = fc.property(
    side,
    side,
    fc.nat(999),
    flags,
    (m, n, seed, [isComplex, isWarm, isScaled, isSingle]) => {
      const dense = isComplex ? interleaved(rectangle(m, n, seed), rectangle(m, n, seed + 4)) : rectangle(m, n, seed);
      const { rows, columns } = dense;
      const rhs = randomVector(rows, seed + 1, isSingle ? Float32Array : Float64Array);
      const { x, stats } = lsqr((isComplex ? complexOperatorOf : operatorOf)(dense), rhs, {
        damping: 0.7,
        start: isWarm ? randomVector(columns, seed + 2) : undefined,
        preconditioner: isScaled ? operatorOf(withSpectrum(graded(columns, 10), seed)) : undefined,
      });
      const normal = dense
        .transpose()
        .mmul(dense)
        .add(Matrix.eye(columns, columns, 0.49));
      expect(stats.status).toBe("converged");
      expect(relativeError(x, denseSolve(normal, times(dense.transpose(), rhs)))).toBeLessThan(isSingle ? 1e-3 : 1e-6);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 80 });
});

test("keeps the digits that the normal equations would lose, with or without a small residual", () => {
  const square = withSpectrum(graded(10, 1e7), 3);
  const tall = operatorOf(new Matrix([...square.to2DArray(), new Array(10).fill(0)]));
  const truth = randomVector(10, 4);
  for (const misfit of [0, 1e-9]) {
    const { x, stats } = lsqr(tall, Float64Array.of(...times(square, truth), misfit), { tolerance: 1e-14 });
    expect(stats.status).toBe("converged");
    expect(relativeError(x, truth)).toBeLessThan(1e-6);
  }
});

test("an exact preconditioner takes one iteration", () => {
  const scaled = matrix.clone().mulRowVector(graded(12, 1e3));
  const preconditioner = operatorOf(pseudoInverse(scaled).mmul(pseudoInverse(scaled).transpose()));
  expect(lsqr(operatorOf(scaled), b, { preconditioner }).stats).toMatchObject({ status: "converged", iterations: 1 });
});

test.each([-900, 900])("scaling b by 2^%i changes no bit of the answer", (exponent) => {
  const { x } = lsqr(
    A,
    b.map((value) => value * 2 ** exponent),
  );
  expect(x.map((value) => value * 2 ** -exponent)).toEqual(lsqr(A, b).x);
});

test("edges and failures", () => {
  const zero = (rows, columns) => ({
    rows,
    columns,
    apply: (_, out) => out.fill(0),
    applyAdjoint: (_, out) => out.fill(0),
  });
  for (const [rows, columns] of [
    [0, 0],
    [0, 2],
    [2, 0],
    [2, 3],
  ]) {
    const { x, stats } = lsqr(zero(rows, columns), b.slice(0, rows));
    expect([x, stats.status, stats.iterations]).toEqual([new Float64Array(columns), "converged", 0]);
  }
  const workspace = lsqrWorkspace(30, 12);
  const run = (options) => workspace.solve(A, b, options);
  expect(run({ tolerance: 0, maxIterations: 50 })).toMatchObject({ status: "max-iterations", iterations: 50 });
  expect(run({ tolerance: 1e-30 }).status).toBe("breakdown");
  // One iteration, to learn the size of A.
  expect(run({ start: workspace.x })).toMatchObject({ status: "converged", iterations: 1 });
  expect(run({ callback: ({ iterations }) => iterations < 2 })).toMatchObject({ status: "aborted", iterations: 2 });
  expect(run({ signal: AbortSignal.abort() }).status).toBe("aborted");
  for (const [value, status] of [
    [-1, "indefinite"],
    [0, "indefinite"],
    [NaN, "non-finite"],
  ]) {
    expect(run({ preconditioner: diagonal(new Array(12).fill(value)) }).status).toBe(status);
  }
  expect(run().status).toBe("converged");
  for (const [call, message] of [
    [() => run({ damping: -1 }), "damping is -1"],
    [() => run({ start: b }), "start has length 30"],
    [() => lsqr({ ...A, applyAdjoint: undefined }, b), "no applyAdjoint"],
    [() => lsqr(A, b.with(3, NaN)), "b holds NaN"],
    [() => workspace.solve(zero(12, 30), b), "A is 12 x 30, expected 30 x 12"],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});

test("a gradient that underflows, or is never written, is not convergence", () => {
  const b = Float64Array.of(1, 1);
  expect(lsqr(diagonal([1e-170, 3e-170]), b).stats.status).toBe("breakdown");
  const returning = { ...diagonal([1, 3]), applyAdjoint: (y) => Float64Array.of(y[0], 3 * y[1]) };
  expect(lsqr(returning, b).stats.status).toBe("non-finite");
});
