// Pumping tests by the Laplace transform beside Crank-Nicolson at equal accuracy, on the aquifer of Bakhos, Saibaba and
// Kitanidis (2015). Accuracy is the largest error of a reading over the largest reading, and each method is tuned to
// the cheapest setting that is measured to reach 1e-6.
// Usage: npm run bench -- transient [forward | solvers | threads | inversion | plan] [--large]
import { availableParallelism } from "node:os";
import type { MapEstimate } from "@ao/inverse";
import { hyperbolicContour, solveParabolic, talbotContour, transientFlow } from "@ao/models";
import type { Aquifer, TransientModel, TransientOptions } from "@ao/models";
import { runSections } from "../examples/support/sections.js";
import {
  exponentialPrior,
  invert,
  MEAN_LOG_T,
  OBSERVED,
  pumpingModel,
  RATE,
} from "../examples/transient-tomography/setup.js";
import { randomAquifer, square, TIMES, withNoise } from "../examples/transient-tomography/setup.js";
import { discretize } from "../packages/models/src/aquifer/discretize.js";
import { crankNicolsonFlow } from "../packages/models/src/transient/crank-nicolson.js";
import { compareThreads } from "./support/threads.js";
import { median, round, timeCalls } from "./support/timing.js";

const ACCURACY = 1e-6;
const POINTS = 101;
const LARGE = "--large";
const CORES = availableParallelism();
/** In s. The paper's readings are all but steady, which is the best case for long time steps. */
const EARLY = [10, 30, 100];

/** The median time of a call that has been warmed up, in ms. */
const timeOf = (call: () => unknown, count = 5): number => median(timeCalls(call, count + 1).slice(1));

interface Case {
  aquifer: Aquifer;
  truth: Float64Array;
  times: number[];
  exact: Float64Array;
  errorOf: (data: Float64Array) => number;
}

function caseOf(times: number[], points = POINTS, seed = 1): Case {
  const [aquifer, truth] = [square(points), randomAquifer(points, seed)];
  const exact = pumpingModel(aquifer, { contour: talbotContour(24), solver: "direct" }, times).solve(truth).data;
  const errorOf = (data: Float64Array): number =>
    Math.max(...data.map((value, i) => Math.abs(value - exact[i]))) / Math.max(...exact);
  return { aquifer, truth, times, exact, errorOf };
}

/**
 * The fewest solves that are accurate enough, over the number of equal steps and of damped ones among them. Steps come
 * in tens, so that every reading falls on one, and a run assembles, factors once with a known ordering, and steps.
 */
function tuneCrankNicolson({ aquifer, truth, times, errorOf }: Case) {
  const run = crankNicolsonFlow(aquifer, { pump: 0, rate: RATE, wells: OBSERVED, times });
  let best = { steps: Infinity, dampedSteps: 0 };
  // The likely winner goes first, so that one run dismisses each of the others.
  for (const dampedSteps of times === EARLY ? [1, 2, 3, 4] : [3, 2, 4, 1]) {
    const errorAt = (tens: number): number => errorOf(run(truth, { steps: 10 * tens, dampedSteps }));
    const isEnough = (tens: number): boolean => errorAt(tens) <= ACCURACY;
    let [low, high] = [0, best.steps < Infinity ? Math.ceil((0.98 * best.steps) / 10) : 1];
    if (best.steps < Infinity && !isEnough(high)) continue;
    // Once the error falls as the square of the step, that says how far to go.
    for (let error; best.steps === Infinity && (error = errorAt(high)) > ACCURACY;) {
      [low, high] = [high, high < 32 ? 2 * high : Math.ceil(1.01 * high * Math.sqrt(error / ACCURACY))];
    }
    const near = Math.floor(0.96 * high);
    if (near > low) [low, high] = isEnough(near) ? [low, near] : [near, high];
    while (high - low > Math.max(1, high / 50)) {
      const middle = (low + high) >> 1;
      if (isEnough(middle)) high = middle;
      else low = middle;
    }
    if (10 * high + dampedSteps < best.steps + best.dampedSteps) best = { steps: 10 * high, dampedSteps };
  }
  return { ...best, run: (threads: number) => run(truth, { ...best, threads }) };
}

/** The first of some ever finer settings whose data are accurate enough. */
function coarsest<T>({ errorOf }: Case, settings: T[], dataOf: (setting: T) => Float64Array): T {
  const found = settings.find((setting) => errorOf(dataOf(setting)) <= ACCURACY);
  if (found === undefined) throw new Error(`No setting reached an accuracy of ${ACCURACY}.`);
  return found;
}

