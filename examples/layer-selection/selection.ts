// Which layer of each cluster a large α keeps, beside the best choice (the paper's Figures 7 to 9 and 11).
// One frame's choice is no better than chance here, so it has no bound; see docs/layer-selection.md.
import type { LayerGeometry } from "@ao/optics/internal";
import {
  type Cluster,
  curvatureBound,
  fixedProfile,
  gradientSolver,
  type JointProblem,
  reduceLayers,
  shrink,
  shrinkHeuristically,
  simplex,
  whitened,
} from "@ao/tomography/internal";
import { atLeast, exactly, noted, report } from "../support/report.js";
import { mean } from "./measures.js";
import { type Bench, benchOf, type Draw, paperSystem } from "./setup.js";

const DRAWS = 20;
const CLOSE = 1.1;
const ALPHAS = [1e6, 1e7, 1e8, 1e9, 1e10, 1e11];
/** α / λ of the paper's ISTA runs, doubled for the half step, and then raised until it leaves few enough layers. */
const RATIOS = [0.25, 1, 4, 16, 64, 256, 1024];
const REDUCED = "Three layers by reduceProfile, which knows the profile";
const BASELINE = { steps: 100 };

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

function byFista(problem: JointProblem): number[] {
  let start: Float64Array | undefined;
  return sweep(problem.clusters, ALPHAS, (alpha) => {
    const estimate = shrink({ ...problem, alpha }, { tolerance: 1e-6, start });
    start = estimate.white;
    return estimate.weights;
  });
}

function byShortcuts(problem: JointProblem, lambda: number): number[] {
  const options = { iterations: 10, steps: 10, omitCovariance: true, accelerate: false, lambda };
  return sweep(
    problem.clusters,
    RATIOS,
    (ratio) => shrinkHeuristically({ ...problem, alpha: ratio * lambda }, options).weights,
  );
}

/** For each draw, the quality of the gradient method on a profile that stays fixed. */
function rerun(bench: Bench, layers: readonly LayerGeometry[], draws: readonly Draw[]) {
  const model = bench.modelOf(layers);
  const weights = layers.map(({ fraction }) => fraction);
  return draws.map((draw) => {
    const problem = model.problem(draw, simplex(layers.length), 1);
    return model.quality(draw, fixedProfile(problem, gradientSolver(problem, BASELINE), weights));
  });
}

export function nineLayers(bench: Bench): void {
  const { geometry } = bench;
  const clusters = bench.clustersOf([1, 5, 3]);
  const draws = Array.from({ length: DRAWS }, (_, seed) => bench.draw(seed));
  const triples = clusters[1].layers.flatMap((middle) => clusters[2].layers.map((top) => [0, middle, top]));
  const trials = triples.map((triple) => {
    const layers = triple.map((l, i) => ({ ...geometry.layers[l], fraction: clusters[i].total }));
    return rerun(bench, layers, draws);
  });
  const least = draws.map((_, d) => Math.min(...trials.map((trial) => trial[d].variance)));
  type Trial = (typeof trials)[number];
  const closeShare = (trial: Trial): number =>
    mean(trial.map(({ variance }, d) => Number(variance <= CLOSE * least[d])));
  const strehlOf = (trial: Trial): number => mean(trial.map(({ strehl }) => strehl));

  const problems = draws.map((draw) => bench.problem(draw, clusters, 1));
  const lambda = curvatureBound(whitened(problems[0]).B);
  const [exact, quick] = [problems.map(byFista), problems.map((problem) => byShortcuts(problem, lambda))].map(
    (choices) => choices.map((kept) => triples.findIndex((triple) => triple.join() === kept.join())),
  );
  const countOf = (choices: number[]): number => choices.filter((choice) => choice >= 0).length;
  report("Nine layers in three clusters: draws in which a large α leaves one layer in each", [
    exactly("FISTA", DRAWS, countOf(exact)),
    exactly("ISTA with the paper's shortcuts", DRAWS, countOf(quick)),
  ]);
  if (countOf([...exact, ...quick]) < 2 * DRAWS) return;

  const reduced = rerun(bench, reduceLayers(geometry, 3).layers, draws);
  const rows: [string, Trial][] = [
    ["FISTA's triple", exact.map((choice, d) => trials[choice][d])],
    ["That of ISTA with the shortcuts", quick.map((choice, d) => trials[choice][d])],
    ["The best triple for all draws", trials.reduce((best, next) => (strehlOf(next) > strehlOf(best) ? next : best))],
    ["All nine layers", rerun(bench, geometry.layers, draws)],
  ];
  report("The share of draws in which 100 gradient steps come within 10% of the variance of that draw's best triple", [
    noted("A triple taken at random", mean(trials.map(closeShare))),
    ...rows.map(([name, trial]) => noted(name, closeShare(trial))),
    atLeast(REDUCED, closeShare(reduced), 0.8),
  ]);
  report("Their mean Strehl ratio over the field", [
    ...rows.map(([name, trial]) => noted(name, strehlOf(trial))),
    noted(REDUCED, strehlOf(reduced)),
  ]);
}

/** ESO's 35 layers stand in for the paper's 40. */
export function manyLayers(): void {
  const bench = benchOf(paperSystem("eso-35"), { fourier: true });
  const clusters = bench.clustersOf([1, 7, 6, 8, 13]);
  const kept = byFista(bench.problem(bench.draw(0), clusters, 1));
  report("35 layers in five clusters, one draw", [
    exactly("Layers that FISTA leaves", 5, kept.length),
    ...kept.map((l) => noted(`  altitude of layer ${l + 1}, m`, bench.geometry.layers[l].range)),
  ]);
}
