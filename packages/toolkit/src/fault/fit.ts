import { type MapEstimate, mapEstimate, type MapOptions, type NonlinearProblem, type SolveCounts } from "@ao/inverse";
import type { Run } from "../inversion/method.js";

const SHARED = { stepTolerance: 0.01, maxStep: 3 };
const MOST_STEPS = 3000;

/**
 * The quasi-linear method takes a tenth as many steps as Newton-CG when the readings are precise. It can fail where a well
 * draws on a sealed block, whose pressure grows as eᵐ without bound. Then short Gauss-Newton steps start afresh.
 */
const ATTEMPTS: readonly (readonly [stage: string, options: MapOptions])[] = [
  ["Fitting the faults", { ...SHARED, maxIterations: 50 }],
  ["Fitting the faults again, in short steps", { ...SHARED, method: "gauss-newton", maxIterations: MOST_STEPS }],
];

export const rmseOf = (data: ArrayLike<number>, fitted: Float64Array): number =>
  Math.sqrt(fitted.reduce((sum, value, i) => sum + (value - data[i]) ** 2, 0) / data.length);

/** `solves` are those of all the attempts. */
export function fitFaults(problem: NonlinearProblem, run: Run): { estimate: MapEstimate; solves: SolveCounts } {
  const solves = { forward: 0, linearized: 0, adjoint: 0, jacobianMatrices: 0 };
  for (let attempt = 0; ; attempt++) {
    const [stage, options] = ATTEMPTS[attempt];
    const isLast = attempt === ATTEMPTS.length - 1;
    const start = { version: 0, iterations: 0, state: new Float64Array() as Float64Array, failed: 0 };
    const resumeAt = ({ version, iterations, state }: typeof start) =>
      version === 0 ? undefined : { version, iterations, state };
    const last = run.drive(stage, start, (saved, save) => {
      const found = mapEstimate(problem, {
        ...options,
        // A limit of the user's own replaces that of the last attempt.
        ...(isLast && run.solverLimit > MOST_STEPS && { maxIterations: run.solverLimit }),
        resume: resumeAt(saved),
        callback: (step) => save({ ...step.checkpoint(), failed: 0 }, rmseOf(problem.data, step.fitted)),
      });
      const { stats } = found;
      const retries = !isLast && stats.status !== "converged" && stats.status !== "aborted";
      return {
        state: { ...found.checkpoint(), failed: Number(retries) },
        status: retries ? "converged" : stats.status,
      };
    });
    // The result comes from the stored state alone, so that it is the same after any break.
    const estimate = mapEstimate(problem, { ...options, resume: resumeAt(last), maxIterations: last.iterations });
    for (const key of Object.keys(solves) as (keyof SolveCounts)[]) solves[key] += estimate.solves[key];
    if (!last.failed) return { estimate, solves };
  }
}
