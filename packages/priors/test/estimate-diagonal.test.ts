import { diagonal, fromDense, InputError, NumericalError } from "@ao/core";
import { matmul } from "@ao/linalg";
import { estimateDiagonal, stationaryPrior } from "@ao/priors";
import { expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { diagonalOf } from "./support.js";

function gram(size, rank) {
  const B = { data: randomVector(size * rank, 3), shape: [size, rank] };
  return matmul(B, B, { transposeB: true });
}

test.each([
  ["a rank within the sketch", gram(80, 7), 30],
  ["a product for each row", gram(20, 20), 20],
])("it is exact for %s, and keeps to its budget", (_, A, products) => {
  let used = 0;
  const counted = { ...fromDense(A), apply: (x, out) => (used++, fromDense(A).apply(x, out)) };
  expect(relativeError(estimateDiagonal(counted, { products }), diagonalOf(A))).toBeLessThan(1e-12);
  expect(used).toBe(products);
});

test("it is unbiased", () => {
  const A = gram(30, 30);
  const mean = new Float64Array(30);
  for (let seed = 0; seed < 300; seed++) {
    estimateDiagonal(fromDense(A), { products: 9, seed }).forEach((value, i) => (mean[i] += value / 300));
  }
  expect(relativeError(mean, diagonalOf(A))).toBeLessThan(0.04);
});

test("300 products give a smooth field's variance to a percent in the mean square", () => {
  const { covariance } = stationaryPrior({ counts: [33, 33] }, { sigma: 2, range: 13, smoothness: 1.5 });
  expect(relativeError(estimateDiagonal(covariance), new Float64Array(33 * 33).fill(4))).toBeLessThan(0.01);
});

test("bad input is refused", () => {
  expect(() => estimateDiagonal(diagonal([1, 2]), { products: 2 })).toThrow(InputError);
  expect(() => estimateDiagonal(diagonal([1, 2]), { samples: 9 })).toThrow(InputError);
  expect(() => estimateDiagonal(diagonal([1, NaN]))).toThrow(NumericalError);
});
