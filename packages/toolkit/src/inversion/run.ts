// Stages in order, with their progress, their limits and their checkpoints.
import type { IterationStatus } from "@ao/core";
import { checkFunction, checkInteger, checkOptions, checkSignal } from "@ao/core/internal";
import type { RunOptions } from "./api.js";
import { damagedCheckpoint, decodeCheckpoint, encodeCheckpoint, type SavedStage } from "./checkpoint.js";
import type { Run, StageState, Step } from "./method.js";

const SOLVER_LIMIT = 100;

export class StagedRun implements Run {
  status: IterationStatus = "converged";
  iterations = 0;
  readonly solverLimit: number;
  private readonly options: RunOptions;
  private readonly fingerprint: () => string;
  private readonly stages: SavedStage[] = [];
  /** The index of the stage at work. */
  private current = -1;
  private isDeclined = false;

  constructor(options: RunOptions, fingerprint: () => string) {
    checkOptions(options, ["resume", "maxIterations", "callback", "signal"]);
    const { resume, maxIterations = Infinity, callback, signal } = options;
    if (maxIterations !== Infinity) checkInteger("maxIterations", maxIterations, 0);
    if (callback !== undefined) checkFunction("callback", callback);
    checkSignal(signal);
    this.solverLimit = options.maxIterations === undefined ? SOLVER_LIMIT : Number.MAX_SAFE_INTEGER;
    this.options = options;
    this.fingerprint = fingerprint;
    if (resume === undefined) return;
    const { iterations, stages } = decodeCheckpoint(resume, fingerprint());
    this.iterations = iterations;
    this.stages.push(...stages);
  }

  iterate<State extends StageState>(name: string, start: State, step: (state: State) => Step<State>): State {
    let state = this.enter(name, start);
    while (this.mayWork()) {
      const next = step(state);
      state = next.state;
      this.record({ name, state, status: next.status }, next.rmse);
    }
    return state;
  }

  drive<State extends StageState>(
    name: string,
    start: State,
    work: (state: State, save: (state: State, rmse: number) => boolean) => { state: State; status: IterationStatus },
  ): State {
    const from = this.enter(name, start);
    if (!this.mayWork()) return from;
    const { state, status } = work(from, (state, rmse) => {
      this.record({ name, state }, rmse);
      return this.interruption() === undefined;
    });
    this.status = status === "aborted" ? (this.interruption() ?? status) : status;
    // A solver that has met its limit can go on under a higher one.
    if (status !== "aborted" && status !== "max-iterations") this.stages[this.current] = { name, state, status };
    return state;
  }

  /** The state that the next stage goes on from. */
  private enter<State extends StageState>(name: string, start: State): State {
    const saved = this.stages[++this.current] as SavedStage | undefined;
    if (saved === undefined) return start;
    const fits = ([key, value]: [string, unknown]): boolean => typeof saved.state[key] === typeof value;
    if (saved.name === name && Object.entries(start).every(fits)) return saved.state as State;
    throw damagedCheckpoint(`its stage ${JSON.stringify(saved.name)} does not fit ${JSON.stringify(name)}`);
  }

  /** An interruption takes effect only when there is more to do. */
  private mayWork(): boolean {
    if (this.status !== "converged") return false;
    const ending = (this.stages[this.current] as SavedStage | undefined)?.status;
    const reason = ending ?? this.interruption();
    this.status = reason ?? "converged";
    return reason === undefined;
  }

  private interruption(): IterationStatus | undefined {
    const { signal, maxIterations = Infinity } = this.options;
    if (this.isDeclined || signal?.aborted) return "aborted";
    return this.iterations >= maxIterations ? "max-iterations" : undefined;
  }

  private record(stage: SavedStage, rmse: number): void {
    this.stages[this.current] = stage;
    const [iterations, stages] = [++this.iterations, this.stages.slice()];
    const checkpoint = (): Uint8Array => encodeCheckpoint({ iterations, stages }, this.fingerprint());
    this.isDeclined = this.options.callback?.({ stage: stage.name, iterations, rmse, checkpoint }) === false;
  }
}
