import type { Operator } from "@ao/core";
import { type SteihaugOptions, type SteihaugWorkspace, steihaugWorkspace } from "@ao/krylov";
import type { Descent } from "./descent.js";
import type { Failure } from "./run.js";

/** A quadratic model of the objective about the iterate. */
export abstract class QuadraticModel {
  /** The length of the model's step, which is the run's direction, in the trust region's norm. */
  length = NaN;
  /** What the model expects that step to take off the value, or NaN if it offers only a direction. */
  decrease = NaN;
  protected readonly run: Descent;
  private readonly solver: SteihaugWorkspace;

  constructor(run: Descent) {
    this.run = run;
    this.solver = steihaugWorkspace(run.objective.size);
  }

  /** Moves the run along the model's step, and no further than `radius`. */
  abstract advance(radius: number): Failure;

  /** The multiple of the step that reaches the boundary. */
  protected reach(radius: number): number {
    return radius > this.length ? radius / this.length : 1;
  }

  /** Writes the truncated conjugate gradient step into the run's direction. */
  protected solve(hessian: Operator, options: SteihaugOptions): Failure {
    const { run, solver } = this;
    // The search that follows tests the step itself, so its true residual is not worth another product.
    const stats = solver.solve(hessian, run.gradient, { ...options, residuals: "estimate" });
    const { status, iterations, ending, norm, decrease } = stats;
    if (status === "aborted" || status === "non-finite") return status;
    // Either shows that the preconditioner is not positive definite.
    if (iterations === 0 || (status === "indefinite" && ending === "interior")) return "indefinite";
    for (let i = 0; i < solver.x.length; i++) run.direction[i] = -solver.x[i];
    this.length = norm;
    this.decrease = decrease;
    return undefined;
  }
}
