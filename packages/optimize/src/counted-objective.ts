import { type AoError, InputError, type Operator } from "@ao/core";
import { checkFunction, checkInteger, checkOperator, describe } from "@ao/core/internal";
import type { Objective } from "./api.js";
import { checkFraction, returnedNumber } from "./checks.js";
import { isFiniteVector } from "./vectors.js";

export const DEFAULT_NOISE = 1e-10;

export type HessianKind = "hessian" | "gaussNewton";

/** A failed solve at a trial point says that the step was too long. Any other error is the caller's to see. */
function rethrowUnlessNumerical(error: unknown): void {
  if ((error as AoError | undefined)?.code !== "numerical") throw error;
}

/** The caller's objective, checked and counted. */
export class CountedObjective {
  readonly size: number;
  readonly noise: number;
  values = 0;
  gradients = 0;
  hessianProducts = 0;
  private readonly objective: Objective;

  constructor(objective: Objective) {
    if (typeof objective !== "object" || objective === null) {
      throw new InputError(`objective is ${describe(objective)}, expected an object with size, value and gradient.`);
    }
    checkInteger("objective.size", objective.size, 0);
    for (const method of ["value", "gradient", "hessian", "gaussNewton"] as const) {
      const member: unknown = Reflect.get(objective, method);
      if (member !== undefined || method === "value" || method === "gradient") {
        checkFunction(`objective.${method}`, member);
      }
    }
    this.objective = objective;
    this.size = objective.size;
    this.noise = objective.noise ?? DEFAULT_NOISE;
    checkFraction("objective.noise", this.noise);
  }

  has(kind: HessianKind): boolean {
    return this.objective[kind] !== undefined;
  }

  value(x: Float64Array): number {
    this.values++;
    return returnedNumber("objective.value", this.objective.value(x));
  }

  /** Returns whether the gradient is finite. */
  gradient(x: Float64Array, out: Float64Array): boolean {
    this.gradients++;
    // A gradient that is returned, or added to `out`, would otherwise pass for zero and so for convergence.
    out.fill(NaN);
    const returned: unknown = this.objective.gradient(x, out);
    if (isFiniteVector(out)) return true;
    if (typeof returned === "object" && returned !== null && returned !== out) {
      throw new InputError(
        `objective.gradient returned ${describe(returned)}, expected it to fill its second argument.`,
      );
    }
    return false;
  }

  /** The value at a trial point, or NaN if it has no finite one. */
  tryValue(x: Float64Array): number {
    if (!isFiniteVector(x)) return NaN;
    try {
      const value = this.value(x);
      return Number.isFinite(value) ? value : NaN;
    } catch (error) {
      rethrowUnlessNumerical(error);
      return NaN;
    }
  }

  /** Returns whether a trial point has a finite gradient. */
  tryGradient(x: Float64Array, out: Float64Array): boolean {
    try {
      return this.gradient(x, out);
    } catch (error) {
      rethrowUnlessNumerical(error);
      return false;
    }
  }

  hessian(kind: HessianKind, x: Float64Array): Operator {
    const hessian = this.objective[kind]?.(x) as Operator;
    checkOperator(`The result of objective.${kind}`, hessian, this.size);
    const apply: Operator["apply"] = (v, out) => {
      this.hessianProducts++;
      hessian.apply(v, out);
    };
    return { rows: this.size, columns: this.size, apply, applyAdjoint: apply };
  }
}
