// The errors and costs of Antil and Saibaba, "Randomized reduced basis methods for parameterized fractional elliptic
// PDEs" (2022), §4. Usage: npm run example -- fractional-reduced-basis [POINTS]
// POINTS is the Gaussian process's nodes a side: 65 by default, and 257 in the paper.
import { affineProblem, type ReducedBasis, solveFractional, trainingSet, trainReducedBasis } from "@ao/priors";
import type { TrainingOptions, TrainingSet } from "@ao/priors";
import { paperSolver } from "../support/paper-solver.js";
import { fieldPanels, linePanel, type Panel, savePicture, type Series } from "../support/picture.js";
import { atMost, exactly, type Figure, noted, report } from "../support/report.js";
import { anisotropic, cookies, gaussianProcess, type Problem, relativeError } from "./problems.js";

const EXPONENTS = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9];
const PAPER_POINTS = 257;
/** Beyond this the stored snapshots take gigabytes. */
const MAX_BASELINE_POINTS = 129;
const SMALL_POINTS = 33;

const points = Number(process.argv[2] ?? 65);
if (!Number.isInteger(points) || points < SMALL_POINTS) {
  console.error(`POINTS is ${JSON.stringify(process.argv[2])}, expected a whole number of at least ${SMALL_POINTS}.`);
  process.exit(2);
}

function train(problem: Problem, set: TrainingSet, options: TrainingOptions) {
  return trainReducedBasis(problem.model, set, { fractional: paperSolver(problem.points), ...options });
}

/** Solves in full at `count` random points, and returns a judge: a basis's largest error there for each exponent. */
function testBench({ model, ranges, points }: Problem, count: number): (basis: ReducedBasis) => number[] {
  // At the paper's 1e-8 the full solve's own error would hide that of a good basis.
  const solver = { ...paperSolver(points), tolerance: 1e-10 };
  const cases = trainingSet(ranges, { count, design: "uniform", seed: 7 }).points.map((point) => {
    const { matrices, load } = affineProblem(model, point);
    return { point, fields: solveFractional(matrices, load, EXPONENTS, solver).solutions };
  });
  return (basis) => {
    const errors = cases.map(({ point, fields }) =>
      EXPONENTS.map((a, i) =>
        relativeError(model.mass, basis.solve(point, a, { sinc: solver.sinc }).field(), fields[i]),
      ),
    );
    return EXPONENTS.map((_, i) => Math.max(...errors.map((row) => row[i])));
  };
}

const worst = (errors: number[]): number => Math.max(...errors);
const errorSeries: Record<"paper" | "weighted", Series[]> = { paper: [], weighted: [] };
const valueSeries: Series[] = [];
const maps: Panel[] = [];

function draw(name: string, problem: Problem, basis: ReducedBasis, point: number[]): void {
  const values = problem.expand(basis.solve(point, 0.5).field());
  maps.push(...fieldPanels(problem.mesh, [{ title: name, values }], { label: "solution", size: 170 }));
  const y = Array.from(basis.singularValues.subarray(0, basis.rank), (value) => value / basis.singularValues[0]);
  valueSeries.push({ name, x: y.map((_, k) => k + 1), y });
}

function gaussianProcessFigures(): Figure[] {
  const problem = gaussianProcess(points);
  const set = trainingSet(problem.ranges, { count: 39, design: "grid" });
  const errorsOf = testBench(problem, 20);
  const paper = train(problem, set, { rank: 100, snapshots: "search-basis" });
  const weighted = train(problem, set, { rank: 40 });
  const [paperErrors, weightedErrors] = [paper, weighted].map(({ basis }) => errorsOf(basis));
  errorSeries.paper.push({ name: "Gaussian process", x: EXPONENTS, y: paperErrors });
  errorSeries.weighted.push({ name: "Gaussian process", x: EXPONENTS, y: weightedErrors });
  draw("Gaussian process", problem, weighted.basis, [100]);
  const figures = [
    atMost("Largest error of 180, K = 100", worst(paperErrors), 1e-7, 1e-7),
    atMost("The same, weighted, K = 40", worst(weightedErrors), 1e-7),
    points === PAPER_POINTS
      ? exactly("Shifted systems", 11895, paper.stats.shifts)
      : noted("Shifted systems", paper.stats.shifts, 11895),
    noted("Search vectors", paper.stats.searchVectors, 1872),
  ];
  if (points > MAX_BASELINE_POINTS) return figures;
  const baseline = train(problem, set, { rank: 100, snapshots: "search-basis", compression: "svd" });
  return [
    ...figures,
    atMost("Largest error by a stored SVD", worst(errorsOf(baseline.basis)), 1e-7),
    noted("Its compression time over the sketch's", baseline.stats.compressionMs / paper.stats.compressionMs, 30),
  ];
}

