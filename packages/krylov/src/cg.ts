// Hestenes and Stiefel, "Methods of conjugate gradients for solving linear systems" (1952).
import type { ArrayOf, FloatArray, IterationOptions, Operator, Precision } from "@ao/core";
import type { Solution, Workspace, WorkspaceOptions } from "./api.js";
import { LinearSystem } from "./linear-system.js";
import type { Failure, Method, MethodFactory } from "./method.js";
import { QuadraticForm } from "./quadratic-form.js";
import { createStore, type Store } from "./store.js";
import { createWorkspace, solveOnce } from "./workspace.js";

class ConjugateGradients implements Method {
  readonly system: LinearSystem;
  private readonly store: Store;
  private readonly p: FloatArray;
  /** Holds M r, and then A p. */
  private readonly product: FloatArray;
  /** rᵀ M r. */
  private readonly weightedResidual: QuadraticForm;
  /** pᵀ A p, with p's length taken in the norm of M⁻¹: its quotients are then those of the preconditioned operator. */
  private readonly curvature: QuadraticForm;
  /** The last step's rᵀ M r, or zero before the first. */
  private rho = NaN;

  constructor(size: number, precision: Precision) {
    this.store = createStore<FloatArray>(precision === "float32" ? Float32Array : Float64Array, size, 4);
    const system = new LinearSystem(size, precision, this.store);
    this.system = system;
    [, , this.p, this.product] = this.store.vectors;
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
    const { system, store, p, weightedResidual, curvature } = this;
    const z = system.precondition(system.r, this.product);
    let rho = (system.residual * system.normOfB) ** 2;
    if (z !== system.r) {
      weightedResidual.lengthSquared = rho;
      store.dot(system.r, z);
      rho = weightedResidual.value = store.scalars[0];
      const failure = weightedResidual.judge();
      // A tiny quotient is no fault here: M rightly spans many orders when A is badly scaled.
      if (failure && !(rho > 0 && rho < Infinity)) return failure;
    }
    if (this.rho === 0) {
      p.set(z);
      curvature.lengthSquared = rho;
    } else {
      const beta = rho / this.rho;
      store.scalars[0] = beta;
      store.turn(p, z);
      curvature.lengthSquared = rho + beta * beta * curvature.lengthSquared;
    }
    this.rho = rho;
    return undefined;
  }

  private descend(): Failure | undefined {
    const { system, store, p, product: Ap, curvature } = this;
    const { scalars } = store;
    system.A.apply(p, Ap);
    store.dot(p, Ap);
    curvature.value = scalars[0];
    const failure = curvature.judge();
    if (failure) return failure;
    scalars[0] = this.rho / curvature.value;
    scalars[1] = scalars[0] * system.unit;
    store.descend(system.x, system.r, p, Ap);
    system.residual = Math.sqrt(scalars[0]) / system.normOfB;
    return undefined;
  }
}

const create: MethodFactory = (size, precision) => new ConjugateGradients(size, precision);

/**
 * Solves A x = b by conjugate gradients. A and the preconditioner must be symmetric and positive definite, or
 * semidefinite with b in A's range. An iteration applies each once.
 */
export function cg<T extends FloatArray>(A: Operator, b: T, options?: IterationOptions): Solution<T> {
  return solveOnce(create, A, b, options);
}

/** {@link cg} for repeated solves with `size` unknowns. */
export function cgWorkspace<P extends Precision = "float64">(
  size: number,
  options?: WorkspaceOptions<P>,
): Workspace<ArrayOf<P>> {
  return createWorkspace(create, size, options);
}
