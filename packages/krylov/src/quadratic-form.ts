import type { FloatArray } from "@ao/core";
import type { Failure } from "./method.js";
import { dotInto, Scalar } from "./vectors.js";

/** How many rounding errors below zero a semidefinite operator's form may come out. */
const ROUNDING_MARGIN = 100;

/** vᵀ S v for an operator S that should be positive, judged against the largest Rayleigh quotient seen so far. */
export class QuadraticForm extends Scalar {
  /** The squared length of v, which the caller sets before `evaluate`. */
  lengthSquared = NaN;
  private largestQuotient = NaN;
  private readonly epsilon: number;

  constructor(epsilon: number) {
    super();
    this.epsilon = epsilon;
  }

  /** Forgets the operator's scale. */
  reset(): void {
    this.largestQuotient = 0;
  }

  /** Sets `value`. One that is zero to rounding is a breakdown, and one clearly below zero shows S to be indefinite. */
  evaluate(v: FloatArray, Sv: FloatArray): Failure | undefined {
    dotInto(this, v, Sv);
    return this.judge();
  }

  /** As `evaluate`, for a `value` that the caller has set. */
  judge(): Failure | undefined {
    if (!Number.isFinite(this.value)) return "non-finite";
    if (this.value === 0) return "breakdown";
    const quotient = this.value / this.lengthSquared;
    this.largestQuotient = Math.max(this.largestQuotient, quotient);
    if (quotient > Number.EPSILON * this.largestQuotient) return undefined;
    return quotient < -ROUNDING_MARGIN * this.epsilon * this.largestQuotient ? "indefinite" : "breakdown";
  }
}
