// Low-rank decompositions of an operator from its products with random vectors (Halko, Martinsson and Tropp 2011).
import { adjoint, createRandom, InputError, type NdArray, NumericalError, type Operator } from "@ao/core";
import { checkInteger, describe } from "@ao/core/internal";
import { matmul } from "./matmul.js";
import { matrixOf, partsOf } from "./matrices.js";
import { qr } from "./qr.js";
import type { ThreadOptions } from "./scratch.js";
import { type Svd, svd } from "./svd.js";
import { type SymmetricEigen, symmetricEigen } from "./symmetric-eigen.js";
import { transpose } from "./transpose.js";

/** The options of {@link randomizedSvd}. It takes 2 (powerIterations + 1) (rank + oversampling) products. */
export interface RandomizedOptions extends ThreadOptions {
  /** How many values and vectors to return. */
  rank: number;
  /** Extra random vectors, which make the result more accurate; 10 by default. */
  oversampling?: number;
  /** Extra passes through the operator, for a spectrum that falls slowly; 0 by default. */
  powerIterations?: number;
  /** The seed of the random vectors; 0 by default. */
  seed?: number;
}

/** The options of {@link randomizedEigen}. It takes (powerIterations + 2) (rank + oversampling) products with A. */
export interface RandomizedEigenOptions extends RandomizedOptions {
  /** Solve A x = λ B x, for a positive definite B. */
  B?: Operator;
  /** B⁻¹, which must come with B. A factorisation's `inverse` serves. */
  inverseB?: Operator;
}

/** Operators built on inexact solves are slightly unsymmetric. More than this share of the norm is a mistake. */
const MAX_ASYMMETRY = 1e-2;

function checkOperator(name: string, operator: Operator): void {
  if (typeof operator?.apply !== "function" || typeof operator === "function") {
    throw new InputError(`${name} is ${describe(operator)}, expected an operator; fromDense makes one of a matrix.`);
  }
  checkInteger(`${name}.rows`, operator.rows / partsOf(operator), 0);
  checkInteger(`${name}.columns`, operator.columns / partsOf(operator), 0);
}

/** Checks that an operator is square, and acts on the vectors that A does. */
function checkSameSpace(name: string, operator: Operator, A: Operator): void {
  checkOperator(name, operator);
  if (operator.rows !== A.rows || operator.columns !== A.rows) {
    throw new InputError(`${name} is ${operator.rows} x ${operator.columns}, expected ${A.rows} x ${A.rows}.`);
  }
  if (partsOf(operator) !== partsOf(A)) throw new InputError(`${name} and A are not both real or both complex.`);
}

/** Gaussian vectors for A to act on, in the columns of a matrix. */
function drawProbes(
  A: Operator,
  { rank, oversampling = 10, powerIterations = 0, seed = 0 }: RandomizedOptions,
): NdArray {
  checkInteger("rank", rank, 0);
  checkInteger("oversampling", oversampling, 0);
  checkInteger("powerIterations", powerIterations, 0);
  const fullRank = Math.min(A.rows, A.columns) / partsOf(A);
  if (rank > fullRank) throw new InputError(`rank is ${rank}, expected at most ${fullRank}, the shorter side of A.`);
  const count = Math.min(rank + oversampling, fullRank);
  const data = createRandom(seed).fillNormal(new Float64Array(A.columns * count));
  return matrixOf(data, A.columns / partsOf(A), count, A.complex);
}

function applyToColumns(name: string, operator: Operator, X: NdArray): NdArray {
  const { rows, columns } = operator;
  const count = X.shape[1];
  const inputs = transpose(X).data;
  const outputs = new Float64Array(count * rows);
  // Whole arrays, not windows, in case the operator reads their buffers.
  const [x, out] = [new Float64Array(columns), new Float64Array(rows)];
  for (let j = 0; j < count; j++) {
    x.set(inputs.subarray(j * columns, (j + 1) * columns));
    operator.apply(x, out);
    for (let i = 0; i < rows; i++) {
      if (!Number.isFinite(out[i])) throw new NumericalError(`${name} gave ${out[i]}, expected finite values.`);
    }
    outputs.set(out, j * rows);
  }
  return transpose(matrixOf(outputs, count, rows / partsOf(X), X.complex));
}

