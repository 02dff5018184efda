import type { IterationStatus, Precision } from "@ao/core";
import type { LinearSystem } from "./linear-system.js";

/** Why a method cannot take another step. */
export type Failure = Extract<IterationStatus, "indefinite" | "breakdown" | "non-finite">;

/** A method's recurrences. Checks, stopping, restarts and statistics are the workspace's. */
export interface Method {
  readonly system: LinearSystem;
  /** Starts a new Krylov space from the system's residual. `isFirst` is true once in each solve. */
  restart(isFirst: boolean): void;
  /** Advances the system's x and its residual estimate by one iteration, or says why it cannot. */
  step(): Failure | undefined;
  /** Brings x up to date at the end of a cycle, if the steps do not. */
  finish?(): void;
}

/** Sets a method up, and allocates its vectors. */
export type MethodFactory = (size: number, precision: Precision) => Method;
