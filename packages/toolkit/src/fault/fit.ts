import { difference, rootMeanSquare } from "@ao/core/internal";
import { type MapEstimate, mapEstimate, type NonlinearProblem } from "@ao/inverse";
import type { Run } from "../inversion/method.js";

const OPTIONS = { stepTolerance: 0.01, maxStep: 3 };
/** Where a well draws on a sealed block, whose pressure grows as eᵐ, a search of many readings takes short steps. */
const MOST_STEPS = 3000;

export const rmseOf = (data: ArrayLike<number>, fitted: Float64Array): number =>
  rootMeanSquare(difference(fitted, data));

export function fitFaults(problem: NonlinearProblem, run: Run): MapEstimate {
  const start = { version: 0, iterations: 0, state: new Float64Array() as Float64Array };
  const resumeAt = (saved: typeof start) => (saved.version === 0 ? undefined : saved);
  const last = run.drive("Fitting the faults", start, (saved, save) => {
    const found = mapEstimate(problem, {
      ...OPTIONS,
      maxIterations: Math.max(MOST_STEPS, run.solverLimit),
      resume: resumeAt(saved),
      callback: (step) => save({ ...step.checkpoint() }, rmseOf(problem.data, step.fitted)),
    });
    return { state: { ...found.checkpoint() }, status: found.stats.status };
  });
  // The result comes from the stored state alone, so that it is the same after any break.
  return mapEstimate(problem, { ...OPTIONS, resume: resumeAt(last), maxIterations: last.iterations });
}
