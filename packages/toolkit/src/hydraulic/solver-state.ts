// A solver's own checkpoint, as part of a stage's state.
import { InputError } from "@ao/core";
import type { Checkpoint } from "@ao/inverse";
import { damagedCheckpoint } from "../inversion/checkpoint.js";

export type SolverState = Readonly<
  Record<"parameters" | "solver", Float64Array> & Record<"solverVersion" | "steps", number>
>;

export function startingAt(parameters: Float64Array): SolverState {
  return { parameters, solver: new Float64Array(), solverVersion: 0, steps: 0 };
}

export function stored(point: { parameters: Float64Array; checkpoint(): Checkpoint }): SolverState {
  const { state, version, iterations } = point.checkpoint();
  return { parameters: point.parameters, solver: state, solverVersion: version, steps: iterations };
}

/**
 * Calls `solve` with the solver's checkpoint. The solver refuses one whose misfit has changed, as it may between releases,
 * and then `solve` is called without, to start from the state's parameters.
 */
export function goOn<Found>(state: SolverState, parameterCount: number, solve: (from?: Checkpoint) => Found): Found {
  const { parameters, solver, solverVersion, steps } = state;
  if (parameters.length !== parameterCount) {
    throw damagedCheckpoint(`it has ${parameters.length} values for ${parameterCount} unknowns`);
  }
  try {
    if (solver.length > 0) return solve({ state: solver, version: solverVersion, iterations: steps });
  } catch (error) {
    if (!(error instanceof InputError && /^(resume|start)\b/.test(error.message))) throw error;
  }
  return solve();
}
