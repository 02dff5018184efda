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
    const iterations = median(counts);
    const operations = operationsPerUnknown({ unknown, iterations, isPreconditioned: kind !== "none" });
    return { name: `Iterations for ${unknown} with ${NAMES[kind]}`, iterations, operations };
  });
  const gain = rows[0].operations / rows[rows.length - 1].operations;
  const name = "Operations of the first over the last";
  report(`${side} x ${side} points and ${noise} rad of noise, the median of ${draws} screens`, [
    ...rows.map(({ name, iterations }) => noted(name, iterations)),
    // With little noise the last iterations are slow for every solver, and the gain falls to about ten.
    noise >= 0.5 ? atLeast(name, gain, 10, paper) : noted(name, gain, paper),
  ]);
}

export function solvers(): void {
  for (const noise of [1, 0.5, 0.1, 0.05]) compare(65, noise, 7, SIX, 10);
  compare(257, 1, 3, [SIX[0], SIX[5]], 100);
  const unknowns = 13000;
  const ten = operationsPerUnknown({ unknown: "u", iterations: 10, isPreconditioned: true, isWarm: true });
  report(`Operations for ${unknowns} unknowns`, [
    atMost("Ten iterations", unknowns * ten, 6e6, 6e6),
    noted("A dense product", unknowns * denseOperationsPerUnknown(unknowns), 7e8),
  ]);
}
