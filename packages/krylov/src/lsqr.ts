// Paige and Saunders, "LSQR: an algorithm for sparse linear equations and sparse least squares" (1982), on the stacked
// problem Ā = [A; λI], b̄ = [b; 0]. Stacking costs one vector more than their treatment of λ, and stays right with a
// start, a preconditioner or a restart.
import {
  type ArrayOf,
  type FloatArray,
  InputError,
  type IterationOptions,
  type IterationStats,
  type IterationStatus,
  type Operator,
  type OperatorWithAdjoint,
  type Precision,
} from "@ao/core";
import { checkFiniteVector, checkInteger, checkOperator, describe, overlap } from "@ao/core/internal";
import type { WorkspaceOptions } from "./api.js";
import { chosenPrecision, precisionOf } from "./checks.js";
import { DEFAULT_ITERATIONS_PER_UNKNOWN, ITERATION_OPTIONS, Limits, NO_OPTIONS, Stats } from "./limits.js";
import type { Failure } from "./method.js";
import { dotInto, Scalar, unitInto } from "./vectors.js";

/** How often the true residuals may contradict the recurrences before that is a breakdown. */
const MAX_RESTARTS = 3;
/** How many rounding errors a computed Āᵀ r̄ may hold. */
const ROUNDING_MARGIN = 4;

/** The options of {@link lsqr}. The preconditioner approximates (AᵀA + λ²I)⁻¹, and must be positive definite. */
export interface LsqrOptions extends IterationOptions {
  /** λ in ‖b − A x‖² + λ² ‖x‖²; zero by default. It pulls x to zero, not to `start`. */
  damping?: number;
}

/**
 * How {@link lsqr} ended. The residual is ‖r̄‖ / ‖b‖, where ‖r̄‖² = ‖b − A x‖² + λ² ‖x‖². It has converged if that or
 * `normalResidual` meets the tolerance, or if the latter is as near as rounding lets it be computed.
 */
export interface LsqrStats extends IterationStats {
  /** ‖Aᵀ(b − A x) − λ² x‖ / (‖Ā‖ ‖r̄‖), with Ā = [A; λI] preconditioned and its norm estimated from below. */
  readonly normalResidual: number;
}

/** {@link lsqr} with its vectors kept, so that repeated solves allocate nothing. */
export interface LsqrWorkspace<T extends FloatArray = Float64Array> {
  /** The latest answer. Pass it as `start` for a warm start. */
  readonly x: T;
  /** Writes the answer into `x`. The next solve overwrites the stats that it returns. */
  solve(A: Operator, b: FloatArray, options?: LsqrOptions): LsqrStats;
}

class LeastSquaresStats extends Stats {
  normalResidual = NaN;
}

/** All but x is in units that make b about 1. */
class LeastSquares implements LsqrWorkspace<FloatArray> {
  readonly x: FloatArray;
  /** β u, in the two parts that Ā has. */
  private readonly u: FloatArray;
  private readonly lowerU: FloatArray;
  /** α v, and its product with the preconditioner's inverse. */
  private readonly v: FloatArray;
  private readonly dualV: FloatArray;
  private readonly w: FloatArray;
  private readonly product: FloatArray;
  private readonly adjointProduct: FloatArray;
  private readonly limits: Limits;
  private readonly stats = new LeastSquaresStats();
  private readonly sum = new Scalar();
  private readonly unit = new Scalar();
  private readonly epsilon: number = NaN;
  private damping = NaN;
  private normOfB = NaN;
  /** The longest column of the bidiagonal matrix so far. */
  private normOfA = NaN;
  /** The length of the path that x has taken, which sets its rounding error. */
  private travelled = NaN;
  /** The recurrences' value of the normal residual. */
  private normalEstimate = NaN;
  private alpha = NaN;
  private beta = NaN;
  private rhoBar = NaN;
  private phiBar = NaN;
  /** The share of w in the next w, and w's squared length under the preconditioner's inverse. */
  private carry = NaN;
  private wSquared = NaN;

  constructor(rows: number, columns: number, precision: Precision) {
    const Type = precision === "float32" ? Float32Array : Float64Array;
    [this.u, this.product] = [new Type(rows), new Type(rows)];
    [this.x, this.lowerU, this.v, this.dualV, this.w, this.adjointProduct] = Array.from(
      { length: 6 },
      () => new Type(columns),
    );
    this.limits = new Limits(precision, [...ITERATION_OPTIONS, "damping"]);
    this.epsilon = precision === "float32" ? 2 ** -23 : 2 ** -52;
  }

  solve(A: Operator, b: FloatArray, options: LsqrOptions = NO_OPTIONS): LsqrStats {
    this.limits.enter();
    try {
      return this.run(A, b, options);
    } finally {
      this.limits.leave();
    }
  }

