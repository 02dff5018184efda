import { InputError, type Operator } from "@ao/core";
import { addScaled, checkInteger, dot, scaleInPlace } from "@ao/core/internal";
import type { MinimizeOptions, Preconditioner } from "./api.js";
import type { Descent } from "./descent.js";
import { type Forcing, forcingSequence } from "./forcing.js";
import { QuadraticModel } from "./quadratic-model.js";
import type { Failure } from "./run.js";

export const NEWTON_OPTIONS = ["preconditioner", "forcing", "maxInnerIterations", "gaussNewtonIterations"] as const;

/** The options of {@link newtonCg}. */
export interface NewtonOptions extends MinimizeOptions {
  /** Preconditions the conjugate gradients, and sets the norm of their tolerance and of a trust region. */
  preconditioner?: Preconditioner;
  /** How accurately each Newton system is solved; "square-root" by default. */
  forcing?: Forcing;
  /** The most conjugate gradient iterations in one step; ten times the size by default. */
  maxInnerIterations?: number;
  /** How many of the first steps use `gaussNewton`. By default none do, or all (Infinity) if there is no `hessian`. */
  gaussNewtonIterations?: number;
}

/** The model whose matrix is the objective's Hessian, or its Gauss-Newton matrix. */
export class NewtonModel extends QuadraticModel {
  private readonly forcing: (residual: number) => number;
  private readonly maxInnerIterations: number | undefined;
  private readonly gaussNewtonIterations: number;
  /** A direction p with pᵀ H p ≤ 0, that number (NaN if there is none), and how many directions came before it. */
  private readonly downward = this.run.newVector();
  private downwardCurvature = NaN;
  private upwardProducts = 0;

  constructor(run: Descent, options: NewtonOptions) {
    super(run);
    const [hasHessian, hasGaussNewton] = [run.objective.has("hessian"), run.objective.has("gaussNewton")];
    if (!hasHessian && !hasGaussNewton) {
      throw new InputError("objective has neither hessian nor gaussNewton, expected one of them for Newton steps.");
    }
    const { forcing = "square-root", maxInnerIterations, gaussNewtonIterations = hasHessian ? 0 : Infinity } = options;
    if (maxInnerIterations !== undefined) checkInteger("maxInnerIterations", maxInnerIterations, 1);
    if (gaussNewtonIterations !== Infinity) checkInteger("gaussNewtonIterations", gaussNewtonIterations, 0);
    if ((gaussNewtonIterations > 0 && !hasGaussNewton) || (gaussNewtonIterations < Infinity && !hasHessian)) {
      const expected = hasHessian ? "0 for an objective with no gaussNewton" : "Infinity for one with no hessian";
      throw new InputError(`gaussNewtonIterations is ${gaussNewtonIterations}, expected ${expected}.`);
    }
    this.forcing = forcingSequence(forcing, run.tolerance);
    this.maxInnerIterations = maxInnerIterations;
    this.gaussNewtonIterations = gaussNewtonIterations;
  }

  advance(radius: number): Failure {
    const { run } = this;
    const kind = run.iterations < this.gaussNewtonIterations ? "gaussNewton" : "hessian";
    const hessian = run.objective.hessian(kind, run.x);
    this.upwardProducts = 0;
    this.downwardCurvature = NaN;
    const failure = this.solve(radius === Infinity ? this.watched(hessian) : hessian, {
      radius,
      tolerance: this.forcing(run.residual),
      maxIterations: this.maxInnerIterations,
      preconditioner: run.preconditionerHere(hessian) ?? run.metric.inverse,
      signal: run.signal,
    });
    if (failure) return failure;
    return this.downwardCurvature <= 0 ? this.followDownwardCurve() : run.backtrack(this.reach(radius));
  }

  /** The same operator, made to note the first vector along which it does not curve upward. */
  private watched(hessian: Operator): Operator {
    const apply: Operator["apply"] = (p, out) => {
      hessian.apply(p, out);
      if (this.downwardCurvature <= 0) return;
      const curvature = dot(p, out);
      if (curvature > 0) this.upwardProducts++;
      else {
        this.downwardCurvature = curvature;
        this.downward.set(p);
      }
    };
    return { rows: hessian.rows, columns: hessian.columns, apply };
  }

  /**
   * With no boundary to go to, CG stops short of the direction of negative curvature, and steps without it crawl along
   * curved valleys. So add the step that CG would have taken had the curvature been as far above zero.
   */
  private followDownwardCurve(): Failure {
    const { run, downward } = this;
    const stride = dot(run.gradient, downward) / this.downwardCurvature;
    const slopeBefore = dot(run.gradient, run.direction);
    if (Number.isFinite(stride)) {
      if (this.upwardProducts === 0) run.direction.fill(0);
      addScaled(run.direction, stride, downward);
    } else if (this.upwardProducts === 0) scaleInPlace(run.direction, 1 / this.length);
    // Exact if there was one direction, and otherwise good enough to set a first radius.
    this.length *= dot(run.gradient, run.direction) / slopeBefore;
    this.decrease = NaN;
    return run.searchWolfe(1, {});
  }
}
