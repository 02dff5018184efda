// Fractional powers of 100 − Δ beside one factorisation per shift, reduced-basis queries beside the full solve, and how
// the costs grow with the mesh. Everything runs on one thread.
// Usage: npm run bench -- fractional [action | iterations | queries | growth]
import { fileURLToPath } from "node:url";
import type { Operator } from "@ao/core";
import { affineProblem, ellipticPrior, fractionalOperator, type FractionalRule, solveFractional } from "@ao/priors";
import { type FractionalOptions, trainingSet, trainReducedBasis } from "@ao/priors";
import { analyze, type Cholesky, cholesky, combine, diagonalMatrix } from "@ao/sparse";
import { gaussianProcess, relativeError } from "../examples/fractional-reduced-basis/problems.js";
import { paperSolver } from "../examples/support/paper-solver.js";
import { runSections } from "../examples/support/sections.js";
import { runApart } from "./support/apart.js";
import type { Task } from "./support/fractional-growth.js";
import { spluPerShift } from "./support/shifted-splu.js";
import { median, round, timeCalls } from "./support/timing.js";

const threads = 1;
const [REACTION, EXPONENT] = [100, 2.5];
/** SciPy is timed on one shift in so many, since all cost the same. */
const PEER_STRIDE = 60;

type Full = ReturnType<typeof affineProblem>;

function timed<T>(call: () => T): [T, number] {
  const start = performance.now();
  return [call(), performance.now() - start];
}

/** The direct method at its best: one analysis and one memory for all the factors. */
function factorEachShift({ matrices: { K, M }, load }: Full, { shifts, weights }: FractionalRule) {
  const [field, term] = [0, 1].map(() => new Float64Array(load.length));
  let factor: Cholesky | undefined;
  let solveMs = 0;
  const [, ms] = timed(() => {
    const analysis = analyze(K);
    shifts.forEach((shift, j) => {
      const next = (factor = cholesky(combine([1, K], [shift, M]), { analysis, recycle: factor, threads }));
      solveMs += timed(() => next.solve(load, term))[1];
      for (let i = 0; i < field.length; i++) field[i] += weights[j] * term[i];
    });
  });
  return { field, ms, solveMs };
}

function scipyEachShift({ matrices: { K, M }, load }: Full, { shifts }: FractionalRule) {
  const some = shifts.filter((_, j) => j % PEER_STRIDE === 0);
  const { library, msPerShift } = spluPerShift(K, M, load, { data: some, shape: [some.length] });
  return { library, ms: msPerShift * shifts.length, timed: some.length };
}

function action(points: number): void {
  const { mesh, model } = gaussianProcess(points);
  const given = affineProblem(model, [REACTION]);
  const operator = (options: FractionalOptions) => (): Operator =>
    fractionalOperator(given.matrices, EXPONENT, { ...options, threads });
  const methods = {
    ellipticPrior: () => ellipticPrior(mesh, { reaction: REACTION, exponent: EXPONENT, threads }).covariance,
    fractionalOperator: operator({}),
    "MPGMRES-Sh": operator({ method: "mpgmres" }),
    "MPGMRES-Sh, as published": operator(paperSolver(points)),
  };
  // Lets the engine finish compiling the kernels, which would otherwise count against whichever method came first.
  factorEachShift(given, { shifts: new Float64Array(8), weights: new Float64Array(8) });
  const runs = Object.entries(methods).map(([method, create]) => {
    const [A, setUp] = timed(create);
    const field = new Float64Array(A.rows);
    const [first, ...later] = timeCalls(() => A.apply(given.load, field), 4);
    return { method, field, total: setUp + first, each: median(later) };
  });
  // The rule does not depend on the matrices. The whole part of the exponent is not charged to the direct method.
  const rule = fractionalOperator({ K: diagonalMatrix(Float64Array.of(1)) }, EXPONENT, paperSolver(points));
  const full = { ...given, load: new Float64Array(given.load.length) };
  fractionalOperator(given.matrices, Math.floor(EXPONENT)).apply(given.load, full.load);
  given.matrices.M.apply(full.load, full.load);
  const [direct, peer] = [factorEachShift(full, rule), scipyEachShift(full, rule)];
  console.log(
    `\nα = ${EXPONENT} on ${points}². One factorisation for each of the ${rule.shifts.length} shifts of sinc quadrature takes`,
  );
  console.log(
    `${round(direct.ms)} ms, of which solves ${round(direct.solveMs)} ms; ${peer.library} ${round(peer.ms)} ms, scaled from ${peer.timed} shifts.`,
  );
  console.log("The set-up of ellipticPrior includes its assembly.");
  console.log('"speed" is that time over ours; "stored" supposes that all those factors could be kept.');
  console.table(
    runs.map(({ method, total, each }) => ({
      method,
      "with set-up, ms": round(total),
      speed: round(direct.ms / total),
      "over SciPy": round(peer.ms / total),
      "action, ms": round(each),
      "speed, action": round(direct.ms / each),
      "over stored": round(direct.solveMs / each),
    })),
  );
  const distance = (a: Float64Array, b: Float64Array): string => relativeError(full.matrices.M, a, b).toPrecision(2);
  const [prior, exact, iterative, published] = runs.map(({ field }) => field);
  console.log(
    `MPGMRES-Sh as published is ${distance(published, direct.field)} from the direct sum by sinc quadrature.`,
  );
  console.log(
    `From fractionalOperator, that sum is ${distance(direct.field, exact)}, MPGMRES-Sh ${distance(iterative, exact)} and ellipticPrior ${distance(prior, exact)}.`,
  );
}

