// Which layer of each cluster is kept, beside the best choice (the paper's Figures 7 to 9 and 11).
// No choice from the data is near the best in 80% of the draws, so they have no bound; see docs/layer-selection.md.
import type { NdArray } from "@ao/core";
import { lazy } from "@ao/core/internal";
import type { LayerGeometry } from "@ao/optics/internal";
import {
  curvatureBound,
  dataCovariances,
  directSolver,
  factorData,
  fixedProfile,
  gradientSolver,
  reduceLayers,
  simplex,
  whitened,
} from "@ao/tomography/internal";
import { atLeast, exactly, noted, report } from "../support/report.js";
import { byFista, byShortcuts, heaviest, pooled, sharingSolvers } from "./choices.js";
import { mean } from "./measures.js";
import { type Bench, benchOf, type Draw, paperSystem } from "./setup.js";

const DRAWS = 20;
const CLOSE = 1.1;
const MOST_DRAWS = 0.8;
const LARGE_ALPHA = 1e6;
const POOLED_ALTERNATIONS = 10;
const REDUCED = "reduceProfile, which knows the profile";

/** A reconstructor on fixed layers. Without `steps` it is converged. */
interface Judge {
  readonly name: string;
  readonly alpha: number;
  readonly steps?: number;
}

const JUDGES: Judge[] = [
  { name: "100 gradient steps", alpha: 1, steps: 100 },
  { name: "the converged estimate at α = 1", alpha: 1 },
  // The layers that a triple lacks act as noise, so it does best with an α above 1.
  { name: "the converged estimate at α = 30", alpha: 30 },
];

/** For a judge, each draw's residual variance over the field with these layers. */
function trialOf(bench: Bench, layers: readonly LayerGeometry[], draws: readonly Draw[], known?: NdArray[]) {
  const model = bench.modelOf(layers);
  const weights = Float64Array.from(layers, ({ fraction }) => fraction);
  const problemOf = (draw: Draw, alpha: number) => model.problem(draw, simplex(layers.length), alpha);
  const covariances = lazy(() => known ?? dataCovariances(problemOf(draws[0], 1)));
  return ({ alpha, steps }: Judge): number[] => {
    const variances = weights.map((weight) => weight / alpha);
    const factor = lazy(() => factorData(covariances(), variances));
    return draws.map((draw) => {
      const problem = problemOf(draw, alpha);
      const solver = steps ? gradientSolver(problem, { steps }) : directSolver(problem, factor);
      return model.quality(draw, fixedProfile(problem, solver, weights)).variance;
    });
  };
}

/** The converged judges are slow, and serve only if `isFull`. */
export function nineLayers(bench: Bench, isFull: boolean): void {
  const { geometry } = bench;
  const clusters = bench.clustersOf([1, 5, 3]);
  const draws = Array.from({ length: DRAWS }, (_, seed) => bench.draw(seed));
  const problems = draws.map((draw) => bench.problem(draw, clusters, 1));
  const lambda = curvatureBound(whitened(problems[0]).B);
  const [exact, quick] = [problems.map(byFista), problems.map((problem) => byShortcuts(problem, lambda))];
  const countOf = (choices: number[][]): number => choices.filter((kept) => kept.length === clusters.length).length;
  report("Nine layers in three clusters: draws in which a large α leaves one layer in each", [
    exactly("FISTA", DRAWS, countOf(exact)),
    exactly("ISTA with the paper's shortcuts", DRAWS, countOf(quick)),
  ]);
  if (countOf([...exact, ...quick]) < 2 * DRAWS) return;

  const solvers = sharingSolvers(bench, problems);
  const byAll = (alpha: number, alternations: number): number[][] =>
    new Array<number[]>(DRAWS).fill(heaviest({ ...problems[0], alpha }, pooled(solvers), alternations));
  const rules = [
    { name: "Large α, by FISTA", kept: exact },
    { name: "Large α, by ISTA with the shortcuts", kept: quick },
    { name: "Large α, heaviest of pooled frames", kept: byAll(LARGE_ALPHA, 1) },
    { name: "α = 1, heaviest", kept: problems.map((problem, d) => heaviest(problem, solvers[d], 1)) },
    { name: "α = 1, heaviest of pooled frames", kept: byAll(1, POOLED_ALTERNATIONS) },
  ];
  const isLowest = (kept: number[]): boolean => kept.every((l, i) => l === clusters[i].layers[0]);
  report(
    "Draws in which each cluster keeps its lowest layer",
    rules.map(({ name, kept }) => noted(name, kept.filter(isLowest).length)),
  );

  const triples = clusters[1].layers.flatMap((middle) => clusters[2].layers.map((top) => [0, middle, top]));
  const placeOf = (kept: number[]): number => triples.findIndex((triple) => triple.join() === kept.join());
  const trials = triples.map((triple) => {
    const layers = triple.map((l, i) => ({ ...geometry.layers[l], fraction: clusters[i].total }));
    const covariances = triple.map((l) => bench.covariances()[l]);
    return trialOf(bench, layers, draws, covariances);
  });
  const reduced = trialOf(bench, reduceLayers(geometry, 3).layers, draws);
  for (const judge of JUDGES.filter(({ steps }) => isFull || steps)) {
    const variances = trials.map((trial) => trial(judge));
    const least = draws.map((_, d) => Math.min(...variances.map((own) => own[d])));
    const closeShare = (own: number[]): number => mean(own.map((variance, d) => Number(variance <= CLOSE * least[d])));
    const rows = [
      { name: "The best single triple for all draws", own: variances.reduce((a, b) => (mean(b) < mean(a) ? b : a)) },
      ...rules.map(({ name, kept }) => ({ name, own: kept.map((triple, d) => variances[placeOf(triple)][d]) })),
    ];
    const ours = reduced(judge);
    report(`The share of draws within 10% of the variance of that draw's best triple, by ${judge.name}`, [
      noted("A triple taken at random", mean(variances.map(closeShare))),
      ...rows.map(({ name, own }) => noted(name, closeShare(own), MOST_DRAWS)),
      // Its fractions are tuned for α = 1.
      judge.alpha === 1 ? atLeast(REDUCED, closeShare(ours), MOST_DRAWS) : noted(REDUCED, closeShare(ours)),
    ]);
    report(
      "Their rms error over the field, nm",
      [{ name: "A triple taken at random", own: variances.flat() }, ...rows, { name: REDUCED, own: ours }].map(
        ({ name, own }) => noted(name, 1e9 * Math.sqrt(mean(own))),
      ),
    );
  }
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
