// Low-rank decompositions of an operator from its products with random vectors (Halko, Martinsson and Tropp 2011).
import {
  adjoint,
  createRandom,
  type Eigenpairs,
  InputError,
  type NdArray,
  NumericalError,
  type Operator,
} from "@ao/core";
import { checkInteger, checkOperator, checkOptions } from "@ao/core/internal";
import { matmul } from "./matmul.js";
import { matrixOf, partsOf } from "./matrices.js";
import { qr } from "./qr.js";
import type { ThreadOptions } from "./scratch.js";
import { type Svd, svd } from "./svd.js";
import { symmetricEigen } from "./symmetric-eigen.js";
import { transpose } from "./transpose.js";

/** The options of {@link randomizedSvd}. It takes 2 (powerIterations + 1) (count + oversampling) products. */
export interface RandomizedOptions extends ThreadOptions {
  /** How many values and vectors to return. */
  count: number;
  /** Extra random vectors, which make the result more accurate; 10 by default. */
  oversampling?: number;
  /** Extra passes through the operator, for a spectrum that falls slowly; 0 by default. */
  powerIterations?: number;
  /** The seed of the random vectors; 0 by default. */
  seed?: number;
}

/** The options of {@link randomizedEigen}. It takes (powerIterations + 2) (count + oversampling) products with A. */
export interface RandomizedEigenOptions extends RandomizedOptions {
  /** Solve A x = λ B x, for a positive definite B. */
  B?: Operator;
  /** B⁻¹, which must come with B. A factorisation's `inverse` serves. */
  inverseB?: Operator;
}

const OPTIONS = ["count", "oversampling", "powerIterations", "seed", "threads"] as const;
/** Operators built on inexact solves are slightly inconsistent. More than this share of the norm is a mistake. */
const MAX_MISMATCH = 1e-2;

/** Checks that an operator is square, and acts on the vectors that A does. */
function checkSameSpace(name: string, operator: Operator, A: Operator): void {
  checkOperator(name, operator, A.rows);
  if (partsOf(operator) !== partsOf(A)) throw new InputError(`${name} and A are not both real or both complex.`);
}

