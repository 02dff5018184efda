// Algorithm 1 of Helin et al.: solve for the layers, then for their weights, and so on (Eq. 20).
import { InputError } from "@ao/core";
import { checkLength, difference, largestMagnitude } from "@ao/core/internal";
import { weightsOf } from "./clusters.js";
import type { LayerSolver } from "./layer-solvers.js";
import type { JointEstimate, JointProblem } from "./problem.js";

export interface AlternationOptions {
  /** The first weights; by default even within each cluster. */
  start?: ArrayLike<number>;
  /** Added to each weight (Eq. 22); 1e-10 by default. */
  epsilon?: number;
  /** It stops when no weight moves by more than this; 1e-8 by default. */
  tolerance?: number;
  /** 100 by default. */
  maxIterations?: number;
  /** Is given each iteration's layers, and the weights that follow from them. */
  callback?: (layers: Float64Array, weights: Float64Array) => void;
}

function variancesOf({ alpha, priors }: JointProblem, weights: ArrayLike<number>, epsilon: number): Float64Array {
  checkLength("weights", weights, priors.length);
  const variances = Float64Array.from(weights, (weight) => (weight + epsilon) / alpha);
  if (variances.every((variance) => variance > 0 && variance < Infinity)) return variances;
  throw new InputError(`The weights are ${Array.from(weights).join(", ")}, expected each plus epsilon to be positive.`);
}

/** The layers for a profile that stays fixed. With gradient steps it is the paper's baseline. */
export function fixedProfile(problem: JointProblem, solver: LayerSolver, weights: ArrayLike<number>): Float64Array {
  const layers = new Float64Array(problem.A.columns);
  solver(variancesOf(problem, weights, 0), layers);
  return layers;
}

export function alternate(problem: JointProblem, solver: LayerSolver, options: AlternationOptions = {}): JointEstimate {
  const { A, clusters, priors } = problem;
  const { start, epsilon = 1e-10, tolerance = 1e-8, maxIterations = 100, callback } = options;
  const layers = new Float64Array(A.columns);
  let weights = start ? Float64Array.from(start) : weightsOf(clusters, new Float64Array(priors.length));
  for (let iterations = 1; ; iterations++) {
    const next = weightsOf(clusters, solver(variancesOf(problem, weights, epsilon), layers));
    const converged = largestMagnitude(difference(next, weights)) <= tolerance;
    weights = next;
    callback?.(layers, weights);
    if (converged || iterations >= maxIterations) return { layers, weights, iterations, converged };
  }
}
