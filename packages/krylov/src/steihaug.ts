// Steihaug, "The conjugate gradient method and trust regions in large scale optimization" (1983).
import {
  type ArrayOf,
  type FloatArray,
  InputError,
  type IterationOptions,
  type IterationStats,
  type IterationStatus,
  type Operator,
  type Precision,
} from "@ao/core";
import { checkChoice, checkInteger, describe } from "@ao/core/internal";
import type { WorkspaceOptions } from "./api.js";
import { chosenPrecision, precisionOf } from "./checks.js";
import { DEFAULT_ITERATIONS_PER_UNKNOWN, Limits, NO_OPTIONS, Stats, STOPPING_OPTIONS } from "./limits.js";
import { LinearSystem } from "./linear-system.js";
import { dotInto, Scalar } from "./vectors.js";

/** How often the true residual may contradict the recurrence before that is a breakdown. */
const MAX_RESTARTS = 2;
const RESIDUAL_KINDS = ["true", "estimate"] as const;

/** The options of {@link steihaug}. There is no `start`: the path must leave from the centre of the region. */
export interface SteihaugOptions extends Omit<IterationOptions, "start"> {
  /** The largest √(xᵀ P⁻¹ x) allowed, where P is the preconditioner. Infinity, the default, gives truncated CG. */
  radius?: number;
  /**
   * "true", the default, recomputes the residual from x at the end. "estimate" saves that product with A and trusts
   * the recurrence, which rounding or an inexact A can make optimistic.
   */
  residuals?: "true" | "estimate";
}

/**
 * How {@link steihaug} ended. The residual is √(rᵀ P r / bᵀ P b), with r = b − A x. A step to the boundary counts as
 * "converged" whatever its residual.
 */
export interface SteihaugStats extends IterationStats {
  /** Whether x is inside the region, on its boundary, or cut short by a direction p with pᵀ A p ≤ 0. */
  readonly ending: "interior" | "boundary" | "negative-curvature";
  /** √(xᵀ P⁻¹ x). */
  readonly norm: number;
  /** The fall of the model, bᵀx − ½ xᵀ A x. */
  readonly decrease: number;
}

/** {@link steihaug} with its vectors kept, so that repeated solves allocate nothing. */
export interface SteihaugWorkspace<T extends FloatArray = Float64Array> {
  /** The latest step. */
  readonly x: T;
  /** Writes the step into `x`. The next solve overwrites the stats that it returns. */
  solve(A: Operator, b: FloatArray, options?: SteihaugOptions): SteihaugStats;
}

class StepStats extends Stats {
  ending: SteihaugStats["ending"] = "interior";
  norm = NaN;
  decrease = NaN;
}

/** All but x is in the system's units. */
class TruncatedConjugateGradients implements SteihaugWorkspace<FloatArray> {
  readonly x: FloatArray;
  private readonly system: LinearSystem;
  private readonly limits: Limits;
  private readonly stats = new StepStats();
  private readonly p: FloatArray;
  /** P⁻¹ p. The usual recurrences for the norms do without it, but drift as the residuals lose orthogonality. */
  private readonly dualP: FloatArray;
  /** Holds P r, and then A p. */
  private readonly product: FloatArray;
  private readonly sum = new Scalar();
  private radius = NaN;
  /** rᵀ P r: now, at the last step (zero before the first), and at x = 0. */
  private rho = NaN;
  private lastRho = NaN;
  private firstRho = NaN;
  /** Inner products under P⁻¹. */
  private xx = NaN;
  private xp = NaN;
  private pp = NaN;

  constructor(size: number, precision: Precision) {
    this.system = new LinearSystem(size, precision);
    this.limits = new Limits(precision, [...STOPPING_OPTIONS, "preconditioner", "radius", "residuals"]);
    this.x = this.system.x;
    this.p = this.system.newVector();
    this.dualP = this.system.newVector();
    this.product = this.system.newVector();
  }

  solve(A: Operator, b: FloatArray, options: SteihaugOptions = NO_OPTIONS): SteihaugStats {
    this.limits.enter();
    try {
      return this.run(A, b, options);
    } finally {
      this.limits.leave();
    }
  }

  private run(A: Operator, b: FloatArray, options: SteihaugOptions): SteihaugStats {
    const { system, stats, x } = this;
    this.limits.read(options, DEFAULT_ITERATIONS_PER_UNKNOWN * system.size);
    const radius = "radius" in options ? (options.radius ?? Infinity) : Infinity;
    if (!(typeof radius === "number" && radius >= 0)) {
      throw new InputError(`radius is ${describe(options.radius)}, expected a number of at least 0.`);
    }
    checkChoice("residuals", options.residuals ?? "true", RESIDUAL_KINDS);
    system.pose(A, b, undefined, options.preconditioner);
    this.radius = radius / system.unit;
    this.xx = this.firstRho = 0;
    stats.iterations = 0;
    stats.ending = "interior";
    stats.status = this.iterate(options);
    stats.norm = Math.sqrt(this.xx) * system.unit;
    const { r, unit } = system;
    let twiceDecrease = 0;
    for (let i = 0; i < x.length; i++) twiceDecrease += x[i] * (b[i] + unit * r[i]);
    stats.decrease = twiceDecrease / 2;
    return stats;
  }