/** Gaussian vectors for A to act on, in the columns of a matrix. */
function drawProbes(
  A: Operator,
  { count, oversampling = 10, powerIterations = 0, seed = 0 }: RandomizedOptions,
): NdArray {
  checkInteger("count", count, 0);
  checkInteger("oversampling", oversampling, 0);
  checkInteger("powerIterations", powerIterations, 0);
  const fullRank = Math.min(A.rows, A.columns) / partsOf(A);
  if (count > fullRank) throw new InputError(`count is ${count}, expected at most ${fullRank}, the shorter side of A.`);
  const probes = Math.min(count + oversampling, fullRank);
  const data = createRandom(seed).fillNormal(new Float64Array(A.columns * probes));
  return matrixOf(data, A.columns / partsOf(A), probes, A.complex);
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
    // What the operator leaves unwritten must not pass for zero.
    operator.apply(x, out.fill(NaN));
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

/** Xᴴ Y. */
const gram = (X: NdArray, Y: NdArray, threads?: number): NdArray =>
  matmul(X, Y, { transposeA: true, conjugateA: true, threads });

/** Refuses two results that should be equal, and plainly are not. `fault` words the error from their difference. */
function checkAgreement(first: Float64Array, second: Float64Array, fault: (share: string) => string): void {
  let [size, mismatch] = [0, 0];
  for (let i = 0; i < first.length; i++) {
    size = Math.max(size, Math.abs(first[i]), Math.abs(second[i]));
    mismatch = Math.max(mismatch, Math.abs(first[i] - second[i]));
  }
  if (mismatch > MAX_MISMATCH * size) throw new InputError(fault(`${(100 * (mismatch / size)).toFixed(0)}%`));
}

/** Qᴴ M Q for an operator M that should be Hermitian, made exactly so. */
function project(name: string, operator: Operator, Q: NdArray, threads?: number): NdArray {
  const projection = gram(Q, applyToColumns(name, operator, Q), threads);
  const { data } = projection;
  const mirror = transpose(projection, { conjugate: true }).data;
  checkAgreement(
    data,
    mirror,
    (share) => `${name} differs from its adjoint by ${share} of its size, expected a symmetric operator.`,
  );
  for (let i = 0; i < data.length; i++) data[i] = data[i] / 2 + mirror[i] / 2;
  return projection;
}

/** B⁻¹ Y. For its first column z, zᴴ B z must be zᴴ y: unlike B z = y, that holds for a loose CG solve too. */
function solveColumns(B: Operator, inverseB: Operator, Y: NdArray): NdArray {
  const Z = applyToColumns("inverseB", inverseB, Y);
  const first = Y.shape[1] > 0 ? [0] : [];
  const z = selectColumns(Z, first);
  checkAgreement(
    gram(z, applyToColumns("B", B, z)).data,
    gram(z, selectColumns(Y, first)).data,
    (share) => `inverseB fails to undo B by ${share}, expected B's inverse.`,
  );
  return Z;
}

/** The largest singular values of an operator that has an adjoint, with their vectors. */
export function randomizedSvd(A: Operator, options: RandomizedOptions): Svd {
  checkOperator("A", A);
  checkOptions(options ?? {}, OPTIONS);
  if (!A.applyAdjoint) throw new InputError("A has no applyAdjoint, which is needed here.");
  let X = drawProbes(A, options ?? {});
  const { count, powerIterations = 0, threads } = options;
  const reverse = adjoint(A);
  const rangeOf = (operator: Operator, X: NdArray): NdArray => qr(applyToColumns("A", operator, X), { threads }).q();
  for (let pass = 0; pass < powerIterations; pass++) X = rangeOf(reverse, rangeOf(A, X));
  const Y = applyToColumns("A", A, X);
  const Q = qr(Y, { threads }).q();
  const Z = applyToColumns("A", reverse, Q);
  // The dot test, from products that are at hand.
  checkAgreement(
    gram(Q, Y, threads).data,
    gram(Z, X, threads).data,
    (share) => `A's applyAdjoint is off by ${share} of its size, expected the adjoint of its apply.`,
  );
  // A ≈ Q Qᴴ A = Q (Aᴴ Q)ᴴ.
  const small = svd(Z, { threads });
  const kept = Array.from({ length: count }, (_, j) => j);
  return {
    U: matmul(Q, selectColumns(small.V, kept), { threads }),
    values: small.values.slice(0, count),
    V: selectColumns(small.U, kept),
  };
}

/**
 * The eigenvalues of a symmetric or Hermitian operator that are largest in magnitude, in that order, with their vectors.
 * With B, it is the two-pass method of Saibaba, Lee and Kitanidis (2016), which needs no square root of B.
 */
export function randomizedEigen(A: Operator, options: RandomizedEigenOptions): Eigenpairs {
  checkOperator("A", A, A?.rows);
  checkOptions(options ?? {}, [...OPTIONS, "B", "inverseB"]);
  let Q = drawProbes(A, options ?? {});
  const { count, powerIterations = 0, B, inverseB, threads } = options;
  if (B !== undefined || inverseB !== undefined) {
    checkSameSpace("B", B as Operator, A);
    checkSameSpace("inverseB", inverseB as Operator, A);
  }
  for (let pass = 0; pass <= powerIterations; pass++) {
    const Y = applyToColumns("A", A, Q);
    Q = qr(B && inverseB ? solveColumns(B, inverseB, Y) : Y, { threads }).q();
  }
  // Q is orthonormal even where A's rank runs out, so Qᴴ B Q is no worse conditioned than B.
  const small = symmetricEigen(project("A", A, Q, threads), { B: B && project("B", B, Q, threads), threads });
  const order = Array.from(small.values.keys()).sort((i, j) => Math.abs(small.values[j]) - Math.abs(small.values[i]));
  const kept = order.slice(0, count);
  return {
    values: Float64Array.from(kept, (j) => small.values[j]),
    vectors: matmul(Q, selectColumns(small.vectors, kept), { threads }),
  };
}
