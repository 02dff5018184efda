// What all minimisers share: options, the iterate, stopping and statistics.
import type { IterationStatus } from "@ao/core";
import { checkFiniteVector, checkFunction, checkInteger, checkPositive, checkSignal } from "@ao/core/internal";
import type { MinimizeOptions, MinimizeProgress, Minimum, MinimumStats, Objective } from "./api.js";
import { checkNonNegative } from "./checks.js";
import { CountedObjective } from "./counted-objective.js";
import { Metric } from "./metric.js";
import { StallWatch } from "./stall-watch.js";

export const MINIMIZE_OPTIONS = [
  "tolerance",
  "referenceNorm",
  "maxIterations",
  "start",
  "innerProduct",
  "callback",
  "signal",
] as const;
const DEFAULT_TOLERANCE = 1e-8;
/** As a share of the method's usual limit. A run resumed close to the minimum may show no gain for that long. */
const FIRST_WINDOW = 1 / 40;

/** Why a method cannot go on, or undefined if it can. */
export type Failure = Exclude<IterationStatus, "converged" | "max-iterations"> | undefined;

/** The failure that a norm from {@link Metric} shows, if any. */
export function failureOfNorm(norm: number): Failure {
  if (!Number.isFinite(norm)) return "non-finite";
  return norm < 0 ? "indefinite" : undefined;
}

export abstract class Run {
  readonly objective: CountedObjective;
  readonly metric: Metric;
  readonly tolerance: number;
  readonly signal: AbortSignal | undefined;
  x: Float64Array;
  value = NaN;
  /** The norm of the gradient at x, or of what stands for it. */
  gradientNorm = NaN;
  referenceNorm: number | undefined;
  iterations = 0;
  /** The step that led to x. */
  readonly lastStep: Float64Array;
  /** What the objective's `value` gave at the start. */
  protected startValue = NaN;
  private readonly maxIterations: number;
  private readonly callback: MinimizeOptions["callback"];
  private readonly stallWatch: StallWatch;

  constructor(objective: Objective, options: MinimizeOptions, defaultMaxIterations: number) {
    const { tolerance = DEFAULT_TOLERANCE, maxIterations = defaultMaxIterations, start, referenceNorm } = options;
    this.objective = new CountedObjective(objective);
    checkNonNegative("tolerance", tolerance);
    checkInteger("maxIterations", maxIterations, 0);
    if (start !== undefined) checkFiniteVector("start", start, objective.size);
    // Zero is what a run from a stationary point reports, so it must be possible to pass that on.
    if (referenceNorm !== undefined && referenceNorm !== 0) checkPositive("referenceNorm", referenceNorm);
    if (options.callback !== undefined) checkFunction("callback", options.callback);
    checkSignal(options.signal);
    this.metric = new Metric(options.innerProduct, objective.size);
    this.tolerance = tolerance;
    this.maxIterations = maxIterations;
    this.referenceNorm = referenceNorm || undefined;
    this.stallWatch = new StallWatch(FIRST_WINDOW * defaultMaxIterations);
    this.callback = options.callback;
    this.signal = options.signal;
    this.x = this.newVector();
    this.lastStep = this.newVector();
    if (start !== undefined) this.x.set(start);
  }

  get residual(): number {
    return this.gradientNorm === 0 ? 0 : this.gradientNorm / (this.referenceNorm ?? NaN);
  }

  newVector(): Float64Array {
    return new Float64Array(this.objective.size);
  }

  progress(): MinimizeProgress {
    return { x: this.x, value: this.value, stepNorm: this.metric.norm(this.lastStep), ...this.tally() };
  }

  /** Evaluates the start. */
  protected abstract begin(): Failure;

  protected hasConverged(): boolean {
    return this.residual <= this.tolerance;
  }

  /** Repeats `advance`, which either moves x or leaves it and says why. */
  protected iterate(advance: () => Failure): IterationStatus {
    let failure = this.begin();
    while (!failure) {
      if (this.hasConverged()) return "converged";
      if (this.iterations === this.maxIterations) return "max-iterations";
      if (this.signal?.aborted) return "aborted";
      // A tolerance of zero asks for a fixed count of iterations, whether or not they help.
      if (this.tolerance > 0 && this.hasStalled()) return "breakdown";
      failure = advance();
      if (failure) break;
      this.iterations++;
      if (this.callback?.(this.progress()) === false && !this.hasConverged()) return "aborted";
    }
    return failure;
  }

  protected result(status: IterationStatus): Minimum {
    return { x: this.x, value: this.value, stats: { status, ...this.tally() } };
  }

  private tally(): Omit<MinimumStats, "status"> {
    const { iterations, residual, referenceNorm = NaN } = this;
    const { values, gradients, hessianProducts } = this.objective;
    return { iterations, residual, referenceNorm, values, gradients, hessianProducts };
  }

  private hasStalled(): boolean {
    const noise = this.objective.noise * Math.max(Math.abs(this.value), Math.abs(this.startValue));
    return this.stallWatch.hasStalled(this.iterations, this.value, this.residual, noise);
  }
}
