// The layers for given weights: (Aᵀ C_η⁻¹ A + α P⁻¹ C⁻¹) Φ = Aᵀ C_η⁻¹ φ, with P = diag(ρ + ε) (Helin et al., Eq. 21).
import { adjoint, compose, type NdArray, NumericalError } from "@ao/core";
import { addScaled, blockDiagonal, dot, fromRows, rowsOf, symmetric, times } from "@ao/core/internal";
import { cg } from "@ao/krylov";
import { type Cholesky, cholesky, transpose } from "@ao/linalg";
import { checkFits } from "../../memory.js";
import { type JointProblem, scaleLayers, sizesOf, split, whitened } from "./problem.js";

/** Improves the layers in place, for priors of variance (ρₗ + ε) / α, and returns their norms nₗ. */
export type LayerSolver = (variances: Float64Array, layers: Float64Array) => Float64Array;

const rootsOfProducts = (a: Float64Array, b: Float64Array, sizes: readonly number[]): Float64Array => {
  const others = split(b, sizes);
  return Float64Array.from(split(a, sizes), (part, l) => Math.sqrt(Math.max(dot(part, others[l]), 0)));
};

export interface GradientSteps {
  /** The paper's INNER. */
  steps: number;
  /** A fixed τ, which must be below 2 / λ_max of the whole matrix; by default each step is the best along its line. */
  stepSize?: number;
  /** Multiplies the gradient by P, which is the gradient method for Ψ and stays stable as a weight nears zero. */
  scaled?: boolean;
}

/** The gradient steps of Algorithm 1. */
export function gradientSolver(problem: JointProblem, { steps, stepSize, scaled }: GradientSteps): LayerSolver {
  const { B, b } = whitened(problem);
  const sizes = sizesOf(problem);
  const precision = blockDiagonal(problem.priors.map((prior) => prior.precision));
  const [residual, direction, pulled, work] = [0, 1, 2, 3].map(() => new Float64Array(B.columns));
  const [unexplained, seen] = [new Float64Array(B.rows), new Float64Array(B.rows)];
  return (variances, layers) => {
    const stiffness = variances.map((variance) => -1 / variance);
    const weights = variances.map((variance) => problem.alpha * variance);
    precision.apply(layers, pulled);
    B.apply(layers, seen);
    for (let i = 0; i < b.length; i++) unexplained[i] = b[i] - seen[i];
    for (let step = 0; step < steps; step++) {
      B.applyAdjoint(unexplained, residual);
      const parts = split(pulled, sizes);
      split(residual, sizes).forEach((part, l) => addScaled(part, stiffness[l], parts[l]));
      direction.set(residual);
      if (scaled) scaleLayers(direction, sizes, weights);
      B.apply(direction, seen);
      precision.apply(direction, work);
      const squares = rootsOfProducts(direction, work, sizes).map((norm) => norm ** 2);
      const curvature = dot(seen, seen) - dot(squares, stiffness);
      if (curvature === 0) break;
      const best = dot(direction, residual) / curvature;
      if (stepSize !== undefined && !(stepSize <= 2 * best)) {
        throw new NumericalError(`A gradient step of ${stepSize} goes uphill, expected at most ${2 * best}.`);
      }
      addScaled(layers, stepSize ?? best, direction);
      addScaled(pulled, stepSize ?? best, work);
      addScaled(unexplained, -(stepSize ?? best), seen);
    }
    return rootsOfProducts(layers, pulled, sizes);
  };
}

/** The covariance that each layer gives the whitened data. It does not depend on the data, so it may be kept. */
export function dataCovariances({ A, whitening, priors }: JointProblem): NdArray[] {
  const sizes = priors.map(({ size }) => size);
  checkFits(`The direct solver's matrices for ${A.rows} data`, 8 * (priors.length + 2) * A.rows ** 2, 1);
  const [unit, back, spread] = [A.rows, A.columns, A.columns].map((length) => new Float64Array(length));
  const [from, to] = [split(back, sizes), split(spread, sizes)];
  const forward = compose(whitening, A);
  // The second whitening comes last, so that a prior is given single rays, which are mostly zeros.
  const halves = priors.map((): Float64Array[] => []);
  for (let i = 0; i < A.rows; i++) {
    unit.fill(0)[i] = 1;
    A.applyAdjoint(unit, back);
    priors.forEach(({ covariance }, l) => {
      covariance.apply(from[l], to[l]);
      halves[l].push(times(forward, spread));
      to[l].fill(0);
    });
  }
  return halves.map((columns) => {
    const half = transpose(fromRows(columns.splice(0)));
    return fromRows(rowsOf(half).map((row) => times(whitening, row)));
  });
}

/** Factors the covariance of the whitened data. */
export function factorData(covariances: readonly NdArray[], variances: Float64Array): Cholesky {
  const { shape } = covariances[0];
  const data = new Float64Array(shape[0] ** 2);
  for (let i = 0; i < data.length; i += shape[0] + 1) data[i] = 1;
  covariances.forEach((matrix, l) => variances[l] > 0 && addScaled(data, variances[l], matrix.data));
  return cholesky({ data, shape });
}

/** Φ = V C Bᵀ y, where `solve` gives y = (I + B V C Bᵀ)⁻¹ b. In this form a weight may be zero. */
function dataSpaceSolver(problem: JointProblem, solve: (variances: Float64Array) => Float64Array): LayerSolver {
  const back = adjoint(whitened(problem).B);
  const sizes = sizesOf(problem);
  const covariance = blockDiagonal(problem.priors.map((prior) => prior.covariance));
  return (variances, layers) => {
    const pulled = times(back, solve(variances));
    scaleLayers(pulled, sizes, variances);
    covariance.apply(pulled, layers);
    return rootsOfProducts(layers, pulled, sizes);
  };
}

/** Solves by a Cholesky factor of the data's size. */
export function directSolver(
  problem: JointProblem,
  factorAt = factorData.bind(undefined, dataCovariances(problem)),
): LayerSolver {
  const { b } = whitened(problem);
  return dataSpaceSolver(problem, (variances) => factorAt(variances).solve(b, new Float64Array(b.length)));
}

/** Solves the same equations by conjugate gradients, from the last solution, and forms no matrix. */
export function krylovSolver(problem: JointProblem, tolerance = 1e-10): LayerSolver {
  const { B, b } = whitened(problem);
  const sizes = sizesOf(problem);
  const forward = compose(B, blockDiagonal(problem.priors.map((prior) => prior.covariance)));
  const back = new Float64Array(B.columns);
  let start: Float64Array = new Float64Array(B.rows);
  return dataSpaceSolver(problem, (variances) => {
    const covariance = symmetric(B.rows, (y, out) => {
      B.applyAdjoint(y, back);
      scaleLayers(back, sizes, variances);
      forward.apply(back, out);
      addScaled(out, 1, y);
    });
    const { x, stats } = cg(covariance, b, { tolerance, start });
    if (stats.status === "converged") return (start = x);
    throw new NumericalError(`The solve for the layers ended with ${stats.status}, expected it to converge.`);
  });
}