const tune = (problem: Case, settings: TransientOptions[]): TransientOptions =>
  coarsest(
    problem,
    settings,
    (options) => pumpingModel(problem.aquifer, options, problem.times).solve(problem.truth).data,
  );

const TOLERANCES = [1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 1e-8].map((tolerance) => ({ tolerance }));
const evenCounts = Array.from({ length: 20 }, (_, i) => 8 + 2 * i);

function forward(): void {
  for (const times of [TIMES, EARLY]) {
    const problem = caseOf(times);
    const { aquifer, truth, errorOf } = problem;
    const stepped = tuneCrankNicolson(problem);
    const steppedMs = median(timeCalls(() => stepped.run(1), 3));
    const row = (factorizations: string, solves: number | "", call: () => Float64Array, ms = timeOf(call, 3)) => ({
      factorizations,
      solves,
      error: Number(errorOf(call()).toPrecision(2)),
      ms: round(ms),
      "speed-up": round(steppedMs / ms),
    });
    const direct = (options: TransientOptions) => {
      const model = pumpingModel(aquifer, { ...options, solver: "direct", threads: 1 }, times);
      return row(`${model.shifts.length} complex`, model.shifts.length, () => model.solve(truth).data);
    };
    const shifted = (options: TransientOptions) => {
      const model = pumpingModel(aquifer, { ...options, solver: "shifted", threads: 1 }, times);
      return row("1 real for each band", "", () => model.solve(truth).data);
    };
    const fitted = tune(problem, TOLERANCES);
    const talbot = tune(
      problem,
      evenCounts.map((nodes) => ({ contour: talbotContour(nodes) })),
    );
    const ratio = times[times.length - 1] / times[0];
    const hyperbola = tune(
      problem,
      evenCounts.map((nodes) => ({ contour: hyperbolicContour(nodes, ratio) })),
    );

    const discrete = discretize(aquifer);
    const readers = OBSERVED.map((well) => discrete.wells[well]);
    const flexibleFom = (tolerance: number) => {
      const system = { ...discrete.matrices(truth), load: discrete.well(0), rate: RATE };
      const { states, stats } = solveParabolic(system, times, { ...talbot, tolerance, threads: 1 });
      const data = readers.flatMap(({ indices, values }) =>
        times.map((_, t) =>
          values.reduce((sum, share, k) => sum + share * states.data[t * states.shape[1] + indices[k]], 0),
        ),
      );
      return { data: Float64Array.from(data), stats };
    };
    const loosest = coarsest(problem, [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8], (tolerance) => flexibleFom(tolerance).data);

    console.log(`One forward run on ${POINTS}² nodes, read at ${times.join(", ")} s, on one thread`);
    console.table({
      [`Crank-Nicolson, ${stepped.steps} steps of which ${stepped.dampedSteps} damped`]: row(
        "1 real",
        stepped.steps + stepped.dampedSteps,
        () => stepped.run(1),
        steppedMs,
      ),
      "Talbot, a direct solve per node": direct(talbot),
      "Talbot, flexible FOM": row("2 complex", flexibleFom(loosest).stats.iterations, () => flexibleFom(loosest).data),
      "Talbot, banded Lanczos": shifted(talbot),
      "Hyperbola, direct": direct(hyperbola),
      "Fitted shifts, direct": direct(fitted),
      "Fitted shifts, banded Lanczos": shifted(fitted),
    });
  }
}

const withJacobian = (model: TransientModel, m: Float64Array) => () => model.solve(m).jacobianMatrix();
const logSpaced = (first: number, last: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first * (last / first) ** (i / (count - 1)));

function solvers(): void {
  const rules = {
    "3 times, fitted": [{}, TIMES],
    "3 times, Talbot": [{ contour: talbotContour(20) }, TIMES],
    "4 decades, fitted": [{}, logSpaced(0.1, 1000, 5)],
  } satisfies Record<string, [TransientOptions, number[]]>;
  const rows = (process.argv.includes(LARGE) ? [201] : [51, 101]).flatMap((points) => {
    const [aquifer, truth] = [square(points), randomAquifer(points, 1)];
    return Object.entries(rules).map(([rule, [options, times]]) => {
      const [direct, shifted, auto] = (["direct", "shifted", "auto"] as const).map((solver) =>
        pumpingModel(aquifer, { ...options, solver, threads: 1 }, times),
      );
      const count = points > 101 ? 1 : 3;
      const [directMs, shiftedMs] = [direct, shifted].map((model) => round(timeOf(() => model.solve(truth), count)));
      const [directJ, shiftedJ] = [direct, shifted].map((model) => round(timeCalls(withJacobian(model, truth), 1)[0]));
      const timings = { direct: directMs, shifted: shiftedMs, "direct, J": directJ, "shifted, J": shiftedJ };
      return { nodes: `${points}²`, rule, shifts: auto.shifts.length, ...timings, auto: auto.solver };
    });
  });
  console.log("A forward run in ms, alone and with the Jacobian of 36 wells, on one thread");
  console.table(rows);
}