  private run(A: Operator, b: FloatArray, options: LsqrOptions): LsqrStats {
    const { stats, x } = this;
    this.check(A, b, options);
    unitInto(this.unit, b);
    let squares = 0;
    for (let i = 0; i < b.length; i++) squares += (b[i] / this.unit.value) ** 2;
    this.normOfB = Math.sqrt(squares);
    if (options.start === undefined || squares === 0) x.fill(0);
    else if (options.start !== x) x.set(options.start);
    stats.iterations = stats.residual = stats.normalResidual = this.normOfA = this.travelled = 0;
    stats.status = squares === 0 ? "converged" : this.iterate(A as OperatorWithAdjoint, b, options);
    return stats;
  }

  private check(A: Operator, b: FloatArray, options: LsqrOptions): void {
    const { u, x } = this;
    this.limits.read(options, DEFAULT_ITERATIONS_PER_UNKNOWN * Math.max(x.length, 1));
    const damping = "damping" in options ? (options.damping ?? 0) : 0;
    if (!(Number.isFinite(damping) && damping >= 0)) {
      throw new InputError(`damping is ${describe(options.damping)}, expected a finite number of at least 0.`);
    }
    this.damping = damping;
    checkOperator("A", A, u.length, x.length);
    if (typeof A.applyAdjoint !== "function") throw new InputError("A has no applyAdjoint, which LSQR needs.");
    if (options.preconditioner !== undefined) checkOperator("preconditioner", options.preconditioner, x.length);
    if (options.start !== undefined) checkFiniteVector("start", options.start, x.length);
    checkFiniteVector("b", b, u.length);
    if (overlap(b, x)) throw new InputError("b shares memory with the workspace's x, expected a separate array.");
  }

  private iterate(A: OperatorWithAdjoint, b: FloatArray, options: LsqrOptions): IterationStatus {
    const { stats, limits } = this;
    let failure = this.restart(A, b, options.preconditioner);
    if (!failure && this.isConverged()) return "converged";
    for (let restarts = 0; !failure && restarts <= MAX_RESTARTS;) {
      const iterationsBefore = stats.iterations;
      const status = this.runCycle(A, options);
      failure = this.restart(A, b, options.preconditioner);
      if (!failure && this.isConverged()) return "converged";
      if (status) return failure ?? status;
      if (!failure && this.isStationaryToRounding()) return "converged";
      // A tolerance of zero asks for a fixed count of iterations, whether or not they help.
      if (limits.tolerance > 0 || stats.iterations === iterationsBefore) restarts++;
    }
    return failure ?? "breakdown";
  }

  private isConverged(): boolean {
    return Math.min(this.stats.residual, this.stats.normalResidual) <= this.limits.tolerance;
  }

  /** When r̄ is small, the rounding in b − A x can hide that the recurrences have rightly met the tolerance. */
  private isStationaryToRounding(): boolean {
    const noise = ROUNDING_MARGIN * this.epsilon * (this.normOfB + this.normOfA * this.travelled);
    return this.normalEstimate <= this.limits.tolerance && this.stats.normalResidual * this.beta <= noise;
  }

  /** Returns undefined if an estimate met the tolerance, or fell so far that it means nothing. */
  private runCycle(A: OperatorWithAdjoint, options: LsqrOptions): IterationStatus | undefined {
    const { stats, limits } = this;
    const { progress } = limits;
    while (stats.iterations < limits.maxIterations) {
      if (options.signal?.aborted) return "aborted";
      const failure = this.step(A, options.preconditioner);
      if (failure) return failure;
      progress.iterations = ++stats.iterations;
      progress.residual = this.phiBar / this.normOfB;
      if (options.callback?.(progress) === false) return "aborted";
      if (stats.iterations === limits.maxIterations) break;
      if (Math.min(progress.residual, this.normalEstimate) <= Math.max(limits.tolerance, this.epsilon))
        return undefined;
    }
    return "max-iterations";
  }

  /** Starts the bidiagonalisation from the true residual, which gives the true stats too. */
  private restart(A: OperatorWithAdjoint, b: FloatArray, preconditioner: Operator | undefined): Failure | undefined {
    const { x, u, lowerU, stats, damping } = this;
    const scale = 1 / this.unit.value;
    A.apply(x, u);
    for (let i = 0; i < u.length; i++) u[i] = (b[i] - u[i]) * scale;
    for (let i = 0; i < x.length; i++) lowerU[i] = -damping * x[i] * scale;
    this.dualV.fill(0);
    this.w.fill(0);
    // An adjoint that leaves its output unwritten must not pass for a gradient of zero.
    this.adjointProduct.fill(NaN);
    this.alpha = 1;
    const failure = this.extendV(A, preconditioner);
    this.normOfA = Math.max(this.normOfA, this.alpha);
    this.phiBar = this.beta;
    this.rhoBar = this.alpha;
    this.carry = this.wSquared = 0;
    stats.residual = this.beta / this.normOfB;
    stats.normalResidual = this.alpha === 0 ? 0 : this.alpha / this.normOfA;
    return failure;
  }

