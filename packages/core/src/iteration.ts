import type { FloatArray } from "./arrays.js";
import type { Operator } from "./operator.js";

/**
 * Why an iterative method stopped.
 * - `converged`: the true residual met the tolerance.
 * - `max-iterations`: the iteration limit came first.
 * - `indefinite`: the operator or the preconditioner is not positive definite, and the method needs it to be.
 * - `breakdown`: the method can make no more progress, as on a singular system or below rounding error.
 * - `non-finite`: NaN or infinity turned up.
 * - `aborted`: the signal or the callback stopped it.
 */
export type IterationStatus = "converged" | "max-iterations" | "indefinite" | "breakdown" | "non-finite" | "aborted";

/** Where an iteration stands. */
export interface IterationProgress {
  /** Iterations done. */
  readonly iterations: number;
  /** The residual's norm relative to the right-hand side's. */
  readonly residual: number;
}

/** How an iteration ended. */
export interface IterationStats extends IterationProgress {
  /** Why it stopped. */
  readonly status: IterationStatus;
}

/** The options that every iterative method takes. */
export interface IterationOptions {
  /** Stop when ‖b − A x‖ ≤ tolerance · ‖b‖. */
  tolerance?: number;
  /** Stop after this many iterations. */
  maxIterations?: number;
  /** The first guess; zero by default. */
  start?: FloatArray;
  /** An operator that applies an approximate inverse. */
  preconditioner?: Operator;
  /** Called after each iteration with the method's running estimate of the residual. Return `false` to stop. */
  callback?: (progress: IterationProgress) => unknown;
  /** Checked before each iteration. */
  signal?: AbortSignal;
}