  /** Ends with the system's residual true, unless the options ask only for its estimate. */
  private iterate(options: SteihaugOptions): IterationStatus {
    const { system, stats, limits } = this;
    stats.residual = system.residual;
    if (stats.residual <= limits.tolerance) return "converged";
    let failure = this.weighResidual();
    for (let restarts = 0; !failure && restarts <= MAX_RESTARTS; restarts++) {
      const status = this.runCycle(options);
      if (stats.iterations === 0) return status ?? "breakdown";
      if (options.residuals === "estimate") {
        if (status && status !== "aborted") return status;
        return stats.residual <= limits.tolerance ? "converged" : (status ?? "breakdown");
      }
      system.measure();
      failure = this.weighResidual();
      if (!failure && stats.ending === "interior" && stats.residual <= limits.tolerance) return "converged";
      if (status) return failure ?? status;
    }
    return failure ?? "breakdown";
  }

  /** Returns undefined if the recurrence's residual met the tolerance. */
  private runCycle({ signal, callback }: SteihaugOptions): IterationStatus | undefined {
    const { stats, limits } = this;
    const { progress } = limits;
    this.lastRho = 0;
    while (stats.iterations < limits.maxIterations) {
      if (signal?.aborted) return "aborted";
      this.chooseDirection();
      const failure = this.descend() ?? this.weighResidual();
      if (failure) return failure;
      progress.iterations = stats.iterations;
      progress.residual = stats.residual;
      const isStopped = callback?.(progress) === false;
      if (stats.ending !== "interior") return this.radius < Infinity ? "converged" : "indefinite";
      if (isStopped) return "aborted";
      if (stats.residual <= limits.tolerance || stats.residual < this.system.epsilon) return undefined;
    }
    return "max-iterations";
  }

  private weighResidual(): IterationStatus | undefined {
    const { system } = this;
    dotInto(this.sum, system.r, system.precondition(system.r, this.product));
    this.rho = this.sum.value;
    if (!Number.isFinite(this.rho)) return "non-finite";
    if (this.rho < 0) return "indefinite";
    if (this.firstRho === 0) this.firstRho = this.rho;
    if (this.firstRho === 0) return "breakdown";
    this.stats.residual = Math.sqrt(this.rho / this.firstRho);
    return undefined;
  }

  private chooseDirection(): void {
    const { system, x, p, dualP } = this;
    const { r } = system;
    const z = system.preconditioner ? this.product : r;
    const scale = 1 / system.unit;
    let beta = 0;
    if (this.lastRho === 0) {
      p.fill(0);
      dualP.fill(0);
    } else beta = this.rho / this.lastRho;
    let xp = 0;
    let pp = 0;
    for (let i = 0; i < p.length; i++) {
      p[i] = z[i] + beta * p[i];
      dualP[i] = r[i] + beta * dualP[i];
      xp += x[i] * scale * dualP[i];
      pp += p[i] * dualP[i];
    }
    this.xp = xp;
    this.pp = pp;
    this.lastRho = this.rho;
  }

  private descend(): IterationStatus | undefined {
    const { system, stats, x, p, product: Ap, radius, xx, xp, pp } = this;
    const { r } = system;
    system.A.apply(p, Ap);
    dotInto(this.sum, p, Ap);
    const curvature = this.sum.value;
    if (!Number.isFinite(curvature)) return "non-finite";
    let alpha = this.rho / curvature;
    if (curvature <= 0) stats.ending = "negative-curvature";
    else if (radius < Infinity && Math.sqrt(xx + alpha * (2 * xp + alpha * pp)) >= radius) stats.ending = "boundary";

    if (stats.ending !== "interior" && radius < Infinity) {
      // The positive root of ‖x + α p‖ = radius, in units of the radius and free of cancellation.
      const length = Math.sqrt(pp);
      const along = xp / length / radius;
      const room = Math.max(1 - xx / radius / radius, 0);
      const root = Math.sqrt(along * along + room);
      alpha = radius === 0 ? 0 : ((along > 0 ? room / (along + root) : root - along) * radius) / length;
    } else if (stats.ending !== "interior") {
      // With no boundary to go to, x stays; but a line search needs more than zero, so the first step is P b.
      if (stats.iterations > 0) return "indefinite";
      alpha = 1;
    }
    const stride = alpha * system.unit;
    for (let i = 0; i < x.length; i++) {
      x[i] += stride * p[i];
      r[i] -= alpha * Ap[i];
    }
    this.xx = xx + alpha * (2 * xp + alpha * pp);
    stats.iterations++;
    return undefined;
  }
}

/**
 * Lowers ½ xᵀ A x − bᵀx within a trust region, by conjugate gradients that stop at its boundary. A must be symmetric
 * and may be indefinite; for a Newton step b is minus the gradient. The preconditioner P must be positive definite,
 * and sets the norms: √(xᵀ P⁻¹ x) for the radius and √(rᵀ P r) for the tolerance.
 *
 * Negative curvature is followed to the boundary. If the radius is infinite the status is "indefinite" instead, and x
 * is the last iterate, or P b if there was none: a descent direction either way.
 */
export function steihaug<T extends FloatArray>(
  A: Operator,
  b: T,
  options?: SteihaugOptions,
): { readonly x: T; readonly stats: SteihaugStats } {
  const precision = precisionOf(b);
  const workspace = new TruncatedConjugateGradients(b.length, precision);
  return { x: workspace.x as T, stats: { ...workspace.solve(A, b, options) } };
}

/** {@link steihaug} for repeated solves with `size` unknowns. */
export function steihaugWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P>,
): SteihaugWorkspace<ArrayOf<P>> {
  checkInteger("size", size, 0);
  const workspace: SteihaugWorkspace<FloatArray> = new TruncatedConjugateGradients(size, chosenPrecision(options));
  return workspace as SteihaugWorkspace<ArrayOf<P>>;
}
