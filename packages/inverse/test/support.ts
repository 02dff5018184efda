import { createRandom, fromDense, toDense } from "@ao/core";
import { cholesky } from "@ao/linalg";
import { inverse, Matrix } from "ml-matrix";
import { randomVector } from "../../../tooling/test/helpers.js";

export const arrayOf = (matrix) => ({
  data: Float64Array.from(matrix.to1DArray()),
  shape: [matrix.rows, matrix.columns],
});
export const operatorOf = (matrix) => fromDense(arrayOf(matrix));
export const matrixOf = (operator) => Matrix.from1DArray(operator.rows, operator.columns, toDense(operator).data);
export const tabulate = (rows, columns, entry) =>
  new Matrix(Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j))));
export const column = (values) => Matrix.columnVector([...values]);
export const distance = (actual, expected) => Matrix.sub(actual, expected).norm() / expected.norm();

export function times(operator, x) {
  const out = new Float64Array(operator.rows);
  operator.apply(x, out);
  return out;
}

/** Counts in `products` how often its covariance is applied. */
export function densePrior(Q, mean = new Float64Array(Q.rows)) {
  const size = Q.rows;
  const [covariance, factor] = [operatorOf(Q), cholesky(arrayOf(Q))];
  const root = fromDense(factor.lower());
  const prior = {
    size,
    mean,
    root,
    products: 0,
    precision: factor.inverse,
    covariance: { ...covariance, apply: (x, out) => (prior.products++, covariance.apply(x, out)) },
    variance: () => Float64Array.from(Q.diag()),
    sample(seed, out = new Float64Array(size)) {
      root.apply((typeof seed === "number" ? createRandom(seed) : seed).fillNormal(new Float64Array(size)), out);
      mean.forEach((value, i) => (out[i] += value));
      return out;
    },
  };
  return prior;
}

/** An exponential covariance on a line, whose standard deviation doubles along it. */
export const exponential = (n, range = 0.3) =>
  tabulate(n, n, (i, j) => (1 + i / n) * (1 + j / n) * Math.exp(-Math.abs(i - j) / (n * range)));

/** A skewed blur of unequal gains. */
export const blur = (m, n, width = 0.05) =>
  tabulate(m, n, (i, j) => {
    const offset = (i + 0.3) / m - j / n;
    return ((1 + i / m) * Math.exp(-((offset / (offset > 0 ? width : 2 * width)) ** 2))) / (n * width);
  });

/** Correlated noise of unequal levels. */
export const noiseCovariance = (m, level) =>
  tabulate(m, m, (i, j) => level ** 2 * (1 + (i % 3)) * (1 + (j % 3)) * 0.6 ** Math.abs(i - j));

/** A problem with nothing symmetric in it, and its matrices. */
export function lopsided({ m = 14, n = 20, level = 0.1, seed = 1, drift = 0, width } = {}) {
  const [A, Q, R] = [blur(m, n, width), exponential(n), noiseCovariance(m, level)];
  const prior = densePrior(Q, randomVector(n, seed + 1));
  const truth = prior.sample(seed + 2);
  const fields = Array.from({ length: drift }, (_, k) => Float64Array.from(truth, (_, j) => (3 + j / n) ** k));
  const errors = densePrior(R).sample(seed + 3);
  const forward = operatorOf(A);
  const data = times(forward, truth).map((datum, i) => datum + errors[i]);
  return { A, Q, R, truth, problem: { forward, data, prior, noise: { covariance: arrayOf(R) }, drift: fields } };
}

/** Equation (12) of Antil and Saibaba (2022), from precisions. A drift takes its directions out of the prior's. */
export function densePosterior({ A, Q, R, problem: { data, prior, drift = [] } }, lambda = 1) {
  let P = inverse(Q).mul(lambda ** 2);
  let toCoefficients;
  if (drift.length > 0) {
    const PX = P.mmul(new Matrix(drift.map((field) => [...field])).transpose());
    toCoefficients = inverse(new Matrix(drift.map((field) => [...field])).mmul(PX)).mmul(PX.transpose());
    P = Matrix.sub(P, PX.mmul(toCoefficients));
  }
  const weighted = A.transpose().mmul(inverse(R));
  const covariance = inverse(weighted.mmul(A).add(P));
  const mean = covariance.mmul(weighted.mmul(column(data)).add(P.mmul(column(prior.mean))));
  const coefficients = toCoefficients?.mmul(Matrix.sub(mean, column(prior.mean))).to1DArray() ?? [];
  return { mean: mean.to1DArray(), covariance, variance: covariance.diag(), coefficients };
}
