// The data's own Gaussian distribution, as dense matrices: b ~ N(H β, S), with S = K / λ² + R and K = A Q Aᵀ.
import { InputError, type NdArray, NumericalError, type OperatorWithAdjoint, ResourceError, toDense } from "@ao/core";
import { addScaled, dot, formatBytes, times } from "@ao/core/internal";
import { type Cholesky, cholesky, matmul, solveTriangular } from "@ao/linalg";
import { type DriftFit, fitDrift } from "./drift.js";
import { adjointTimes, asymmetry, lowerInverse, rowsOf } from "./operators.js";
import type { Posed } from "./problem.js";

/** More than this is no error of an iteration inside an operator. */
const LARGEST_ASYMMETRY = 1e-4;
/** The dense routines hold a few matrices of this many rows at most. */
const MOST_DATA = 12_000;

/** K, from one product with Q for each datum. `visit` sees each column of Q Aᵀ. */
export function signalCovariance({ A, prior }: Posed, visit?: (column: Float64Array, i: number) => void): NdArray {
  const m = A.rows;
  if (m > MOST_DATA) {
    const size = formatBytes(8 * m * m);
    throw new ResourceError(`A covariance of ${m} data takes ${size}, expected at most ${MOST_DATA} in data space.`);
  }
  const data = new Float64Array(m * m);
  const [unit, image] = [new Float64Array(m), new Float64Array(m)];
  const [row, column] = [new Float64Array(A.columns), new Float64Array(A.columns)];
  for (let i = 0; i < m; i++) {
    unit[i] = 1;
    A.applyAdjoint(unit, row);
    unit[i] = 0;
    prior.covariance.apply(row, column);
    A.apply(column, image);
    data.set(image, i * m);
    visit?.(column, i);
  }
  const K = { data, shape: [m, m] };
  if (!data.every(Number.isFinite)) throw new NumericalError("A Q Aᵀ is not finite, expected finite products.");
  if (asymmetry(K) > LARGEST_ASYMMETRY) {
    throw new InputError("A Q Aᵀ is not symmetric, expected a true adjoint of forward and a symmetric covariance.");
  }
  for (let i = 0; i < m; i++) {
    for (let j = 0; j < i; j++) data[i * m + j] = data[j * m + i] = (data[i * m + j] + data[j * m + i]) / 2;
  }
  return K;
}

function factorize(S: NdArray): Cholesky {
  try {
    return cholesky(S);
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    throw new NumericalError(
      "The data's covariance is singular or indefinite, expected a valid prior and noise on data that repeat each other.",
    );
  }
}

/** S factored, and the drift fitted. */
export class DataDistribution {
  /** L, where S = L Lᵀ. */
  readonly lower: NdArray;
  /** Dᵀ = L⁻¹. */
  readonly reduce: OperatorWithAdjoint;
  readonly driftCoefficients: Float64Array;
  /** L⁻¹ (b − H β). */
  readonly whiteResidual: Float64Array;
  /** The restricted log-likelihood: that of b with β integrated out under a flat prior of unit density. */
  readonly logLikelihood: number;
  private readonly drift: DriftFit;

  constructor({ b, driftData }: Posed, K: NdArray, R: NdArray, lambda = 1) {
    const S = { data: K.data.map((entry, i) => entry / lambda / lambda + R.data[i]), shape: K.shape };
    const factor = factorize(S);
    const { logDeterminant } = factor;
    this.lower = factor.lower();
    this.reduce = lowerInverse(rowsOf(this.lower));
    const { project, mixture } = (this.drift = fitDrift(driftData, this.reduce));
    const white = (this.whiteResidual = times(this.reduce, b));
    const along = times(project, white);
    addScaled(white, -1, adjointTimes(project, along));
    this.driftCoefficients = adjointTimes(mixture, along);
    // M is triangular, and (Hᵀ S⁻¹ H)⁻¹ = M Mᵀ.
    const p = driftData.length;
    const logMixture = toDense(mixture).data.reduce((sum, entry, i) => (i % (p + 1) ? sum : sum + Math.log(entry)), 0);
    this.logLikelihood = logMixture - (logDeterminant + dot(white, white) + (b.length - p) * Math.log(2 * Math.PI)) / 2;
  }

  /** Π b = S⁻¹ (b − H β). */
  weights(): Float64Array {
    return adjointTimes(this.reduce, this.whiteResidual);
  }

  /** L⁻¹ as a matrix. */
  whitener(): NdArray {
    const { data, shape } = this.lower;
    const unit = data.map((_, i) => Number(i % (shape[0] + 1) === 0));
    return solveTriangular(this.lower, { data: unit, shape }, { triangle: "lower" });
  }

  /** W = (I − Ĥ Ĥᵀ) L⁻¹, which makes the data white and blind to the drift. Π = Wᵀ W. */
  contrasts(whitener = this.whitener()): NdArray {
    const { drift } = this;
    if (drift.project.rows === 0) return whitener;
    const rows = toDense(drift.project);
    const out = { data: whitener.data.slice(), shape: whitener.shape };
    return matmul(rows, matmul(rows, whitener), { transposeA: true, alpha: -1, beta: 1, out });
  }
}