function iterations(): void {
  console.log("\nIterations of MPGMRES-Sh, beside Table 1 of Antil and Saibaba (2022).");
  const published = { 33: 9, 65: 10, 129: 11, 257: 16, 513: 22 };
  console.table(
    Object.entries(published).map(([side, paper]) => {
      const { matrices, load } = affineProblem(gaussianProcess(Number(side)).model, [100]);
      const A = fractionalOperator(matrices, 0.5, { ...paperSolver(Number(side)), threads });
      A.apply(load, load);
      return { grid: `${side}²`, shifts: A.shifts.length, iterations: A.stats?.iterations, paper };
    }),
  );
}

function queries(points: number): object {
  const { model, ranges } = gaussianProcess(points);
  const solver = { analysis: analyze(model.mass), threads };
  const set = trainingSet(ranges, { count: 10, design: "grid" });
  const [{ basis }, training] = timed(() => trainReducedBasis(model, set, { rank: 100, fractional: solver }));
  // Every call has new parameters, so none reuses an eigendecomposition.
  const pointAt = (i: number): number[] => [12.3 + 3.7 * i];
  const fullAt = (i: number): Float64Array => {
    const { matrices, load } = affineProblem(model, pointAt(i));
    return solveFractional(matrices, load, [0.5], solver).solutions[0];
  };
  const out = new Float64Array(model.mass.rows);
  const full = median(timeCalls((i) => fullAt(20 * i), 3));
  const query = median(timeCalls((i) => basis.solve(pointAt(i), 0.5).field(out), 50));
  return {
    grid: `${points}²`,
    "training s": round(training / 1000),
    "full ms": round(full),
    "query ms": round(query),
    speed: round(full / query),
    "without the field, ms": round(median(timeCalls((i) => basis.solve(pointAt(i), 0.5), 50))),
    "queries to repay": Math.ceil(training / (full - query)),
    error: round(relativeError(model.mass, basis.solve(pointAt(7), 0.5).field(), fullAt(7))),
  };
}

function growth(points: number): void {
  const larger = Math.round(points * Math.sqrt(10));
  const script = fileURLToPath(new URL("support/fractional-growth.ts", import.meta.url));
  const measure = (task: Task, side: number) => runApart<Record<"ms" | "megabytes", number>>(script, [task, side]);
  console.log(
    `\nFrom ${points}² to ${larger}², ten times the unknowns: set-up and one solve, or training at 2 samples for 30 vectors.`,
  );
  console.table(
    (["factorization", "fractionalOperator", "solveFractional", "training"] as const).map((task) => {
      const [small, large] = [measure(task, points), measure(task, larger)];
      return {
        task,
        ms: round(small.ms),
        "larger, ms": round(large.ms),
        "time grows": round(large.ms / small.ms),
        "peak MB": round(small.megabytes),
        "larger, MB": round(large.megabytes),
        "memory grows": round(large.megabytes / small.megabytes),
      };
    }),
  );
}

await runSections({
  action: () => [129, 257].forEach(action),
  iterations,
  queries() {
    console.log(
      "\nThe Gaussian process from 10 samples with 100 vectors, beside solveFractional with its analysis reused.",
    );
    console.table([129, 257].map(queries));
  },
  growth: () => growth(129),
});