  private step(A: OperatorWithAdjoint, preconditioner: Operator | undefined): Failure | undefined {
    const { x, u, lowerU, w, product, damping, alpha, carry } = this;
    const v = preconditioner ? this.v : this.dualV;
    const inverseAlpha = 1 / alpha;
    const share = alpha / this.beta;
    // Scaled first, so that the product is of the size of A and not of its square.
    const unitV = this.adjointProduct;
    for (let i = 0; i < x.length; i++) {
      const entry = v[i] * inverseAlpha;
      unitV[i] = entry;
      w[i] = entry - carry * w[i];
      lowerU[i] = damping * entry - share * lowerU[i];
    }
    A.apply(unitV, product);
    for (let i = 0; i < u.length; i++) u[i] = product[i] - share * u[i];
    const failure = this.extendV(A, preconditioner);
    if (failure) return failure;

    const { beta, rhoBar } = this;
    this.normOfA = Math.max(this.normOfA, Math.sqrt(alpha * alpha + beta * beta));
    const rho = Math.sqrt(rhoBar * rhoBar + beta * beta);
    if (rho === 0) return "breakdown";
    const cosine = rhoBar / rho;
    const sine = beta / rho;
    const length = (cosine * this.phiBar) / rho;
    const stride = length * this.unit.value;
    for (let i = 0; i < x.length; i++) x[i] += stride * w[i];
    this.wSquared = 1 + carry * carry * this.wSquared;
    this.travelled += Math.abs(length) * Math.sqrt(this.wSquared);
    this.carry = (sine * this.alpha) / rho;
    this.rhoBar = -cosine * this.alpha;
    this.phiBar *= sine;
    this.normalEstimate = Math.abs(this.rhoBar) / this.normOfA;
    return undefined;
  }

  /** Sets β from u, and then α v = Āᵀ u − β v. */
  private extendV(A: OperatorWithAdjoint, preconditioner: Operator | undefined): Failure | undefined {
    const { u, lowerU, dualV, product, adjointProduct, sum } = this;
    dotInto(sum, u, u);
    let squares = sum.value;
    dotInto(sum, lowerU, lowerU);
    squares += sum.value;
    this.beta = Math.sqrt(squares);
    if (squares === 0) {
      this.alpha = 0;
      return undefined;
    }
    const inverseBeta = 1 / this.beta;
    for (let i = 0; i < u.length; i++) product[i] = u[i] * inverseBeta;
    A.applyAdjoint(product, adjointProduct);
    const lowerShare = this.damping * inverseBeta;
    const share = this.beta / this.alpha;
    for (let i = 0; i < dualV.length; i++) dualV[i] = adjointProduct[i] + lowerShare * lowerU[i] - share * dualV[i];
    preconditioner?.apply(dualV, this.v);
    dotInto(sum, dualV, preconditioner ? this.v : dualV);
    this.alpha = Math.sqrt(sum.value);
    if (!Number.isFinite(squares + sum.value)) return "non-finite";
    if (sum.value > 0) return undefined;
    // A preconditioner that hides a gradient must not pass for convergence.
    dotInto(sum, dualV, dualV);
    if (sum.value > 0) return "indefinite";
    // Nor must one whose squares underflow.
    for (let i = 0; i < dualV.length; i++) if (dualV[i] !== 0) return "breakdown";
    return undefined;
  }
}

/**
 * Minimises ‖b − A x‖² + λ² ‖x‖² by LSQR. A may have any shape and rank, and needs its adjoint. With no start and no
 * preconditioner the answer is the shortest there is. An iteration applies A, Aᵀ and the preconditioner once each.
 */
export function lsqr<T extends FloatArray>(
  A: Operator,
  b: T,
  options?: LsqrOptions,
): { readonly x: T; readonly stats: LsqrStats } {
  checkOperator("A", A);
  const workspace = lsqrWorkspace(A.rows, A.columns, { precision: precisionOf(b) });
  return { x: workspace.x as T, stats: { ...workspace.solve(A, b, options) } };
}

/** {@link lsqr} for repeated solves with operators of one shape. */
export function lsqrWorkspace<P extends Precision = "float64">(
  rows: number,
  columns: number,
  options?: WorkspaceOptions<P>,
): LsqrWorkspace<ArrayOf<P>> {
  checkInteger("rows", rows, 0);
  checkInteger("columns", columns, 0);
  const workspace: LsqrWorkspace<FloatArray> = new LeastSquares(rows, columns, chosenPrecision(options));
  return workspace as LsqrWorkspace<ArrayOf<P>>;
}
