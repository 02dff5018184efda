// Helin, Kindermann and Saxenhuber, "Towards analytical model optimization in atmospheric tomography": the layers Φ and
// their weights ρ from one set of data φ. The operators are generic, and vectors hold one layer after another.
import { compose, type FloatArray, type Operator, type OperatorWithAdjoint } from "@ao/core";
import { checkFiniteVector, checkOperator, checkPositive, dot, times } from "@ao/core/internal";
import { checkClusters, type Cluster, squaredGroupNorm } from "./clusters.js";

/** C_Φ on one layer's points. Each solver reads only the members that it needs, so they may be made on demand. */
export interface LayerPrior {
  readonly size: number;
  readonly covariance: Operator;
  readonly precision: Operator;
  /** Any S with S Sᵀ = C_Φ; it need not be square. */
  readonly root: OperatorWithAdjoint;
}

export interface JointProblem {
  /** From the layers to the data. */
  readonly A: OperatorWithAdjoint;
  /** C_η^(−1/2). */
  readonly whitening: OperatorWithAdjoint;
  readonly data: Float64Array;
  readonly priors: readonly LayerPrior[];
  readonly clusters: readonly Cluster[];
  readonly alpha: number;
}

export interface JointEstimate {
  readonly layers: Float64Array;
  readonly weights: Float64Array;
  readonly iterations: number;
  readonly converged: boolean;
}

export const sizesOf = ({ priors }: JointProblem): number[] => priors.map(({ size }) => size);

const sum = (sizes: readonly number[]): number => sizes.reduce((total, size) => total + size, 0);

/** Views of a vector's parts. */
export function split<T extends FloatArray>(vector: T, sizes: readonly number[]): T[] {
  let end = 0;
  return sizes.map((size) => vector.subarray(end, (end += size)) as T);
}

/** Multiplies each layer by its factor. */
export function scaleLayers(x: FloatArray, sizes: readonly number[], factors: ArrayLike<number>): void {
  for (let l = 0, i = 0; l < sizes.length; l++) for (const end = i + sizes[l]; i < end; i++) x[i] *= factors[l];
}

/** Checks a problem, and gives A and φ for noise of unit variance. */
export function whitened(problem: JointProblem): { B: OperatorWithAdjoint; b: Float64Array } {
  const { A, whitening, data, priors, clusters, alpha } = problem;
  checkOperator("A", A, whitening.columns, sum(sizesOf(problem)));
  checkFiniteVector("data", data, A.rows);
  checkClusters(clusters, priors.length);
  checkPositive("alpha", alpha);
  return { B: compose(whitening, A), b: times(whitening, data) };
}

/** nₗ = ‖C_Φ^(−1/2) Φₗ‖. */
export function layerNorms(problem: JointProblem, layers: Float64Array): Float64Array {
  return Float64Array.from(split(layers, sizesOf(problem)), (layer, l) =>
    Math.sqrt(Math.max(dot(layer, times(problem.priors[l].precision, layer)), 0)),
  );
}

function misfit(problem: JointProblem, layers: Float64Array): number {
  const { B, b } = whitened(problem);
  return times(B, layers).reduce((total, value, i) => total + (value - b[i]) ** 2, 0);
}

/** Eqs. 12 and 16, of the layers at unit strength, Ψₗ = Φₗ / √ρₗ. */
export function objectiveK(problem: JointProblem, unitLayers: Float64Array, weights: Float64Array): number {
  const layers = unitLayers.slice();
  scaleLayers(layers, sizesOf(problem), weights.map(Math.sqrt));
  const norms = layerNorms(problem, unitLayers);
  return misfit(problem, layers) + problem.alpha * dot(norms, norms);
}

/** Eq. 17. It is infinite if a layer of no weight is not zero. */
export function objectiveF(problem: JointProblem, layers: Float64Array, weights: Float64Array): number {
  const terms = layerNorms(problem, layers).map((norm, l) => (norm > 0 ? norm ** 2 / weights[l] : 0));
  return misfit(problem, layers) + problem.alpha * sum([...terms]);
}

/** Eq. 18, which is convex: the least of F over the weights. */
export function objectiveG(problem: JointProblem, layers: Float64Array): number {
  return misfit(problem, layers) + problem.alpha * squaredGroupNorm(problem.clusters, layerNorms(problem, layers));
}
