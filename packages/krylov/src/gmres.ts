// Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving nonsymmetric linear systems" (1986),
// and Saad, "A flexible inner-outer preconditioned GMRES algorithm" (1993). The preconditioner acts on the right, so
// the residual that is minimised is that of the original system.
import type { ArrayOf, FloatArray, IterationOptions, Operator, Precision } from "@ao/core";
import { checkInteger, checkOptions } from "@ao/core/internal";
import type { Solution, Workspace, WorkspaceOptions } from "./api.js";
import { Arnoldi } from "./arnoldi.js";
import { Basis } from "./basis.js";
import { ITERATION_OPTIONS } from "./limits.js";
import { LinearSystem } from "./linear-system.js";
import type { Failure, Method, MethodFactory } from "./method.js";
import { ProjectedProblem } from "./projected-problem.js";
import { grown } from "./vectors.js";
import { createWorkspace, solveOnce } from "./workspace.js";

const DEFAULT_RESTART = 30;
/** A cycle that cuts the residual by less than this fraction would be repeated for ever. */
const STAGNATION = 1e-12;
/** Rounding error in x is worth avoiding once it adds this fraction of the cycle's first residual. */
const NOTICEABLE_NOISE = 1e-6;

/** The option that sizes a GMRES basis. */
export interface RestartOptions {
  /** How many iterations one basis serves: 30 by default, and Infinity for no restart. */
  restart?: number;
}

class GeneralisedMinimumResidual implements Method {
  readonly system: LinearSystem;
  private readonly cycleLength: number;
  private readonly arnoldi: Arnoldi;
  /** The preconditioned vectors, which only the flexible method keeps. */
  private readonly Z: Basis | undefined;
  private readonly problem: ProjectedProblem;
  private y: Float64Array = new Float64Array();
  private firstResidual = NaN;
  /** The longest column of this solve: a lower bound on the norm of the preconditioned operator. */
  private norm = NaN;
  /** What rounding is expected to add to the residual of the last y. */
  private noise = NaN;

  constructor(system: LinearSystem, restart: number, isFlexible: boolean) {
    this.system = system;
    this.cycleLength = Math.min(restart, system.size);
    const expectedSize = Math.min(this.cycleLength, DEFAULT_RESTART);
    this.arnoldi = new Arnoldi(system.size, expectedSize);
    this.Z = isFlexible ? new Basis(system.size, expectedSize) : undefined;
    this.problem = new ProjectedProblem(this.arnoldi);
  }

  restart(isFirst: boolean): void {
    const { system, arnoldi, problem, Z } = this;
    if (isFirst) this.norm = 0;
    arnoldi.V.complex = system.isComplex;
    if (Z) Z.complex = system.isComplex;
    arnoldi.V.work.set(system.r);
    arnoldi.start();
    problem.rhs[0] = arnoldi.V.norm;
    problem.rhs[1] = 0;
    problem.start();
    this.firstResidual = system.residual;
  }

  step(): Failure | undefined {
    const { system, arnoldi, problem, Z } = this;
    const { V } = arnoldi;
    if (arnoldi.size === this.cycleLength) {
      this.finish();
      system.measure();
      if (!(system.residual > 0 && system.residual < (1 - STAGNATION) * this.firstResidual)) return "breakdown";
      this.restart(false);
    }
    const k = arnoldi.size;
    Z?.reserve(k + 1);
    system.A.apply(system.precondition(V.at(k), Z ? Z.at(k) : V.image), V.work);
    arnoldi.propose();
    if (Number.isNaN(V.norm)) return "non-finite";
    this.norm = Math.max(this.norm, V.originalNorm);
    if (!problem.append()) return "breakdown";
    arnoldi.size++;
    system.residual = problem.residual / system.normOfB;
    return undefined;
  }

  finish(): void {
    const { system, arnoldi } = this;
    const count = this.chooseCoefficients();
    arnoldi.size = 0;
    if (count === 0) return;
    const Z = system.preconditioner && this.Z;
    const basis = Z ?? arnoldi.V;
    basis.combine(this.y, count);
    const step = Z ? Z.work : system.precondition(basis.work, basis.image);
    const { x, unit } = system;
    for (let i = 0; i < x.length; i++) x[i] += unit * step[i];
  }

  /**
   * Sets y, and returns how many columns it uses. On a singular system the last ones buy nothing with a huge y, so
   * then the count is the one with the least sum of residual and rounding error.
   */
  private chooseCoefficients(): number {
    const { size } = this.arnoldi;
    const { rhs, residual } = this.problem;
    this.y = grown(this.y, 2 * size);
    this.minimise(size);
    if (this.noise <= NOTICEABLE_NOISE * this.firstResidual * this.system.normOfB) return size;
    let best = size;
    let least = residual + this.noise;
    let squares = residual * residual;
    for (let count = size - 1; count >= 0; count--) {
      squares += rhs[2 * count] ** 2 + rhs[2 * count + 1] ** 2;
      if (Math.sqrt(squares) > least) break;
      this.minimise(count);
      if (Math.sqrt(squares) + this.noise > least) continue;
      least = Math.sqrt(squares) + this.noise;
      best = count;
    }
    this.minimise(best);
    return best;
  }

  private minimise(count: number): void {
    const { y, norm } = this;
    this.problem.minimise(y, count);
    let squares = 0;
    for (let i = 0; i < 2 * count; i++) squares += (norm * y[i]) ** 2;
    this.noise = Number.EPSILON * Math.sqrt(squares);
  }
}

function factory(isFlexible: boolean, restart = DEFAULT_RESTART): MethodFactory {
  if (restart !== Infinity) checkInteger("restart", restart, 1);
  return (size, precision) => new GeneralisedMinimumResidual(new LinearSystem(size, precision), restart, isFlexible);
}

function solveWithRestarts<T extends FloatArray>(
  isFlexible: boolean,
  A: Operator,
  b: T,
  options: IterationOptions & RestartOptions = {},
): Solution<T> {
  checkOptions(options, [...ITERATION_OPTIONS, "restart"]);
  const { restart, ...others } = options;
  return solveOnce(factory(isFlexible, restart), A, b, others);
}

function workspaceWithRestarts<P extends Precision>(
  isFlexible: boolean,
  size: number,
  options: WorkspaceOptions<P> & RestartOptions = {},
): Workspace<ArrayOf<P>> {
  checkOptions(options, ["precision", "restart"]);
  return createWorkspace(factory(isFlexible, options.restart), size, { precision: options.precision });
}

/**
 * Solves A x = b by restarted GMRES. Neither A nor the preconditioner need be symmetric, and no adjoint is used.
 * An iteration applies each once.
 */
export function gmres<T extends FloatArray>(
  A: Operator,
  b: T,
  options?: IterationOptions & RestartOptions,
): Solution<T> {
  return solveWithRestarts(false, A, b, options);
}

/** {@link gmres} for repeated solves with `size` unknowns. */
export function gmresWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P> & RestartOptions,
): Workspace<ArrayOf<P>> {
  return workspaceWithRestarts(false, size, options);
}

/** Flexible {@link gmres}: for twice the memory, the preconditioner may change at every call, as an inner solve does. */
export function fgmres<T extends FloatArray>(
  A: Operator,
  b: T,
  options?: IterationOptions & RestartOptions,
): Solution<T> {
  return solveWithRestarts(true, A, b, options);
}

/** {@link fgmres} for repeated solves with `size` unknowns. */
export function fgmresWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P> & RestartOptions,
): Workspace<ArrayOf<P>> {
  return workspaceWithRestarts(true, size, options);
}
