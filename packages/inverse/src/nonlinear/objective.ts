// The MAP objective, ½ rᵀ W r + ½ λ² αᵀ Q α for m = μ + X β + Q α. Carrying α beside m is what spares Q⁻¹. As in
// kriging, Xᵀ α = 0 throughout, so αᵀ Q α = αᵀ (m − μ) and β need not be carried.
import { InputError, type Operator } from "@ao/core";
import { addScaled, dot, norm, symmetric, times } from "@ao/core/internal";
import { cg } from "@ao/krylov";
import { OrthonormalColumns } from "@ao/krylov/internal";
import type { Prior } from "@ao/priors";
import { orthonormalizeDrift } from "../drift.js";
import { adjointTimes } from "../operators.js";
import { checkPrior, readDrift, readVector } from "../problem.js";
import type { NonlinearProblem } from "./api.js";
import { type Evaluation, Misfit } from "./misfit.js";

/** How nearly, and with how many products, a start is matched by a field that the prior allows. */
const START_LIMITS = { tolerance: 1e-10, maxIterations: 300 };
/** A start that the drift matches to this relative error is the drift. */
const ROUNDING = 1e-12;
/** An α from another search is kept if it suits this prior and drift to this relative error. */
const SAME = 1e-6;

/** A field, evaluated. */
export interface Point extends Evaluation {
  /** α. */
  readonly dual: Float64Array;
  /** m − μ. */
  readonly offset: Float64Array;
  /** αᵀ Q α. */
  readonly penalty: number;
}

/** A change of m and the change of α that goes with it. */
export interface Step {
  readonly change: Float64Array;
  readonly dual: Float64Array;
}

export function addStep(sum: Step, factor: number, step: Step): void {
  addScaled(sum.change, factor, step.change);
  addScaled(sum.dual, factor, step.dual);
}

/** The step that goes a share of the way from a point to the prior's mean. */
export function towardsMean({ offset, dual }: Point, share = 1): Step {
  return { change: offset.map((entry) => -share * entry), dual: dual.map((entry) => -share * entry) };
}

/** The objective's value. */
export const costOf = (point: Point, lambda: number): number => (point.squaredMisfit + lambda ** 2 * point.penalty) / 2;

export class Objective extends Misfit {
  readonly prior: Prior;
  readonly mean: Float64Array;
  /** The columns of X. */
  readonly drift: readonly Float64Array[];
  /** The data that the drift leaves free. */
  readonly freeCount: number;
  /** An orthonormal basis of the drift, and the map from its coordinates to β. */
  private readonly span: OrthonormalColumns;
  private readonly mixture;

  constructor(problem: NonlinearProblem) {
    super(problem, ["prior", "drift"]);
    const { prior } = problem;
    const { parameterCount, dataCount } = this.model;
    checkPrior((this.prior = prior));
    if (prior.size !== parameterCount) {
      throw new InputError(`prior.size is ${prior.size}, expected the model's parameterCount, ${parameterCount}.`);
    }
    this.mean = readVector("prior.mean", prior.mean, prior.size);
    this.drift = readDrift(problem.drift, prior.size);
    this.freeCount = dataCount - this.drift.length;
    this.span = new OrthonormalColumns(prior.size);
    this.mixture = orthonormalizeDrift(this.drift, this.span);
  }

  at(parameters: Float64Array, dual: Float64Array): Point {
    const offset = parameters.map((value, i) => value - this.mean[i]);
    return { ...this.evaluate(parameters), dual, offset, penalty: dot(dual, offset) };
  }

  moved({ parameters, dual }: Point, step: Step, length = 1): Point {
    return this.at(
      parameters.map((value, i) => value + length * step.change[i]),
      dual.map((value, i) => value + length * step.dual[i]),
    );
  }

  /** The start and its α, which takes a solve with Q unless it is known. If that falls short, so does the start. */
  startAt(start: Float64Array, known?: Float64Array): Point {
    const { covariance, precision, size } = this.prior;
    const offset = start.map((value, i) => value - this.mean[i]);
    const target = this.withoutDrift(offset.slice());
    if (norm(target) <= ROUNDING * norm(start)) return this.at(start, new Float64Array(size));
    const projected = (A: Operator): Operator =>
      symmetric(size, (x, out) => out.set(this.withoutDrift(times(A, this.withoutDrift(Float64Array.from(x))))));
    const Q = projected(covariance);
    if (known) {
      const error = times(Q, known).map((entry, i) => entry - target[i]);
      const drifting = this.withoutDrift(known.slice()).map((entry, i) => entry - known[i]);
      if (norm(error) <= SAME * norm(target) && norm(drifting) <= SAME * norm(known)) return this.at(start, known);
    }
    const solved = cg(Q, target, { ...START_LIMITS, preconditioner: precision && projected(precision) });
    const dual = solved.stats.residual < 1 ? this.withoutDrift(solved.x) : new Float64Array(size);
    const reached = times(Q, dual);
    return this.at(
      start.map((value, i) => value - target[i] + reached[i]),
      dual,
    );
  }

  /** β. */
  driftCoefficients({ offset, dual }: Point): Float64Array {
    const along = new Float64Array(this.drift.length);
    if (along.length === 0) return along;
    const trend = offset.slice();
    addScaled(trend, -1, times(this.prior.covariance, dual));
    this.span.vectors.project(trend, along);
    return adjointTimes(this.mixture, along);
  }

  private withoutDrift(x: Float64Array): Float64Array {
    for (const field of this.span.vectors.list()) addScaled(x, -dot(field, x), field);
    return x;
  }
}
