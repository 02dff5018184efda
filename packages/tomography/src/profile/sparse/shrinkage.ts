// ISTA and FISTA for Eq. 18 of Helin et al., on white layers Θ with Φ = C^(1/2) Θ (Eqs. 24 and 25).
import { adjoint, compose, type OperatorWithAdjoint } from "@ao/core";
import { addScaled, blockDiagonal, checkInteger, difference, dot, norm, scaleInPlace, times } from "@ao/core/internal";
import { lanczos } from "@ao/krylov";
import { fista, type MinimizeOptions, type Objective, type Penalty } from "@ao/optimize";
import { type Cluster, shrinkFactors, squaredGroupNorm, weightsOf } from "./clusters.js";
import { type JointEstimate, type JointProblem, layerNorms, scaleLayers, sizesOf, split, whitened } from "./problem.js";

const lengthsOf = (x: Float64Array, sizes: readonly number[]): Float64Array => Float64Array.from(split(x, sizes), norm);

/** α Σᵢ (Σₗ ‖Θₗ‖)² / dᵢ, for layers of these sizes. */
export function groupPenalty(clusters: readonly Cluster[], sizes: readonly number[], alpha: number): Penalty {
  return {
    value: (x) => alpha * squaredGroupNorm(clusters, lengthsOf(x, sizes)),
    proximal(x, step, out) {
      out.set(x);
      scaleLayers(out, sizes, shrinkFactors(clusters, lengthsOf(x, sizes), alpha * step));
    },
  };
}

/** Just above λ_max(Bᵀ B). The paper's Eq. 26 leaves the prior out of B. */
export function curvatureBound(B: OperatorWithAdjoint): number {
  return 1.01 * lanczos(compose(B, adjoint(B)), { tolerance: 1e-3 }).values[0];
}

function onWhiteLayers(problem: JointProblem) {
  const { B, b } = whitened(problem);
  const roots = problem.priors.map(({ root }) => root);
  const root = blockDiagonal(roots);
  return { root, H: compose(B, root), b, sizes: roots.map(({ columns }) => columns) };
}

function leastSquares(H: OperatorWithAdjoint, b: Float64Array): Objective {
  const residual = new Float64Array(H.rows);
  return {
    size: H.columns,
    value(x) {
      H.apply(x, residual);
      addScaled(residual, -1, b);
      return dot(residual, residual);
    },
    gradient(_, out) {
      H.applyAdjoint(residual, out);
      scaleInPlace(out, 2);
    },
  };
}

export interface ShrinkageOptions extends Pick<MinimizeOptions, "tolerance" | "maxIterations" | "signal" | "start"> {
  /** FISTA, by default, or else ISTA. */
  accelerate?: boolean;
  /** The paper's λ; by default {@link curvatureBound}. */
  lambda?: number;
}

/** The minimum of G, with weights that are exactly zero. `white` may be the `start` of a run at another α. */
export function shrink(problem: JointProblem, options: ShrinkageOptions = {}): JointEstimate & { white: Float64Array } {
  const { root, H, b, sizes } = onWhiteLayers(problem);
  const { lambda = curvatureBound(H), ...others } = options;
  const objective = leastSquares(H, b);
  const penalty = groupPenalty(problem.clusters, sizes, problem.alpha);
  const referenceNorm = 2 * norm(times(adjoint(H), b)) || 1;
  const { x, stats } = fista(objective, penalty, {
    ...others,
    referenceNorm,
    step: 1 / (2 * lambda),
    backtracking: false,
  });
  const weights = weightsOf(problem.clusters, lengthsOf(x, sizes));
  const converged = stats.status === "converged";
  return { layers: times(root, x), weights, iterations: stats.iterations, converged, white: x };
}

export interface HeuristicOptions extends Pick<ShrinkageOptions, "accelerate" | "lambda"> {
  iterations: number;
  /** The paper's INNER: gradient steps before each shrinkage. */
  steps: number;
  /** Leaves C_Ψ out of the gradient step (§5.3). λ then has other units, and only α / λ has a meaning. */
  omitCovariance?: boolean;
}

/**
 * Algorithm 3 with its shortcuts. They are heuristics: more than one step, or omitting the covariance, moves the fixed
 * point off the minimum of G. The printed step is along half the gradient, so the threshold here is that of α / 2.
 */
export function shrinkHeuristically(
  problem: JointProblem,
  { iterations, steps, omitCovariance = false, accelerate = true, ...options }: HeuristicOptions,
): Pick<JointEstimate, "layers" | "weights"> {
  checkInteger("iterations", iterations, 1);
  checkInteger("steps", steps, 1);
  const { B, b } = whitened(problem);
  const { H, sizes, root } = omitCovariance ? { H: B, sizes: sizesOf(problem), root: null } : onWhiteLayers(problem);
  const normsOf = (x: Float64Array): Float64Array => (root ? lengthsOf(x, sizes) : layerNorms(problem, x));
  const { lambda = curvatureBound(H) } = options;
  const gradient = new Float64Array(H.columns);
  let [x, ahead]: Float64Array[] = [new Float64Array(H.columns), new Float64Array(H.columns)];
  for (let iteration = 0, momentum = 1; iteration < iterations; iteration++) {
    for (let step = 0; step < steps; step++) {
      H.applyAdjoint(difference(b, times(H, ahead)), gradient);
      addScaled(ahead, 1 / lambda, gradient);
    }
    scaleLayers(ahead, sizes, shrinkFactors(problem.clusters, normsOf(ahead), problem.alpha / (2 * lambda)));
    const next = accelerate ? (1 + Math.sqrt(1 + 4 * momentum ** 2)) / 2 : 1;
    const move = difference(ahead, x);
    [x, ahead] = [ahead, ahead.slice()];
    addScaled(ahead, (momentum - 1) / next, move);
    momentum = next;
  }
  return { layers: root ? times(root, x) : x, weights: weightsOf(problem.clusters, normsOf(x)) };
}
