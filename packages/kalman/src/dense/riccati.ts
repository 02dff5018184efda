import { type NdArray, NumericalError } from "@ao/core";
import { rounded, unlessSingular } from "@ao/core/internal";
import { cholesky, eigenvalues, matmul, transpose } from "@ao/linalg";
import { double, identity, largestEntry, plus, plusCongruent } from "./doubling.js";
import { type CheckedModel, checkModel, type StateSpaceModel, zeros } from "./model.js";

/** Where a Kalman filter of a constant system settles. */
export interface SteadyState {
  /** P, the covariance of the error of the prediction: P = A (P − L C P) Aᵀ + Q. */
  readonly covariance: NdArray;
  /** P − L C P, the covariance just after an update. */
  readonly filteredCovariance: NdArray;
  /** L = P Cᵀ (C P Cᵀ + R)⁻¹, of shape (states, outputs). An update adds L (y − C x) to x. */
  readonly gain: NdArray;
  /** K = A L, for the predictor x′ = A x + K (y − C x). */
  readonly predictorGain: NdArray;
  /** That of A − K C, below 1: the share of an error that outlasts a step, in the long run. */
  readonly spectralRadius: number;
  /** The largest entry of the equation's residual, over the largest of P. */
  readonly residual: number;
}

const MOST_NEWTON_STEPS = 100;
/** A spectral radius within this of 1 cannot be told from it. */
const ROUNDING_MARGIN = 1e-12;
/** Where the solution is on the edge of stability, Newton's steps creep to within this of it. */
const LEAST_MARGIN = 1e-8;

function radiusOf(matrix: NdArray): number {
  const [re, im] = eigenvalues(matrix).data;
  return Math.hypot(re, im);
}

function solveByDoubling({ A, C }: CheckedModel, Q: NdArray, R: NdArray): NdArray | undefined {
  const weighted = unlessSingular(() => cholesky(R).solveMatrix(C));
  return weighted && double(A, Q, matmul(C, weighted, { transposeA: true }));
}

/**
 * Doubling needs R⁻¹, and noise in every unstable mode. With noise added everywhere it fails only if the system is not
 * detectable, and else gives a stabilising gain, from which Newton's steps reach the solution.
 */
function stabilisingGain(system: CheckedModel): NdArray {
  const { A, C, Q, R, states, outputs } = system;
  const processLevel = largestEntry(Q.matrix) || largestEntry(R.matrix) / (largestEntry(C) ** 2 || 1) || 1;
  const noiseLevel = Math.max(largestEntry(R.matrix), processLevel * largestEntry(C) ** 2) || 1;
  const noisier = plus(R.matrix, identity(outputs), noiseLevel);
  const P = solveByDoubling(system, plus(Q.matrix, identity(states), processLevel), noisier);
  const K = P && unlessSingular(() => matmul(A, gainOf(C, P, noisier)));
  // Rounding can make a hidden mode seem observed, but no gain then moves its eigenvalue.
  if (K && radiusOf(plus(A, matmul(K, C), -1)) < 1 - ROUNDING_MARGIN) return K;
  throw new NumericalError(
    `The system is not detectable: the transition, of spectral radius ${rounded(radiusOf(A))}, has a mode that neither fades nor shows in the observation.`,
  );
}

function gainOf(C: NdArray, P: NdArray, R: NdArray): NdArray {
  const solved = unlessSingular(() => cholesky(plusCongruent(R, C, P)).solveMatrix(matmul(C, P)));
  if (solved) return transpose(solved);
  throw new NumericalError(
    "The innovation's covariance is singular: some measurement has no noise and tells nothing new.",
  );
}

/** Hewer's iteration: each step is the covariance that a fixed gain gives, and then the best gain for that. */
function solveByNewton({ A, C, Q, R }: CheckedModel, firstGain: NdArray): NdArray | undefined {
  let K = firstGain;
  let P: NdArray | undefined;
  for (let step = 0, lastChange = Infinity; step < MOST_NEWTON_STEPS; step++) {
    const next = double(plus(A, matmul(K, C), -1), plusCongruent(Q.matrix, K, R.matrix));
    if (!next) return undefined;
    const change = P ? largestEntry(plus(next, P, -1)) : Infinity;
    const size = largestEntry(next);
    if (change <= 1e-14 * size || (change <= 1e-6 * size && change >= lastChange)) return next;
    [P, lastChange] = [next, change];
    K = matmul(A, gainOf(C, P, R.matrix));
  }
  return undefined;
}

function steadyStateOf({ A, C, Q, R, states }: CheckedModel, P: NdArray): SteadyState {
  const gain = gainOf(C, P, R.matrix);
  const kept = plus(identity(states), matmul(gain, C), -1);
  // Joseph's form, a sum of two covariances, where P − L C P would cancel.
  const filteredCovariance = plusCongruent(plusCongruent(zeros(states, states), kept, P), gain, R.matrix);
  return {
    covariance: P,
    filteredCovariance,
    gain,
    predictorGain: matmul(A, gain),
    spectralRadius: radiusOf(matmul(A, kept)),
    residual: largestEntry(plus(plusCongruent(Q.matrix, A, filteredCovariance), P, -1)) / (largestEntry(P) || 1),
  };
}

/**
 * The stabilising solution of a Kalman filter's discrete algebraic Riccati equation, with its gains. `covariance` is
 * SciPy's `solve_discrete_are(A.T, C.T, Q, R)`. It throws a `NumericalError` that says why if there is none.
 */
export function solveRiccati(model: StateSpaceModel): SteadyState {
  const system = checkModel(model);
  const doubled = solveByDoubling(system, system.Q.matrix, system.R.matrix);
  const direct = doubled && unlessSingular(() => steadyStateOf(system, doubled));
  const stable = direct && direct.spectralRadius < 1 - ROUNDING_MARGIN ? direct : undefined;
  if (stable && stable.residual < 1e-13) return stable;

  const P = solveByNewton(system, stable?.predictorGain ?? stabilisingGain(system));
  const refined = P && steadyStateOf(system, P);
  if (refined && refined.spectralRadius < 1 - LEAST_MARGIN)
    return stable && stable.residual < refined.residual ? stable : refined;
  if (stable && stable.residual < 1e-8) return stable;
  throw new NumericalError(
    "The Riccati equation has no stabilising solution to working precision: a mode on the unit circle gets no process noise, so its gain falls to zero.",
  );
}