function selectColumns(matrix: NdArray, kept: readonly number[]): NdArray {
  const [rows, columns] = matrix.shape;
  const parts = partsOf(matrix);
  const data = new Float64Array(parts * rows * kept.length);
  for (let i = 0, at = 0; i < rows; i++) {
    for (const j of kept)
      for (let part = 0; part < parts; part++) data[at++] = matrix.data[parts * (i * columns + j) + part];
  }
  return matrixOf(data, rows, kept.length, matrix.complex);
}

/** Qᴴ M Q for an operator M that should be Hermitian, made exactly so. */
function project(name: string, operator: Operator, Q: NdArray, threads?: number): NdArray {
  const projection = matmul(Q, applyToColumns(name, operator, Q), { transposeA: true, conjugateA: true, threads });
  const { data } = projection;
  const mirror = transpose(projection, { conjugate: true }).data;
  let [size, asymmetry] = [0, 0];
  for (let i = 0; i < data.length; i++) {
    size = Math.max(size, Math.abs(data[i]));
    asymmetry = Math.max(asymmetry, Math.abs(data[i] - mirror[i]));
    data[i] = data[i] / 2 + mirror[i] / 2;
  }
  if (asymmetry > MAX_ASYMMETRY * size) {
    const share = `${(100 * (asymmetry / size)).toFixed(0)}%`;
    throw new InputError(`${name} differs from its adjoint by ${share} of its size, expected a symmetric operator.`);
  }
  return projection;
}

/** The largest singular values of an operator that has an adjoint, with their vectors. */
export function randomizedSvd(A: Operator, options: RandomizedOptions): Svd {
  checkOperator("A", A);
  if (!A.applyAdjoint) throw new InputError("A has no applyAdjoint, which is needed here.");
  const probes = drawProbes(A, options ?? {});
  const { rank, powerIterations = 0, threads } = options;
  const reverse = adjoint(A);
  const rangeOf = (operator: Operator, X: NdArray): NdArray => qr(applyToColumns("A", operator, X), { threads }).q();
  let Q = rangeOf(A, probes);
  for (let pass = 0; pass < powerIterations; pass++) Q = rangeOf(A, rangeOf(reverse, Q));
  // A ≈ Q Qᴴ A = Q (Aᴴ Q)ᴴ.
  const small = svd(applyToColumns("A", reverse, Q), { threads });
  const kept = Array.from({ length: rank }, (_, j) => j);
  return {
    U: matmul(Q, selectColumns(small.V, kept), { threads }),
    values: small.values.slice(0, rank),
    V: selectColumns(small.U, kept),
  };
}

/**
 * The eigenvalues of a symmetric or Hermitian operator that are largest in magnitude, in that order, with their vectors.
 * With B, it is the two-pass method of Saibaba, Lee and Kitanidis (2016), which needs no square root of B.
 */
export function randomizedEigen(A: Operator, options: RandomizedEigenOptions): SymmetricEigen {
  checkSameSpace("A", A, A);
  let Q = drawProbes(A, options ?? {});
  const { rank, powerIterations = 0, B, inverseB, threads } = options;
  if (B !== undefined || inverseB !== undefined) {
    checkSameSpace("B", B as Operator, A);
    checkSameSpace("inverseB", inverseB as Operator, A);
  }
  for (let pass = 0; pass <= powerIterations; pass++) {
    const Y = applyToColumns("A", A, Q);
    Q = qr(inverseB ? applyToColumns("inverseB", inverseB, Y) : Y, { threads }).q();
  }
  // Q is orthonormal even where A's rank runs out, so Qᴴ B Q is no worse conditioned than B.
  const small = symmetricEigen(project("A", A, Q, threads), { B: B && project("B", B, Q, threads), threads });
  const order = Array.from(small.values.keys()).sort((i, j) => Math.abs(small.values[j]) - Math.abs(small.values[i]));
  const kept = order.slice(0, rank);
  return {
    values: Float64Array.from(kept, (j) => small.values[j]),
    vectors: matmul(Q, selectColumns(small.vectors, kept), { threads }),
  };
}
