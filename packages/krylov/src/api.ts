import type { FloatArray, IterationOptions, IterationStats, Operator, Precision } from "@ao/core";

/** What a one-call solver returns. */
export interface Solution<T extends FloatArray = Float64Array> {
  /** The answer, in the precision of b. It meets the tolerance only if `stats.status` is "converged". */
  readonly x: T;
  /** How the iteration ended. Its residual is ‖b − A x‖ / ‖b‖, computed from x. */
  readonly stats: IterationStats;
}

/** The options of a workspace. */
export interface WorkspaceOptions<P extends Precision = Precision> {
  /** The type of its vectors; "float64" by default. Sums are always accumulated in float64. */
  precision?: P;
}

/** A solver that keeps its vectors, so that repeated solves allocate nothing. */
export interface Workspace<T extends FloatArray = Float64Array> {
  /** The latest answer. Pass it as `start` for a warm start. */
  readonly x: T;
  /**
   * Solves A x = b into `x`. The next solve overwrites the stats that it returns.
   * By default `tolerance` is 1e-8 (1e-5 in float32) and `maxIterations` is ten times the size.
   */
  solve(A: Operator, b: FloatArray, options?: IterationOptions): IterationStats;
}
