// What all methods share: checks, stopping, restarts and statistics.
import type {
  ArrayOf,
  FloatArray,
  IterationOptions,
  IterationStats,
  IterationStatus,
  Operator,
  Precision,
} from "@ao/core";
import { checkInteger } from "@ao/core/internal";
import type { Solution, Workspace, WorkspaceOptions } from "./api.js";
import { chosenPrecision, precisionOf } from "./checks.js";
import { DEFAULT_ITERATIONS_PER_UNKNOWN, ITERATION_OPTIONS, Limits, NO_OPTIONS, Stats } from "./limits.js";
import type { LinearSystem } from "./linear-system.js";
import type { Method, MethodFactory } from "./method.js";

/** A cycle is fruitless unless it cuts the best residual so far by this factor. */
const REQUIRED_PROGRESS = 0.9;
const MAX_FRUITLESS_CYCLES = 3;

/**
 * Runs a method in cycles. Each starts from the true residual and ends when the method's own estimate, which drifts
 * from the truth by rounding, says it is done or the method cannot go on. Most solves take one.
 */
class RestartingWorkspace implements Workspace<FloatArray> {
  readonly x: FloatArray;
  private readonly system: LinearSystem;
  private readonly method: Method;
  /** The best x that a cycle has ended on. */
  private readonly best: FloatArray;
  private readonly limits: Limits;
  private readonly stats = new Stats();
  private iterations = 0;

  constructor(create: MethodFactory, size: number, precision: Precision) {
    this.method = create(size, precision);
    this.system = this.method.system;
    this.x = this.system.answer;
    this.best = this.system.newVector();
    this.limits = new Limits(precision, ITERATION_OPTIONS);
  }

  solve(A: Operator, b: FloatArray, options: IterationOptions = NO_OPTIONS): IterationStats {
    this.limits.enter();
    try {
      return this.run(A, b, options);
    } finally {
      this.limits.leave();
    }
  }

  private run(A: Operator, b: FloatArray, options: IterationOptions): IterationStats {
    const { system, stats } = this;
    this.limits.read(options, DEFAULT_ITERATIONS_PER_UNKNOWN * system.size);
    system.pose(A, b, options.start, options.preconditioner);
    this.iterations = 0;
    stats.status = this.iterate(options);
    system.publish();
    stats.iterations = this.iterations;
    stats.residual = system.residual;
    return stats;
  }

  /** Starts and ends with the system's residual true. */
  private iterate(options: IterationOptions): IterationStatus {
    const { system, limits } = this;
    if (!Number.isFinite(system.residual)) return "non-finite";
    if (system.residual <= limits.tolerance) return "converged";
    let bestResidual = Infinity;
    let fruitlessCycles = 0;
    for (;;) {
      const iterationsBefore = this.iterations;
      const ending = this.runCycle(options);
      this.method.finish?.();
      system.measure();
      if (system.residual <= limits.tolerance) return "converged";
      if (!Number.isFinite(system.residual)) return "non-finite";
      if (ending !== undefined && ending !== "breakdown") {
        if (bestResidual < system.residual) this.restoreBest();
        return ending;
      }

      // A tolerance of zero asks for a fixed count of iterations, whether or not they help.
      const isFruitless = system.residual > REQUIRED_PROGRESS * bestResidual;
      if (isFruitless && (limits.tolerance > 0 || ending === "breakdown")) fruitlessCycles++;
      if (this.iterations === iterationsBefore || fruitlessCycles === MAX_FRUITLESS_CYCLES) {
        if (bestResidual < system.residual) this.restoreBest();
        return "breakdown";
      }
      if (system.residual < bestResidual) {
        bestResidual = system.residual;
        this.best.set(system.x);
      }
    }
  }

  /** Returns undefined if the estimate reached its target. */
  private runCycle({ signal, callback }: IterationOptions): IterationStatus | undefined {
    const { system, method, limits } = this;
    const { progress } = limits;
    const isFirst = this.iterations === 0;
    // An estimate far below rounding error means nothing. After one that proved optimistic, aim lower.
    const floor = Math.min(10 * system.epsilon, system.residual / 100);
    system.target = Math.max(isFirst ? limits.tolerance : limits.tolerance / 2, floor);
    const divergence = system.residual / system.epsilon;
    method.restart(isFirst);
    while (this.iterations < limits.maxIterations) {
      if (signal?.aborted) return "aborted";
      const failure = method.step();
      if (failure) return failure;
      this.iterations++;
      if (callback) {
        system.publish();
        progress.iterations = this.iterations;
        progress.residual = system.residual;
        if (callback(progress) === false) return "aborted";
      }
      if (this.iterations === limits.maxIterations) break;
      if (system.residual <= system.target) return undefined;
      if (system.residual > divergence) return "breakdown";
    }
    return "max-iterations";
  }

  private restoreBest(): void {
    this.system.x.set(this.best);
    this.system.measure();
  }
}

export function createWorkspace<P extends Precision>(
  create: MethodFactory,
  size: number,
  options?: WorkspaceOptions<P>,
): Workspace<ArrayOf<P>> {
  checkInteger("size", size, 0);
  const workspace: Workspace<FloatArray> = new RestartingWorkspace(create, size, chosenPrecision(options));
  return workspace as Workspace<ArrayOf<P>>;
}

export function solveOnce<T extends FloatArray>(
  create: MethodFactory,
  A: Operator,
  b: T,
  options?: IterationOptions,
): Solution<T> {
  const precision = precisionOf(b);
  const workspace = new RestartingWorkspace(create, b.length, precision);
  return { x: workspace.x as T, stats: { ...workspace.solve(A, b, options) } };
}
