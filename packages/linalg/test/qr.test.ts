import { adjointError, InputError, NumericalError } from "@ao/core";
import fc from "fast-check";
import { pseudoInverse } from "ml-matrix";
import { describe, expect, test } from "vitest";
import { leastSquares, qr } from "../src/index.js";
import {
  adjointOf,
  diagonalOf,
  entryOf,
  expectClose,
  expectOrthonormal,
  fields,
  forHardMatrices,
  fromRows,
  gaussian,
  mapEntries,
  scaleEntries,
  tabulate,
  times,
  toOracle,
} from "./support.js";

function expectQr(A) {
  for (const pivoting of [false, true]) {
    const factor = qr(A, { pivoting });
    const [Q, R] = [factor.q(), factor.r()];
    expectOrthonormal(Q);
    expectClose(times(Q, R), pivoting ? mapEntries(A, (_, i, j) => entryOf(A, i, factor.permutation[j])) : A);
    if (!pivoting) continue;
    const diagonal = Array.from({ length: R.shape[0] }, (_, i) => Math.abs(entryOf(R, i, i)[0]));
    expect(diagonal.filter((value, i) => value > diagonal[i - 1] * (1 + 1e-7) + diagonal[0] * 1e-14)).toEqual([]);
  }
}

describe.each(fields)("complex: $complex", ({ complex }) => {
  test("any small shape is factored", () => {
    const property = fc.property(fc.nat(50), fc.nat(30), (rows, columns) =>
      expectQr(gaussian(rows, columns, 1, complex)),
    );
    fc.assert(property, {
      seed: 1,
      numRuns: 20,
      examples: [
        [0, 0],
        [0, 3],
        [3, 0],
        [1, 1],
      ],
    });
  });

  test("hard matrices are factored", () =>
    forHardMatrices(
      [
        [47, 23],
        [5, 19],
      ],
      complex,
      expectQr,
    ));

  test("Q can be had with any number of columns", () => {
    const factor = qr(gaussian(53, 17, 1, complex));
    const full = factor.q(53);
    expectOrthonormal(full);
    for (const count of [0, 5, 17])
      expectClose(
        factor.q(count),
        tabulate(53, count, (i, j) => entryOf(full, i, j), complex),
      );
  });

  test.each([false, true])("solves meet the normal equations (pivoting: %s)", (pivoting) => {
    const A = gaussian(290, 131, 1, complex);
    const factor = qr(A, { pivoting });
    for (const B of [gaussian(290, 2, 2, complex), gaussian(290, 13, 3, complex)]) {
      expectClose(times(adjointOf(A), times(A, factor.solveMatrix(B))), times(adjointOf(A), B));
    }
    expect(adjointError(factor.inverse)).toBeLessThan(1e-13);
  });

  test("pivoting finds the rank, and solves refuse dependent columns", () => {
    for (const rank of [0, 1, 7, 24]) {
      const factor = qr(times(gaussian(40, rank, 1, complex), gaussian(rank, 25, 2, complex)), { pivoting: true });
      expect(factor.rank()).toBe(rank);
      expect(() => factor.solve(gaussian(40, 1, 3, complex).data)).toThrow(NumericalError);
    }
  });

  test("least squares takes the solution that lies in the row space", () => {
    const rowSpace = gaussian(4, 9, 1, complex);
    const A = times(gaussian(13, 4, 2, complex), rowSpace);
    const shortest = times(adjointOf(rowSpace), gaussian(4, 2, 3, complex));
    const { x, rank } = leastSquares(A, times(A, shortest));
    expect(rank).toBe(4);
    expectClose(x, shortest);
  });
});

test("least squares agrees with ml-matrix's pseudo-inverse, for any shape and rank", () => {
  const side = fc.integer({ min: 1, max: 14 });
  const property = fc.property(side, side, side, (rows, columns, depth) => {
    const [A, b] = [times(gaussian(rows, depth, 1), gaussian(depth, columns, 2)), gaussian(rows, 1, 3)];
    const { x, rank } = leastSquares(A, b.data);
    expect(rank).toBe(Math.min(rows, columns, depth));
    expectClose(x, pseudoInverse(toOracle(A), 1e-13).mmul(toOracle(b)).to1DArray(), 1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a tolerance decides the rank", () => {
  const A = diagonalOf([1e-3, 1, 1e-9]);
  expect([undefined, 1e-6, 0.1].map((tolerance) => qr(A, { pivoting: true }).rank(tolerance))).toEqual([3, 2, 1]);
  const { x, rank } = leastSquares(A, Float64Array.of(1, 1, 1), { tolerance: 1e-6 });
  expect(rank).toBe(2);
  expectClose(x, [1000, 1, 0]);
});

test("qr solves accurately with columns of wildly different sizes", () => {
  const [A, x, size] = [gaussian(20, 6, 1), gaussian(6, 1, 2), (j) => 10 ** (100 * j - 250)];
  expectClose(scaleEntries(qr(scaleEntries(A, (_, j) => size(j))).solveMatrix(times(A, x)), size), x);
});

test("empty and zero problems have zero solutions", () => {
  expect(leastSquares(gaussian(0, 2, 1), new Float64Array(0))).toEqual({ x: new Float64Array(2), rank: 0 });
  expect(leastSquares(gaussian(2, 0, 1), Float64Array.of(1, 2))).toEqual({ x: new Float64Array(0), rank: 0 });
  expect(leastSquares(fromRows([[0]]), Float64Array.of(1))).toEqual({ x: new Float64Array(1), rank: 0 });
});

test("each mistake is named", () => {
  const A = gaussian(3, 2, 1);
  expect(() => qr(fromRows([[1, Infinity]]))).toThrow("A holds Infinity at row 0, column 1");
  expect(() => qr(fromRows([[1.5e308], [1.5e308]]))).toThrow("too large for float64");
  expect(() => qr(A).q(4)).toThrow("columns is 4, expected a whole number from 0 to 3.");
  expect(() => qr(adjointOf(A)).solve(new Float64Array(2))).toThrow(InputError);
  expect(() => leastSquares(A, new Float64Array(2))).toThrow("b has length 2, expected 3 values.");
  expect(() => leastSquares(A, [1, 2, 3])).toThrow("b is a list of 3");
  expect(() => leastSquares(A, A, { tolerance: -1 })).toThrow("tolerance is -1");
});
