// Figs. 6 to 11: the six solvers, and the operations that each takes to come within 10% of the converged error.
import { createRandom } from "@ao/core";
import { denseOperationsPerUnknown, operationsPerUnknown, wavefrontSolver } from "@ao/tomography/internal";
import { atLeast, atMost, noted, report } from "../support/report.js";
import { median, paperCase } from "./paper-case.js";

const NAMES = { none: "no preconditioner", jacobi: "Jacobi", diagonal: "the optimal diagonal" } as const;
type Solver = readonly [unknown: "w" | "u", kind: keyof typeof NAMES];

const SIX = (["w", "u"] as const).flatMap((unknown) =>
  (["none", "jacobi", "diagonal"] as const).map((kind): Solver => [unknown, kind]),
);

/** In radians. With less, the last iterations are slow for every solver, and the paper's gain of ten is not assured. */
const LEAST_JUDGED_NOISE = 0.5;

function compare(side: number, noise: number, draws: number, solvers: readonly Solver[], paper: number): void {
  const { problem, screen, measure, errorOf, errorCurve } = paperCase(side, noise);
  const random = createRandom(side);
  const frames = Array.from({ length: draws }, () => {
    const truth = screen(random);
    const slopes = measure(truth, random);
    return { truth, slopes, enough: 1.1 * Number(errorCurve(truth, slopes).at(-1)) };
  });
  const rows = solvers.map(([unknown, kind]) => {
    const solve = wavefrontSolver(problem, unknown, kind);
    const counts = frames.map(({ truth, slopes, enough }) => {
      const onWavefront = (wavefront: Float64Array): boolean => errorOf(wavefront, truth) > enough;
      return solve(slopes, { tolerance: 0, maxIterations: 2000, onWavefront }).stats.iterations;
    });
    const operations = (iterations: number): number =>
      operationsPerUnknown({ unknown, iterations, isPreconditioned: kind !== "none" });
    return { name: `Iterations for ${unknown} with ${NAMES[kind]}`, counts, operations };
  });
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const gain = first.operations(median(first.counts)) / last.operations(median(last.counts));
  const gains = first.counts.map((count, i) => first.operations(count) / last.operations(last.counts[i]));
  const name = "Operations of the first over the last";
  report(`${side} x ${side} points and ${noise} rad of noise, the median of ${draws} screens`, [
    ...rows.map(({ name, counts }) => noted(name, median(counts))),
    noise >= LEAST_JUDGED_NOISE ? atLeast(name, gain, 10, paper) : noted(`${name} (not judged)`, gain, paper),
    noted("The least on one screen", Math.min(...gains)),
    noted("The most on one screen", Math.max(...gains)),
  ]);
}

export function solvers(): void {
  for (const noise of [1, 0.5, 0.1, 0.05]) compare(65, noise, 30, SIX, 10);
  compare(257, 1, 3, [SIX[0], SIX[5]], 100);
  const unknowns = 13000;
  const ten = operationsPerUnknown({ unknown: "u", iterations: 10, isPreconditioned: true, isWarm: true });
  report(`Operations for ${unknowns} unknowns`, [
    atMost("Ten iterations", unknowns * ten, 6e6, 6e6),
    noted("A dense product", unknowns * denseOperationsPerUnknown(unknowns), 7e8),
  ]);
}