/** The paper plots the cookies' errors without quoting them, so the references are from an independent model. */
const SMALL_CASES = [
  {
    name: "Cookies A",
    problem: cookies(SMALL_POINTS, "A"),
    count: 20,
    paper: [100, 2e-3, 2.1e-4],
    weighted: 2.4e-12,
    at: [1],
  },
  {
    name: "Cookies B",
    problem: cookies(SMALL_POINTS, "B"),
    count: 40,
    paper: [100, Infinity, 0.78],
    weighted: 1.1e-7,
    at: [1, 0, 0.3, 1],
  },
  {
    name: "Anisotropic",
    problem: anisotropic(SMALL_POINTS),
    count: 40,
    paper: [200, 5e-3, 7.2e-4],
    weighted: 1.4e-7,
    at: [4.5, 0.5, 0.6],
  },
];

function smallFigures({ name, problem, count, paper, weighted, at }: (typeof SMALL_CASES)[number]): Figure[] {
  const [rank, limit, reference] = paper;
  const set = trainingSet(problem.ranges, { count, design: name === "Anisotropic" ? "uniform" : "latin-hypercube" });
  const errorsOf = testBench(problem, 10);
  const { basis } = train(problem, set, { rank: 100 });
  const paperErrors = errorsOf(train(problem, set, { rank, snapshots: "search-basis" }).basis);
  const weightedErrors = errorsOf(basis);
  errorSeries.paper.push({ name, x: EXPONENTS, y: paperErrors });
  errorSeries.weighted.push({ name, x: EXPONENTS, y: weightedErrors });
  draw(name, problem, basis, at);
  const label = `${name}, ${count} samples`;
  return [
    limit === Infinity
      ? noted(`${label}, K = ${rank} (too few)`, worst(paperErrors), reference)
      : atMost(`${label}, K = ${rank}`, worst(paperErrors), limit, reference),
    atMost(`${label}, weighted, K = 100`, worst(weightedErrors), 1e-5, weighted),
  ];
}

function publishedAnisotropicFigures(): Figure[] {
  const { problem } = SMALL_CASES[2];
  const set = trainingSet(problem.ranges, { count: 100, design: "uniform" });
  const errorsOf = testBench(problem, 10);
  const paperError = worst(errorsOf(train(problem, set, { rank: 300, snapshots: "search-basis" }).basis));
  const automatic = train(problem, set, { tolerance: 1e-4 }).basis;
  return [
    noted("Largest error of 90, K = 300", paperError, 2.5e-4),
    atMost("The same, weighted, for a tolerance of 1e-4", worst(errorsOf(automatic)), 2.5e-4, 2.5e-4),
    noted("The rank that this chose", automatic.rank, 300),
  ];
}

report(`The Gaussian process on ${points}², beside the paper's figures for ${PAPER_POINTS}²`, gaussianProcessFigures());
report(
  `Largest errors of 90 cases on ${SMALL_POINTS}², beside an independent model`,
  SMALL_CASES.flatMap(smallFigures),
);
report(
  `Anisotropic diffusion from 100 samples on ${SMALL_POINTS}², beside the paper, whose grid is not stated`,
  publishedAnisotropicFigures(),
);

const errorPanel = (title: string, series: Series[]) =>
  linePanel({ title, x: { label: "exponent α" }, y: { label: "largest relative L² error", log: true }, series });
await savePicture("fractional-reduced-basis", "overview", {
  title: "Reduced bases for fractional elliptic equations",
  subtitle: "Reduced solutions for α = 0.5, the weighted snapshots' spectra, and the errors at unseen parameters",
  rows: [
    maps,
    [
      linePanel({
        title: "Singular values",
        x: { label: "index" },
        y: { label: "share of the first", log: true },
        series: valueSeries,
      }),
      errorPanel("Search bases, 100 or 200 vectors", errorSeries.paper),
      errorPanel("Weighted, 40 or 100 vectors", errorSeries.weighted),
    ],
  ],
});
