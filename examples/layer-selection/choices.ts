// Ways to keep one layer of each cluster.
import { rootMeanSquare } from "@ao/core/internal";
import {
  alternate,
  type Cluster,
  directSolver,
  factorData,
  type JointProblem,
  type LayerSolver,
  shrink,
  shrinkHeuristically,
} from "@ao/tomography/internal";
import type { Bench } from "./setup.js";

const ALPHAS = [1e6, 1e7, 1e8, 1e9, 1e10, 1e11];
/** α / λ of the paper's ISTA runs, doubled for the half step, and then raised until it leaves few enough layers. */
const RATIOS = [0.25, 1, 4, 16, 64, 256, 1024];

/** The layers that are not zero, at the first setting that leaves one in each cluster, or else at the last. */
function sweep(
  clusters: readonly Cluster[],
  settings: readonly number[],
  weightsAt: (setting: number) => Float64Array,
) {
  let kept: number[] = [];
  for (const setting of settings) {
    const weights = weightsAt(setting);
    kept = [...weights.keys()].filter((l) => weights[l] > 0);
    if (kept.length === clusters.length) break;
  }
  return kept;
}

export function byFista(problem: JointProblem): number[] {
  let start: Float64Array | undefined;
  return sweep(problem.clusters, ALPHAS, (alpha) => {
    const estimate = shrink({ ...problem, alpha }, { tolerance: 1e-6, start });
    start = estimate.white;
    return estimate.weights;
  });
}

export function byShortcuts(problem: JointProblem, lambda: number): number[] {
  const options = { iterations: 10, steps: 10, omitCovariance: true, accelerate: false, lambda };
  return sweep(
    problem.clusters,
    RATIOS,
    (ratio) => shrinkHeuristically({ ...problem, alpha: ratio * lambda }, options).weights,
  );
}

/** Direct solvers for these frames, which share a factor while their weights are the same. */
export function sharingSolvers(bench: Bench, problems: readonly JointProblem[]): LayerSolver[] {
  let last: { key: string; factor: ReturnType<typeof factorData> } | undefined;
  function factorAt(variances: Float64Array) {
    const key = variances.join();
    if (last?.key !== key) last = { key, factor: factorData(bench.covariances(), variances) };
    return last.factor;
  }
  return problems.map((problem) => directSolver(problem, factorAt));
}

/** For frames that share their weights, a layer's norm is its rms over them. */
export function pooled(solvers: readonly LayerSolver[]): LayerSolver {
  return (variances, layers) => {
    const norms = solvers.map((solver) => solver(variances, layers));
    return variances.map((_, l) => rootMeanSquare(norms.map((own) => own[l])));
  };
}

/** Each cluster's heaviest layer, after so many alternations from even weights. */
export function heaviest(problem: JointProblem, solver: LayerSolver, maxIterations: number): number[] {
  const { weights } = alternate(problem, solver, { maxIterations });
  return problem.clusters.map(({ layers }) => layers.reduce((best, l) => (weights[l] > weights[best] ? l : best)));
}