function threads(): void {
  const [aquifer, truth] = [square(POINTS), randomAquifer(POINTS, 1)];
  const curve = logSpaced(0.1, 1000, 5);
  const cases = [
    [1, TIMES, "direct"],
    [1, curve, "direct"],
    [1, curve, "shifted"],
    [16, curve, "direct"],
    [16, curve, "shifted"],
  ] as const;
  const rows = cases.flatMap(([sources, times, solver]) => {
    const readings = OBSERVED.map((well) => ({ well, times }));
    const tests = Array.from({ length: sources }, (_, well) => ({ pumps: [{ well, rate: RATE }], readings }));
    const modelOn = (threads: number) => transientFlow(aquifer, tests, { solver, threads });
    const label = { sources, shifts: modelOn(1).shifts.length, solver };
    const forward = compareThreads((threads) => {
      const model = modelOn(threads);
      return () => model.solve(truth);
    });
    const row = { ...label, task: "forward", ...forward };
    if (sources > 1 || solver === "shifted") return [row];
    return [row, { ...label, task: "with J", ...compareThreads((threads) => withJacobian(modelOn(threads), truth)) }];
  });
  console.log(`Threads, on ${POINTS}² nodes`);
  console.table(rows);
}

/** All of it is timed: the mesh, the model, the prior and the search from a uniform aquifer. */
function inversion(): void {
  const rows = [1, 2, 3, 4, 5].map((seed) => {
    const problem = caseOf(TIMES, POINTS, seed);
    const stepped = tuneCrankNicolson(problem);
    // Never looser than the default, since the tolerance must hold at every iterate and not only at the truth.
    const options = tune(
      problem,
      TOLERANCES.filter(({ tolerance }) => tolerance <= ACCURACY),
    );
    const data = withNoise(problem.exact, 100 + seed);
    const estimates: MapEstimate[] = [];
    const run = () => estimates.push(invert(pumpingModel(square(POINTS), options), exponentialPrior(POINTS), data));
    const ms = Math.min(...timeCalls(run, 2));
    const [{ stats, solves }] = estimates;
    if (stats.status !== "converged") throw new Error(`The inversion ended as ${stats.status}.`);
    const steppedMs = Math.min(...[1, CORES].map((count) => Math.min(...timeCalls(() => stepped.run(count), 4))));
    return {
      seed,
      shifts: pumpingModel(problem.aquifer, options).shifts.length,
      Jacobians: solves.jacobianMatrices,
      "inversion, ms": round(ms),
      steps: `${stepped.steps} (${stepped.dampedSteps} damped)`,
      "Crank-Nicolson, ms": round(steppedMs),
      "inversion, in runs": round(ms / steppedMs),
    };
  });
  console.log(
    `The inversion on ${POINTS}² nodes, on ${CORES} threads, in Crank-Nicolson forward runs; the target is under 100`,
  );
  console.table(rows);
}

function plan(): void {
  const aquifer = square(11);
  const m = new Float64Array(121).fill(MEAN_LOG_T);
  const times = Float64Array.from({ length: 100_000 }, (_, i) => i + 1);
  const rows = [1, 10].map((count) => {
    const rate = Array.from({ length: count }, (_, k) => ({ from: 9000 * k, rate: RATE * (k + 1) }));
    const build = () => transientFlow(aquifer, [{ pumps: [{ well: 0, rate }], readings: [{ well: 1, times }] }]);
    const model = build();
    return {
      rates: count,
      shifts: model.shifts.length,
      "set-up, ms": round(timeOf(build, 1)),
      "solve, ms": round(timeOf(() => model.solve(m))),
    };
  });
  console.log("A record of 100,000 readings, on a mesh so small that its cost does not count");
  console.table(rows);
}

await runSections({ forward, solvers, threads, inversion, plan }, [LARGE]);
