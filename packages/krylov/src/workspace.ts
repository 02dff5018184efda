// What all methods share: checks, stopping, restarts and statistics.
import {
  type FloatArray,
  InputError,
  type IterationOptions,
  type IterationStats,
  type IterationStatus,
  type Operator,
  type Precision,
} from "@ao/core";
import { checkFloatArray, checkInteger, checkPrecision, describe } from "@ao/core/internal";
import type { ArrayOf, Solution, Workspace, WorkspaceOptions } from "./api.js";
import { LinearSystem } from "./linear-system.js";
import type { Method, MethodType } from "./method.js";

const DEFAULT_TOLERANCE = { float64: 1e-8, float32: 1e-5 };
const DEFAULT_ITERATIONS_PER_UNKNOWN = 10;
/** A cycle is fruitless unless it cuts the best residual so far by this factor. */
const REQUIRED_PROGRESS = 0.9;
const MAX_FRUITLESS_CYCLES = 3;
const NO_OPTIONS: IterationOptions = {};

class Progress {
  iterations = 0;
  residual = NaN;
}

class Stats {
  status: IterationStatus = "converged";
  iterations = 0;
  residual = NaN;
}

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
  private readonly defaultTolerance: number = NaN;
  private readonly progress = new Progress();
  private readonly stats = new Stats();
  private tolerance = NaN;
  private maxIterations = 0;
  private iterations = 0;

  constructor(Type: MethodType, size: number, precision: Precision) {
    this.system = new LinearSystem(size, precision);
    this.method = new Type(this.system);
    this.x = this.system.x;
    this.best = this.system.newVector();
    this.defaultTolerance = DEFAULT_TOLERANCE[precision];
  }

  solve(A: Operator, b: FloatArray, options = NO_OPTIONS): IterationStats {
    const { system, stats } = this;
    this.readLimits(options);
    system.pose(A, b, options.start, options.preconditioner);
    this.iterations = 0;
    stats.status = this.iterate(options);
    stats.iterations = this.iterations;
    stats.residual = system.residual;
    return stats;
  }

  private readLimits(options: IterationOptions): void {
    // Asking first keeps V8 from allocating to merge a fraction with undefined.
    const tolerance = "tolerance" in options ? (options.tolerance ?? this.defaultTolerance) : this.defaultTolerance;
    if (!(Number.isFinite(tolerance) && tolerance >= 0)) {
      throw new InputError(`tolerance is ${describe(options.tolerance)}, expected a finite number of at least 0.`);
    }
    this.tolerance = tolerance;
    const { maxIterations = DEFAULT_ITERATIONS_PER_UNKNOWN * this.system.size } = options;
    checkInteger("maxIterations", maxIterations, 0);
    this.maxIterations = maxIterations;
  }

  /** Starts and ends with the system's residual true. */
  private iterate(options: IterationOptions): IterationStatus {
    const { system } = this;
    if (!Number.isFinite(system.residual)) return "non-finite";
    if (system.residual <= this.tolerance) return "converged";
    let bestResidual = Infinity;
    let fruitlessCycles = 0;
    for (;;) {
      const iterationsBefore = this.iterations;
      const ending = this.runCycle(options);
      system.measure();
      if (system.residual <= this.tolerance) return "converged";
      if (!Number.isFinite(system.residual)) return "non-finite";
      if (ending !== undefined && ending !== "breakdown") {
        if (bestResidual < system.residual) this.restoreBest();
        return ending;
      }

      // A tolerance of zero asks for a fixed count of iterations, whether or not they help.
      const isFruitless = system.residual > REQUIRED_PROGRESS * bestResidual;
      if (isFruitless && (this.tolerance > 0 || ending === "breakdown")) fruitlessCycles++;
      if (this.iterations === iterationsBefore || fruitlessCycles === MAX_FRUITLESS_CYCLES) {
        if (bestResidual < system.residual) this.restoreBest();
        return "breakdown";
      }
      if (system.residual < bestResidual) {
        bestResidual = system.residual;
        this.best.set(this.x);
      }
    }
  }

  /** Returns undefined if the estimate reached its target. */
  private runCycle({ signal, callback }: IterationOptions): IterationStatus | undefined {
    const { system, method, progress } = this;
    const isFirst = this.iterations === 0;
    // An estimate far below rounding error means nothing. After one that proved optimistic, aim lower.
    const floor = Math.min(10 * system.epsilon, system.residual / 100);
    system.target = Math.max(isFirst ? this.tolerance : this.tolerance / 2, floor);
    const divergence = system.residual / system.epsilon;
    method.restart(isFirst);
    while (this.iterations < this.maxIterations) {
      if (signal?.aborted) return "aborted";
      const failure = method.step();
      if (failure) return failure;
      this.iterations++;
      if (callback) {
        progress.iterations = this.iterations;
        progress.residual = system.residual;
        if (callback(progress) === false) return "aborted";
      }
      if (this.iterations === this.maxIterations) break;
      if (system.residual <= system.target) return undefined;
      if (system.residual > divergence) return "breakdown";
    }
    return "max-iterations";
  }

  private restoreBest(): void {
    this.x.set(this.best);
    this.system.measure();
  }
}

export function createWorkspace<P extends Precision>(
  Type: MethodType,
  size: number,
  { precision }: WorkspaceOptions<P> = {},
): Workspace<ArrayOf<P>> {
  checkInteger("size", size, 0);
  if (precision !== undefined) checkPrecision(precision);
  const workspace: Workspace<FloatArray> = new RestartingWorkspace(Type, size, precision ?? "float64");
  return workspace as Workspace<ArrayOf<P>>;
}

export function solveOnce<T extends FloatArray>(
  Type: MethodType,
  A: Operator,
  b: T,
  options?: IterationOptions,
): Solution<T> {
  checkFloatArray("b", b);
  const workspace = new RestartingWorkspace(Type, b.length, b.BYTES_PER_ELEMENT === 4 ? "float32" : "float64");
  return { x: workspace.x as T, stats: { ...workspace.solve(A, b, options) } };
}
