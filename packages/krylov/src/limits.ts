import { InputError, type IterationOptions, type IterationStatus, type Precision } from "@ao/core";
import { checkInteger, describe } from "@ao/core/internal";

const DEFAULT_TOLERANCE = { float64: 1e-8, float32: 1e-5 };
export const DEFAULT_ITERATIONS_PER_UNKNOWN = 10;
export const NO_OPTIONS = {};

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

  constructor(precision: Precision) {
    this.defaultTolerance = DEFAULT_TOLERANCE[precision];
  }

  read(options: IterationOptions, defaultIterations: number): void {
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
