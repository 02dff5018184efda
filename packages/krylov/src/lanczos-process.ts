import type { FloatArray } from "@ao/core";
import type { LinearSystem } from "./linear-system.js";
import type { Failure } from "./method.js";
import { QuadraticForm } from "./quadratic-form.js";
import { dotInto, Scalar } from "./vectors.js";

/**
 * The preconditioned Lanczos recurrence, a column at a time: A vₖ = βₖ uₖ₋₁ + αₖ uₖ + βₖ₊₁ uₖ₊₁, with v = M u and
 * uᵀv = 1.
 */
export class LanczosProcess {
  /** vₖ. */
  readonly v: FloatArray;
  /** βₖ₊₁ uₖ₊₁. */
  next: FloatArray;
  /** αₖ. */
  alpha = NaN;
  /** βₖ₊₁. */
  beta = NaN;
  /** The longest column so far: a lower bound on the norm of the preconditioned operator. */
  norm = NaN;
  private readonly system: LinearSystem;
  /** βₖ uₖ. */
  private current: FloatArray;
  /** βₖ, or zero before the first column. */
  private lastBeta = NaN;
  /** Holds M `next` between columns, and A v during one. */
  private readonly product: FloatArray;
  private readonly diagonal = new Scalar();
  private readonly betaSquared: QuadraticForm;

  constructor(system: LinearSystem) {
    this.system = system;
    this.v = system.newVector();
    this.next = system.newVector();
    this.current = system.newVector();
    this.product = system.newVector();
    this.betaSquared = new QuadraticForm(system.epsilon);
  }

  forgetOperator(): void {
    this.norm = 0;
    this.betaSquared.reset();
  }

  /** Starts from the system's residual, whose norm under M it leaves in `beta`. */
  start(): Failure | undefined {
    const { system } = this;
    this.next.set(system.r);
    this.current.fill(0);
    this.lastBeta = 0;
    this.betaSquared.lengthSquared = (system.residual * system.normOfB) ** 2;
    return this.measureNext();
  }

  /** Computes the next column. Breaks down if the last one exhausted the Krylov space. */
  extend(): Failure | undefined {
    const { system, v, product, beta, lastBeta, next: current, current: next } = this;
    if (beta === 0) return "breakdown";
    const z = system.preconditioner ? product : current;
    const inverseBeta = 1 / beta;
    for (let i = 0; i < v.length; i++) v[i] = z[i] * inverseBeta;
    system.A.apply(v, product);
    // Taking alpha after the older vector is removed keeps the basis closer to orthogonal.
    const olderShare = lastBeta === 0 ? 0 : beta / lastBeta;
    for (let i = 0; i < v.length; i++) next[i] = product[i] - olderShare * next[i];
    dotInto(this.diagonal, v, next);
    const alpha = this.diagonal.value;
    const share = alpha * inverseBeta;
    let squares = 0;
    for (let i = 0; i < v.length; i++) {
      const entry = next[i] - share * current[i];
      next[i] = entry;
      squares += entry * entry;
    }
    this.current = current;
    this.next = next;
    this.alpha = alpha;
    this.lastBeta = beta;
    this.betaSquared.lengthSquared = squares;
    const failure = this.measureNext();
    const above = lastBeta === 0 ? 0 : beta;
    this.norm = Math.max(this.norm, Math.sqrt(above * above + alpha * alpha + this.beta * this.beta));
    return failure;
  }

  /** Sets `beta`, given the squared length of `next`. */
  private measureNext(): Failure | undefined {
    const { betaSquared, next } = this;
    const z = this.system.precondition(next, this.product);
    if (z === next) betaSquared.value = betaSquared.lengthSquared;
    else if (betaSquared.evaluate(next, z) === "indefinite") return "indefinite";
    if (!Number.isFinite(betaSquared.value)) return "non-finite";
    this.beta = Math.sqrt(Math.max(betaSquared.value, 0));
    return undefined;
  }
}
