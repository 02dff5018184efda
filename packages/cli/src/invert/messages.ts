// What passes between the command and the thread that does its arithmetic.
import type { ErrorCode, IterationStatus } from "@ao/core";
import type { Report } from "./reports/api.js";

export interface Task {
  /** The problem file. */
  readonly path: string;
  readonly threads?: number;
  readonly maxIterations?: number;
}

/** The command's one message, in answer to "ready". */
export interface Start {
  readonly resume?: Uint8Array;
}

export interface Iteration {
  readonly kind: "iteration";
  readonly stage: string;
  readonly iterations: number;
  readonly rmse: number;
  readonly checkpoint: Uint8Array;
}

export interface Done {
  readonly kind: "done";
  readonly model: string;
  readonly status: IterationStatus;
  readonly iterations: number;
  readonly notes: readonly string[];
  readonly report: Report;
}

export type Message =
  /** The problem is sound. `names` are the files that its result may have, the chief picture first. */
  | { readonly kind: "ready"; readonly names: readonly string[]; readonly unit: string }
  /** The checkpoint is of no use, so the run starts afresh. */
  | { readonly kind: "refused"; readonly reason: string }
  | Iteration
  | { readonly kind: "drawing" }
  | Done
  /** Cloning would lose an error's class. */
  | { readonly kind: "failed"; readonly code?: ErrorCode; readonly error: unknown };
