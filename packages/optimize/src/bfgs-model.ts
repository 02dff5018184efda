import { dot, scaleInPlace } from "@ao/core/internal";
import type { Descent } from "./descent.js";
import { QuadraticModel } from "./quadratic-model.js";
import { type Failure, failureOfNorm } from "./run.js";
import { SecantPairs } from "./secant-pairs.js";

/** The model's products cost no evaluation, so its systems are solved well. */
const TOLERANCE = 1e-8;

/** The model whose matrix is the limited-memory BFGS one, grown from a multiple of the inner product's M. */
export class BfgsModel extends QuadraticModel {
  private readonly pairs: SecantPairs;
  private readonly maxInnerIterations: number;

  constructor(run: Descent, memory: number) {
    super(run);
    this.pairs = new SecantPairs(run.objective.size, memory);
    // M⁻¹ B has at most 2 · memory + 1 distinct eigenvalues. Twice that allows for rounding.
    this.maxInnerIterations = 4 * memory + 2;
  }

  advance(radius: number): Failure {
    const { run, pairs } = this;
    let failure: Failure = pairs.isEmpty ? "breakdown" : this.propose(radius);
    // Only a Wolfe step is sure to give a pair that the matrix can take in.
    failure ??= run.searchWolfe(1, { maxStep: this.reach(radius) });
    if (failure && failure !== "aborted" && failure !== "indefinite") {
      // There are no pairs, or they may be to blame.
      pairs.clear();
      this.length = 1;
      this.decrease = NaN;
      failure = failureOfNorm(run.aimDownhill(run.metric.inverse));
      failure ??= run.searchWolfe(radius === Infinity ? 1 : radius, { maxStep: radius });
    }
    if (!failure) pairs.add(run.lastStep, run.gradientChange);
    return failure;
  }

  private propose(radius: number): Failure {
    const { run, pairs } = this;
    const { matrix, inverse } = run.metric;
    const scale = pairs.fitScale(inverse);
    pairs.newtonStep(inverse, scale, run.gradient, run.direction);
    this.length = run.metric.norm(run.direction);
    this.decrease = -dot(run.gradient, run.direction) / 2;
    if (scale < 0 || this.length < 0) return "indefinite";
    if (this.length <= radius) return undefined;
    const options = { radius, tolerance: TOLERANCE, maxIterations: this.maxInnerIterations, preconditioner: inverse };

    const [fullDecrease, fraction] = [this.decrease, radius / this.length];
    const failure = this.solve(pairs.hessian(matrix, scale), options);
    // The whole step, cut down to the radius, is a rival. It wins where B is too ill-conditioned for CG.
    const rivalDecrease = fullDecrease * fraction * (2 - fraction);
    if (!failure && this.decrease >= rivalDecrease && this.decrease <= fullDecrease) return undefined;
    pairs.newtonStep(inverse, scale, run.gradient, run.direction);
    scaleInPlace(run.direction, fraction);
    this.length = radius;
    this.decrease = rivalDecrease;
    return undefined;
  }
}
