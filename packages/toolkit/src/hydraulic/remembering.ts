import { lazy } from "@ao/core/internal";
import type { Model, ModelSolution } from "@ao/inverse";

/**
 * A model that keeps its last solution and that one's Jacobian matrix. Each iteration starts from stored numbers alone, so
 * that it can be resumed, and this spares it the solve that the one before has just made.
 */
export class RememberingModel implements Model {
  readonly parameterCount: number;
  readonly dataCount: number;
  private readonly model: Model;
  private last: { m: Float64Array; solution: ModelSolution } | undefined;
  private solved = 0;

  constructor(model: Model) {
    this.model = model;
    this.parameterCount = model.parameterCount;
    this.dataCount = model.dataCount;
  }

  solve(m: Float64Array): ModelSolution {
    if (this.last?.m.every((value, i) => value === m[i])) return this.last.solution;
    this.solved++;
    const found = this.model.solve(m);
    const jacobianMatrix = found.jacobianMatrix && lazy(found.jacobianMatrix.bind(found));
    const solution = { data: found.data, jacobian: found.jacobian, jacobianMatrix };
    this.last = { m: m.slice(), solution };
    return solution;
  }

  /** Solves at m, and returns a count of the solves after that, which is the same in a resumed run. */
  countFrom(m: Float64Array): () => number {
    this.solve(m);
    const before = this.solved;
    return () => this.solved - before;
  }
}
