// A solver's own checkpoint, as part of a stage's state.
import type { Checkpoint } from "@ao/inverse";

export const NO_SEARCH = { solver: new Float64Array() as Float64Array, solverVersion: 0, steps: 0 };

export function stored(point: { checkpoint(): Checkpoint }): typeof NO_SEARCH {
  const { state, version, iterations } = point.checkpoint();
  return { solver: state, solverVersion: version, steps: iterations };
}

export function resumed({ solver, solverVersion, steps }: typeof NO_SEARCH): Checkpoint | undefined {
  return solver.length > 0 ? ({ state: solver, version: solverVersion, iterations: steps } as Checkpoint) : undefined;
}
