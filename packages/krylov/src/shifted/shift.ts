import type { Complex, IterationStatus } from "@ao/core";
import { Stats } from "../limits.js";
import { type Columns, ProjectedProblem } from "../projected-problem.js";
import { grown, modulusInto, Scalar } from "../vectors.js";
import type { SearchSpace } from "./search-space.js";

/** The rounding error of a column of M Z = V H̄, relative to its length. */
const COLUMN_ROUNDING = 2 * Number.EPSILON;

class OneShiftStats extends Stats {
  projected = NaN;
  gap = NaN;
}

/** One shifted system's small problem and progress, for a right-hand side of length 1. */
export class Shift implements Columns {
  /** Re σ and Im σ. */
  readonly sigma: Float64Array;
  readonly problem: ProjectedProblem = new ProjectedProblem(this);
  readonly stats = new OneShiftStats();
  /** The solution's coefficients on the first `count` vectors of Z. */
  y: Float64Array = new Float64Array();
  count = 0;
  /** What the bases before the last restart gave the solution, if `hasPast`. */
  past: Float64Array = new Float64Array();
  hasPast = false;
  isActive = false;
  /** The projected residual at which it is next judged. */
  target = NaN;
  /** How much of the last examined column is new, relative to the terms that it is the sum of. */
  novelty = NaN;
  private pastGap = NaN;
  private readonly space: SearchSpace;
  private readonly factor = new Float64Array(2);
  private readonly modulus = new Scalar();

  constructor(space: SearchSpace, { re, im }: Complex) {
    this.space = space;
    this.sigma = Float64Array.of(re, im);
  }

  fetch(k: number): Float64Array {
    return this.space.shiftedColumn(k, this.sigma, this.factor);
  }

  start(): void {
    const { problem, stats } = this;
    problem.rhs[0] = stats.projected = 1;
    problem.rhs[1] = stats.iterations = stats.gap = this.pastGap = this.count = 0;
    problem.start();
    this.hasPast = false;
    this.isActive = true;
  }

  /** Sets `novelty` for the column that has been proposed. */
  examine(): void {
    const { space, problem, factor } = this;
    problem.examine();
    space.factor(problem.size, this.sigma, factor);
    this.novelty = problem.distance / (1 + (Math.abs(factor[0]) + Math.abs(factor[1])) * space.lengths[problem.size]);
  }

  stop(status: IterationStatus): void {
    this.stats.status = status;
    this.isActive = false;
  }

  /** Sets y and its stats: those of the residual along `direction` if there is one and it can be, or else the least. */
  solve(direction: Float64Array | undefined): boolean {
    const { problem, stats, modulus } = this;
    const count = (this.count = problem.size);
    const y = (this.y = grown(this.y, 2 * count + 2));
    let isAlong = false;
    if (direction) {
      for (let i = 0; i < 2 * count + 2; i++) y[i] = problem.rhs[i];
      problem.solveAlong(y, direction);
      modulusInto(modulus, y, 2 * count);
      stats.projected = modulus.value;
      isAlong = modulus.value * Number.EPSILON < 1;
    }
    if (!isAlong) {
      problem.minimise(y, count);
      stats.projected = problem.residual;
    }
    this.boundGap();
    return isAlong;
  }

  /** After `solve` along the new basis's first vector, or when it has stopped: y has been added to `past`. */
  restart(): void {
    const { problem, y, count } = this;
    this.hasPast = true;
    this.count = 0;
    if (!this.isActive) return;
    this.pastGap = this.stats.gap;
    problem.rhs[0] = y[2 * count];
    problem.rhs[1] = y[2 * count + 1];
    problem.start();
  }

  /** Equation (23) of Saibaba, Bakhos and Kitanidis (2013), with each εₖ measured and rounding added. */
  private boundGap(): void {
    const { space, modulus, factor } = this;
    let gap = this.pastGap;
    for (let k = 0; k < this.count; k++) {
      space.factor(k, this.sigma, factor);
      const weight = Math.abs(factor[0]) + Math.abs(factor[1]);
      modulusInto(modulus, this.y, 2 * k);
      gap += modulus.value * space.innerResiduals[k] + modulus.value * weight * space.lengths[k] * COLUMN_ROUNDING;
    }
    this.stats.gap = gap;
  }
}
