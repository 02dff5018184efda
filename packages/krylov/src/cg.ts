// Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems" (1952).
import type { FloatArray, IterationOptions, Operator, Precision } from "@ao/core";
import type { ArrayOf, Solution, Workspace, WorkspaceOptions } from "./api.js";
import type { LinearSystem } from "./linear-system.js";
import type { Failure, Method } from "./method.js";
import { QuadraticForm } from "./quadratic-form.js";
import { createWorkspace, solveOnce } from "./workspace.js";

class ConjugateGradients implements Method {
  private readonly system: LinearSystem;
  private readonly p: FloatArray;
  /** Holds M r, and then A p. */
  private readonly product: FloatArray;
  /** rᵀ M r. */
  private readonly weightedResidual: QuadraticForm;
  /** pᵀ A p, with p's length taken in the norm of M⁻¹: its quotients are then those of the preconditioned operator. */
  private readonly curvature: QuadraticForm;
  /** The last step's rᵀ M r, or zero before the first. */
  private rho = NaN;

  constructor(system: LinearSystem) {
    this.system = system;
    this.p = system.newVector();
    this.product = system.newVector();
    this.weightedResidual = new QuadraticForm(system.epsilon);
    this.curvature = new QuadraticForm(system.epsilon);
  }

  restart(isFirst: boolean): void {
    this.rho = 0;
    if (!isFirst) return;
    this.weightedResidual.reset();
    this.curvature.reset();
  }

  step(): Failure | undefined {
    return this.chooseDirection() ?? this.descend();
  }

  private chooseDirection(): Failure | undefined {
    const { system, p, weightedResidual, curvature } = this;
    const z = system.precondition(system.r, this.product);
    let rho = (system.residual * system.normOfB) ** 2;
    if (z !== system.r) {
      weightedResidual.lengthSquared = rho;
      const failure = weightedResidual.evaluate(system.r, z);
      rho = weightedResidual.value;
      // A tiny quotient is no fault here: M rightly spans many orders when A is badly scaled.
      if (failure && !(rho > 0 && rho < Infinity)) return failure;
    }
    if (this.rho === 0) {
      p.set(z);
      curvature.lengthSquared = rho;
    } else {
      const beta = rho / this.rho;
      for (let i = 0; i < p.length; i++) p[i] = z[i] + beta * p[i];
      curvature.lengthSquared = rho + beta * beta * curvature.lengthSquared;
    }
    this.rho = rho;
    return undefined;
  }

  private descend(): Failure | undefined {
    const { system, p, product: Ap, curvature } = this;
    const { x, r } = system;
    system.A.apply(p, Ap);
    const failure = curvature.evaluate(p, Ap);
    if (failure) return failure;
    const alpha = this.rho / curvature.value;
    const stride = alpha * system.unit;
    let squares = 0;
    for (let i = 0; i < x.length; i++) {
      x[i] += stride * p[i];
      const entry = r[i] - alpha * Ap[i];
      r[i] = entry;
      squares += entry * entry;
    }
    system.residual = Math.sqrt(squares) / system.normOfB;
    return undefined;
  }
}

/**
 * Solves A x = b by conjugate gradients. A and the preconditioner must be symmetric and positive definite, or
 * semidefinite with b in A's range. An iteration applies each once.
 */
export function cg<T extends FloatArray>(A: Operator, b: T, options?: IterationOptions): Solution<T> {
  return solveOnce(ConjugateGradients, A, b, options);
}

/** {@link cg} for repeated solves with `size` unknowns. */
export function cgWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P>,
): Workspace<ArrayOf<P>> {
  return createWorkspace(ConjugateGradients, size, options);
}
