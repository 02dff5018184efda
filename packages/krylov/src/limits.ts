import { InputError, type IterationOptions, type IterationStatus, type Precision } from "@ao/core";
import { checkFunction, checkInteger, checkOptions, checkSignal, describe } from "@ao/core/internal";

const DEFAULT_TOLERANCE = { float64: 1e-8, float32: 1e-5 };
export const DEFAULT_ITERATIONS_PER_UNKNOWN = 10;
export const NO_OPTIONS = {};
export const STOPPING_OPTIONS = ["tolerance", "maxIterations", "callback", "signal"] as const;
export const ITERATION_OPTIONS = [...STOPPING_OPTIONS, "start", "preconditioner"] as const;

class Progress {
  iterations = 0;
  residual = NaN;
}

export class Stats {
  status: IterationStatus = "converged";
  iterations = 0;
  residual = NaN;
}

/** When a solve must stop, read from its options. */
export class Limits {
  tolerance = NaN;
  maxIterations = 0;
  /** What the callback is shown. */
  readonly progress = new Progress();
  private readonly defaultTolerance: number = NaN;
  private readonly optionNames: readonly string[];
  private isSolving = false;

  constructor(precision: Precision, optionNames: readonly string[]) {
    this.optionNames = optionNames;
    this.defaultTolerance = DEFAULT_TOLERANCE[precision];
  }

  /** Starts a solve. One inside another would replace its b, and the outer one would converge on the wrong system. */
  enter(): void {
    if (this.isSolving) {
      throw new InputError("The workspace is in the middle of a solve, expected another workspace for the inner one.");
    }
    this.isSolving = true;
  }

  /** Ends a solve, whether or not it has thrown. */
  leave(): void {
    this.isSolving = false;
  }

  read(options: IterationOptions, defaultIterations: number): void {
    checkOptions(options as Record<string, unknown>, this.optionNames);
    if (options.callback !== undefined) checkFunction("callback", options.callback);
    checkSignal(options.signal);
    // Asking first keeps V8 from allocating to merge a fraction with undefined.
    const tolerance = "tolerance" in options ? (options.tolerance ?? this.defaultTolerance) : this.defaultTolerance;
    if (!(Number.isFinite(tolerance) && tolerance >= 0)) {
      throw new InputError(`tolerance is ${describe(options.tolerance)}, expected a finite number of at least 0.`);
    }
    this.tolerance = tolerance;
    const { maxIterations = defaultIterations } = options;
    checkInteger("maxIterations", maxIterations, 0);
    this.maxIterations = maxIterations;
  }
}
