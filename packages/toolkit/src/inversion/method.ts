// What a kind of problem supplies to createInversion, and the run that it works in.
import type { IterationStatus } from "@ao/core";

/** All that a stage needs to go on. It is stored in checkpoints, and never changed once it is handed over. */
export type StageState = Readonly<Record<string, number | Float64Array>>;

/** Where an iteration left a stage. */
export interface Step<State> {
  readonly state: State;
  /** In the data's unit. */
  readonly rmse: number;
  /** Given when the stage has ended. Anything but "converged" also ends the run, with that status. */
  readonly status?: IterationStatus;
}

/**
 * A sequence of stages with distinct names. A stage that a checkpoint has finished returns its stored state, and does no
 * work. Once the run has stopped, stages return `start` as it is, so a method goes straight on to its result.
 */
export interface Run {
  /** "converged" for as long as nothing has stopped the run. */
  readonly status: IterationStatus;
  /** In all stages. */
  readonly iterations: number;
  /** The iterations to allow a solver: a guard against an endless one, unless the user has set a limit. */
  readonly solverLimit: number;
  /** Repeats `step`, which must depend on nothing but the state and earlier stages, until it gives a status. */
  iterate<State extends StageState>(name: string, start: State, step: (state: State) => Step<State>): State;
  /**
   * The same for a solver that owns the loop. `work` goes on from `state`, calls `save` after each iteration, stops if
   * that returns false, and returns how it ended. Its return is not an iteration.
   */
  drive<State extends StageState>(
    name: string,
    start: State,
    work: (state: State, save: (state: State, rmse: number) => boolean) => { state: State; status: IterationStatus },
  ): State;
}

/** The settings that do not change a result. */
export interface Settings {
  readonly threads?: number;
}

/** Prepares a checked problem, throwing if it cannot be solved, and returns what solves it. That may be called again. */
export type Method<Problem, Result> = (problem: Problem, settings: Settings) => (run: Run) => Result;
