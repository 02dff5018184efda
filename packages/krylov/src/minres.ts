// Paige and Saunders, "Solution of sparse indefinite systems of linear equations" (1975): the Lanczos process, with
// Givens rotations that turn its tridiagonal matrix into a triangle R, column (epsilon, delta, gamma) by column.
import type { ArrayOf, FloatArray, IterationOptions, Operator, Precision } from "@ao/core";
import type { Solution, Workspace, WorkspaceOptions } from "./api.js";
import { LinearSystem } from "./linear-system.js";
import type { Failure, Method, MethodFactory } from "./method.js";
import { LanczosProcess } from "./lanczos-process.js";
import { createWorkspace, solveOnce } from "./workspace.js";

/** An operator counts as singular once its condition number is this fraction of 1 / ε. */
const SINGULAR_FRACTION = 0.1;
/** An iterate is worth saving as a least-squares solution once ‖A r‖ / (‖A‖ ‖r‖) is below this. */
const NEARLY_STATIONARY = 1e-2;

class MinimumResidual implements Method {
  readonly system: LinearSystem;
  private readonly lanczos: LanczosProcess;
  /** The last two search directions: columns of V R⁻¹. */
  private w: FloatArray;
  private olderW: FloatArray;
  /** Their inner products in the norm of M⁻¹. ‖A‖ ‖w‖ is a lower bound on the condition number. */
  private wSquared = NaN;
  private olderWSquared = NaN;
  private wTimesOlderW = NaN;
  /** The last rotation. */
  private cosine = NaN;
  private sine = NaN;
  /** The next column of R, as far as the rotations so far decide it. */
  private deltaBar = NaN;
  private epsilon = NaN;
  /** The residual in the norm of M. */
  private phiBar = NaN;
  /** Rounding makes x diverge on a singular system with no solution, so its best least-squares iterate is kept. */
  private readonly leastSquares: FloatArray;
  private leastStationarity = NaN;
  private isStarted = false;

  constructor(system: LinearSystem) {
    this.system = system;
    this.lanczos = new LanczosProcess(system);
    this.w = system.newVector();
    this.olderW = system.newVector();
    this.leastSquares = system.newVector();
  }

  restart(isFirst: boolean): void {
    if (isFirst) this.lanczos.forgetOperator();
    this.isStarted = false;
  }

  step(): Failure | undefined {
    return (this.isStarted ? undefined : this.start()) ?? this.lanczos.extend() ?? this.advance();
  }

  private start(): Failure | undefined {
    const failure = this.lanczos.start();
    this.isStarted = true;
    this.w.fill(0);
    this.olderW.fill(0);
    this.wSquared = this.olderWSquared = this.wTimesOlderW = 0;
    this.cosine = -1;
    this.sine = this.deltaBar = this.epsilon = 0;
    this.phiBar = this.lanczos.beta;
    this.leastStationarity = NEARLY_STATIONARY;
    return failure;
  }

  private advance(): Failure | undefined {
    const { system, lanczos, epsilon, w, olderW: newW } = this;
    const { alpha, beta, norm, v, next } = lanczos;
    const { x, r } = system;
    const delta = this.cosine * this.deltaBar + this.sine * alpha;
    const gammaBar = this.sine * this.deltaBar - this.cosine * alpha;
    const gamma = Math.sqrt(gammaBar * gammaBar + beta * beta);
    this.epsilon = this.sine * beta;
    this.deltaBar = -this.cosine * beta;

    const stationarity = Math.sqrt(gammaBar * gammaBar + this.deltaBar * this.deltaBar) / norm;
    if (stationarity < this.leastStationarity) {
      this.leastStationarity = stationarity;
      this.leastSquares.set(x);
    }
    const overlap = delta * this.wSquared + epsilon * this.wTimesOlderW;
    const olderOverlap = delta * this.wTimesOlderW + epsilon * this.olderWSquared;
    const wSquared = (1 + delta * overlap + epsilon * olderOverlap) / (gamma * gamma);
    if (!(norm * Math.sqrt(Math.abs(wSquared)) * system.epsilon < SINGULAR_FRACTION)) {
      if (this.leastStationarity < NEARLY_STATIONARY) x.set(this.leastSquares);
      return "breakdown";
    }
    this.olderWSquared = this.wSquared;
    this.wSquared = wSquared;
    this.wTimesOlderW = -overlap / gamma;

    this.cosine = gammaBar / gamma;
    this.sine = beta / gamma;
    const phi = this.cosine * this.phiBar;
    this.phiBar *= this.sine;

    // phiBar is in the wrong norm to stop on, so the residual itself is carried along.
    const inverseGamma = 1 / gamma;
    const stride = phi * system.unit;
    const kept = this.sine * this.sine;
    const removed = phi * inverseGamma;
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      const direction = (v[i] - epsilon * newW[i] - delta * w[i]) * inverseGamma;
      newW[i] = direction;
      x[i] += stride * direction;
      const entry = kept * r[i] - removed * next[i];
      r[i] = entry;
      squares += entry * entry;
    }
    this.olderW = w;
    this.w = newW;
    system.residual = Math.sqrt(squares) / system.normOfB;
    return undefined;
  }
}

const create: MethodFactory = (size, precision) => new MinimumResidual(new LinearSystem(size, precision));

/**
 * Solves A x = b by MINRES. A must be symmetric, and may be indefinite, or singular with b in its range. The
 * preconditioner must be symmetric and positive definite. An iteration applies each once.
 */
export function minres<T extends FloatArray>(A: Operator, b: T, options?: IterationOptions): Solution<T> {
  return solveOnce(create, A, b, options);
}

/** {@link minres} for repeated solves with `size` unknowns. */
export function minresWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P>,
): Workspace<ArrayOf<P>> {
  return createWorkspace(create, size, options);
}
