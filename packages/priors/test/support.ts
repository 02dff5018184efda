import { adjointError, toDense } from "@ao/core";
import { besselK } from "@ao/core/internal";
import { matmul } from "@ao/linalg";
import { expect } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";

export function product(A, x) {
  const out = new Float64Array(A.rows);
  A.apply(x, out);
  return out;
}

export const column = (A, j) => product(A, new Float64Array(A.columns).fill(1, j, j + 1));

export const diagonalOf = ({ data, shape: [size] }) =>
  Float64Array.from({ length: size }, (_, i) => data[i * (size + 1)]);

/** The largest |actual / expected − 1|, where `expected` is a list or a number. */
export const worstRatio = (actual, expected) =>
  actual.reduce((worst, value, i) => Math.max(worst, Math.abs(value / (expected[i] ?? expected) - 1)), 0);

/** The largest error of an entry, over the two standard deviations. */
export function covarianceError({ data, shape: [size] }, expected) {
  const deviations = diagonalOf(expected).map(Math.sqrt);
  const scaleAt = (at) => deviations[at % size] * deviations[Math.floor(at / size)];
  return data.reduce((worst, entry, at) => Math.max(worst, Math.abs(entry - expected.data[at]) / scaleAt(at)), 0);
}

/** The Matérn correlation at a distance in ranges, scaled by its own limit at zero. */
export function matern(smoothness, distance) {
  const unscaled = (u) => u ** smoothness * besselK(smoothness, u);
  return distance === 0
    ? 1
    : unscaled(Math.sqrt(8 * smoothness) * distance) / unscaled(1e-20 ** (1 / Math.min(2, 2 * smoothness)));
}

/** Checks that a small prior's members describe one distribution, and returns its covariance matrix. */
export function expectConsistent(prior, options = {}) {
  // A precision magnifies rounding by the condition number.
  const { tolerance = 1e-7, varianceTolerance = 1e-4, precisionTolerance = 100 * tolerance } = options;
  const Q = toDense(prior.covariance);
  const S = toDense(prior.root);
  expect(relativeError(matmul(S, S, { transposeB: true }).data, Q.data)).toBeLessThan(tolerance);
  expect(relativeError(prior.variance(), diagonalOf(Q))).toBeLessThan(varianceTolerance);
  for (const A of [prior.covariance, prior.root, prior.precision]) if (A) expect(adjointError(A)).toBeLessThan(1e-8);
  if (prior.precision) {
    const x = randomVector(prior.size, 1);
    expect(relativeError(product(prior.precision, product(prior.covariance, x)), x)).toBeLessThan(precisionTolerance);
  }
  const drawn = product(prior.root, randomVector(prior.root.columns, 7)).map((value, i) => value + prior.mean[i]);
  expect(prior.sample(7)).toEqual(drawn);
  return Q;
}
