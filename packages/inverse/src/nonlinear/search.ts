// The outer iteration that every method shares: stopping, progress and checkpoints.
import { InputError, type IterationStatus } from "@ao/core";
import { checkBoolean, checkFunction, checkInteger, checkPositive, checkSignal } from "@ao/core/internal";
import { checkNonNegative } from "../problem.js";
import type { Estimate, FitProblem, SearchOptions, SearchStats } from "./api.js";
import { type Saved, writeCheckpoint } from "./checkpoint.js";
import type { Evaluation, Misfit } from "./misfit.js";

export const SEARCH_OPTIONS = [
  "start",
  "stepTolerance",
  "tolerance",
  "maxIterations",
  "maxStep",
  "estimateNoise",
  "resume",
  "callback",
  "signal",
] as const;
/** A model's data are taken to have this relative error at most. Changes within it are not told from zero. */
export const MODEL_ERROR = 1e-10;
/** A resumed misfit may differ by this share of the data's norm, as it might on another machine. */
const SAME_MISFIT = 1e-7;

export type Settings = Required<Omit<SearchOptions, "resume" | "callback" | "signal">> &
  Pick<SearchOptions, "callback" | "signal">;

export function readSettings(problem: FitProblem, options: SearchOptions, defaultStepTolerance: number): Settings {
  const { tolerance = 0, maxIterations = 100, maxStep = Infinity, callback, signal } = options;
  const { stepTolerance = options.tolerance === undefined ? defaultStepTolerance : 0 } = options;
  const { estimateNoise = problem.noise === undefined } = options;
  checkNonNegative("tolerance", tolerance);
  checkNonNegative("stepTolerance", stepTolerance);
  checkInteger("maxIterations", maxIterations, 0);
  if (maxStep !== Infinity) checkPositive("maxStep", maxStep);
  checkBoolean("estimateNoise", estimateNoise);
  if (callback !== undefined) checkFunction("callback", callback);
  checkSignal(signal);
  return { tolerance, stepTolerance, maxIterations, maxStep, estimateNoise, callback, signal };
}

/** What a method makes of one point. */
export interface Plan {
  /** The length of the step that is left, in standard deviations. */
  readonly distance: number;
  /** Whether the objective is the final one, and not one on the way to it. */
  readonly isFinal: boolean;
  /** Takes a step. It returns false, and changes nothing, if none helps. */
  advance(): boolean;
}

/** A method at work. All that it remembers from one iteration to the next is in `save`. */
export interface Stepper {
  readonly kind: Saved["kind"];
  readonly point: Evaluation;
  /** Linearises the model at the point, and returns the gradient's norm. */
  linearize(): number;
  /** `residual` is that norm over its first. */
  plan(residual: number): Plan;
  save(): Pick<Saved, "scalars" | "vectors">;
}

function checkResumed({ dataNorm }: Misfit, { kind, point }: Stepper, saved: Saved): void {
  if (saved.kind !== kind) throw new InputError(`resume is of the ${saved.kind} method, expected ${kind}.`);
  const misfit = Math.sqrt(point.squaredMisfit);
  if (Math.abs(misfit - saved.misfit) <= SAME_MISFIT * (misfit + dataNorm)) return;
  throw new InputError(`resume has a misfit of ${saved.misfit}, expected ${misfit}: it is of another problem.`);
}

export function search(
  misfit: Misfit,
  stepper: Stepper,
  { tolerance, stepTolerance, maxIterations, callback, signal }: Settings,
  resumed?: Saved,
): Estimate & { stats: SearchStats } {
  const { model } = misfit;
  if (resumed) {
    checkResumed(misfit, stepper, resumed);
    model.solves = resumed.solves;
  }
  const first = resumed?.iterations ?? 0;
  let referenceNorm = resumed?.referenceNorm;
  for (let iterations = first; ; iterations++) {
    const { kind, point } = stepper;
    const before = {
      kind,
      iterations,
      solves: model.solves,
      misfit: Math.sqrt(point.squaredMisfit),
      ...stepper.save(),
    };
    const gradientNorm = stepper.linearize();
    const saved = { ...before, referenceNorm: (referenceNorm ||= gradientNorm) };
    const tally = { iterations, residual: gradientNorm && gradientNorm / referenceNorm, misfit: saved.misfit };
    const estimate = (): Estimate => ({
      parameters: point.parameters.slice(),
      fitted: point.solution.data.slice(),
      solves: model.solves,
      checkpoint: () => writeCheckpoint(saved),
    });
    const end = (status: IterationStatus, distance = Infinity) => ({
      ...estimate(),
      stats: { status, ...tally, distance },
    });

    if (iterations > first && callback?.({ ...estimate(), ...tally }) === false) return end("aborted");
    if (signal?.aborted) return end("aborted");
    const plan = stepper.plan(tally.residual);
    const { distance } = plan;
    if (plan.isFinal && (distance <= stepTolerance || tally.residual <= tolerance)) return end("converged", distance);
    if (iterations >= maxIterations) return end("max-iterations", distance);
    if (!plan.advance()) return end("breakdown", distance);
  }
}
