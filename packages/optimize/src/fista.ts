// Beck and Teboulle, "A fast iterative shrinkage-thresholding algorithm for linear inverse problems" (2009), with the
// steps that may grow of Scheinberg, Goldfarb and Bai (2014) and the restarts of O'Donoghue and Candès (2015).
import { InputError } from "@ao/core";
import { addScaled, checkBoolean, checkOptions, checkPositive, describe, dot, scaleInPlace } from "@ao/core/internal";
import type { InnerProduct, MinimizeOptions, Minimum, Objective } from "./api.js";
import { returnedNumber } from "./checks.js";
import type { Penalty } from "./penalties.js";
import { type Failure, failureOfNorm, MINIMIZE_OPTIONS, Run } from "./run.js";
import { combine, isFiniteVector, largestMagnitude, rootOfDot } from "./vectors.js";

const MAX_BACKTRACKS = 100;
/** Backtracking multiplies the step by a factor between these. */
const [SHARPEST_CUT, MILDEST_CUT] = [0.1, 0.5];
/** A step that used less than `SLACK` of its allowance is followed by one `GROWTH` times as long. */
const [SLACK, GROWTH] = [0.5, 1.1];
/** Until the first cut the step is only a guess, and grows by up to this factor. */
const FIRST_GROWTH = 100;
/** Where bounds hold x still, no step is too long, and one that went on growing would overflow. */
const LONGEST_PULL = 1e150;

/** The options of {@link fista}. */
export interface FistaOptions extends MinimizeOptions {
  /** The first step size, ideally 1 / L for a gradient with Lipschitz constant L in the inner product. */
  step?: number;
  /** Whether the step size adapts to the objective; true by default. If not, `step` is needed. */
  backtracking?: boolean;
  /** Whether to drop the momentum when it points uphill; true by default. */
  restart?: boolean;
  /** Whether to use momentum; true by default. Without it the method is ISTA, and the value never rises. */
  accelerate?: boolean;
}

class Fista extends Run {
  private readonly penalty: Penalty;
  private readonly innerProduct: InnerProduct | undefined;
  private readonly backtracking: boolean;
  private readonly restart: boolean;
  private readonly accelerate: boolean;
  /** The step size to try next. */
  private step: number;
  /** The step size that led to x. */
  private usedStep = NaN;
  private hasCut = false;
  /** The paper's t. Zero or one means no momentum. */
  private momentum = 0;

  /** The point that a step starts from, with f and its gradient there. */
  private readonly y = this.newVector();
  private valueAtY = NaN;
  private readonly gradientAtY = this.newVector();
  /** Whether those three are at x. */
  private isYAtX = false;
  /** y − step · M⁻¹ ∇f(y), and its image under the proximal map. */
  private readonly forward = this.newVector();
  private trial = this.newVector();
  private trialValue = NaN;
  private readonly trialGradient = this.newVector();
  private hasTrialGradient = false;
  /** trial − y, and M times it. */
  private readonly move = this.newVector();
  private readonly weightedMove = this.newVector();
  /** x's own `forward` less x. Times M / usedStep, it is a subgradient of h at x. */
  private readonly pull = this.newVector();
  /** Whether `gradientNorm` is that of a subgradient at x, and not the estimate from y. */
  private isCertified = false;
  /** Whether x is the last trial, so that the objective was last evaluated there. */
  private isTrialAtX = false;

  constructor(objective: Objective, penalty: Penalty, options: FistaOptions) {
    super(objective, options, 10_000);
    const { step, backtracking = true, restart = true, accelerate = true } = options;
    if (typeof penalty?.value !== "function" || typeof penalty.proximal !== "function") {
      throw new InputError(`penalty is ${describe(penalty)}, expected an object with value and proximal.`);
    }
    for (const [name, flag] of Object.entries({ backtracking, restart, accelerate })) checkBoolean(name, flag);
    if (step !== undefined || !backtracking) checkPositive("step", step as number);
    this.penalty = penalty;
    this.innerProduct = options.innerProduct;
    this.step = step ?? NaN;
    this.backtracking = backtracking;
    this.restart = restart;
    this.accelerate = accelerate;
  }

  minimize(): Minimum {
    const status = this.iterate(() => this.advance());
    if (this.iterations === 0) return this.result(status);
    this.certify();
    return this.result(this.residual <= this.tolerance ? "converged" : status);
  }

  protected begin(): Failure {
    const { x, objective, metric } = this;
    if (this.penaltyAt(x) === Infinity) {
      this.forward.set(x);
      // As the step size vanishes, the proximal map becomes the projection onto the points allowed.
      this.applyProximal(Number.EPSILON ** 2, x);
      if (!isFiniteVector(x)) return "non-finite";
    }
    this.y.set(x);
    this.valueAtY = this.startValue = objective.value(this.y);
    this.value = this.valueAtY + this.penaltyAt(x);
    if (!Number.isFinite(this.value) || !objective.gradient(this.y, this.gradientAtY)) return "non-finite";
    this.isYAtX = true;
    const smoothNorm = metric.dualNorm(this.gradientAtY);
    if (failureOfNorm(smoothNorm)) return failureOfNorm(smoothNorm);
    if (Number.isNaN(this.step)) this.step = smoothNorm > 0 ? 1 / smoothNorm : 1;
    let length = this.propose();
    // With no gradient to size it by, the step may be too short to move x at all, which would pass for convergence.
    while (smoothNorm === 0 && length === 0 && this.backtracking && this.step < LONGEST_PULL) {
      this.step *= FIRST_GROWTH;
      length = this.propose();
    }
    if (failureOfNorm(length)) return failureOfNorm(length);
    this.gradientNorm = length / this.step;
    // The start may minimise f and yet be far from minimising f + h.
    this.referenceNorm ??= Math.max(smoothNorm, this.gradientNorm);
    return undefined;
  }

  protected override hasConverged(): boolean {
    if (this.iterations === 0) return this.referenceNorm === 0;
    if (super.hasConverged()) this.certify();
    return super.hasConverged();
  }

  private advance(): Failure {
    let failure: Failure;
    for (let cuts = 0; cuts < MAX_BACKTRACKS; cuts++) {
      if (this.signal?.aborted) return "aborted";
      let momentum =
        this.momentum === 0 ? 1 : (1 + Math.sqrt(1 + (4 * this.momentum ** 2 * this.usedStep) / this.step)) / 2;
      this.isTrialAtX = false;
      if (!this.extrapolate(Math.max(this.momentum - 1, 0) / momentum)) {
        // Momentum has carried y out of the objective's domain.
        [this.momentum, momentum] = [0, 1];
        if (!this.extrapolate(0)) return "non-finite";
      }
      const length = this.propose();
      if (length < 0) return "indefinite";
      const strain = this.measureStrain(length);
      if (strain <= 1) return this.accept(momentum, length, strain);
      failure = Number.isNaN(strain) ? "non-finite" : "breakdown";
      if (!this.backtracking) break;
      this.step *= strain < 1 / SHARPEST_CUT ? Math.min(1 / strain, MILDEST_CUT) : SHARPEST_CUT;
      this.hasCut = true;
    }
    return failure;
  }

  /** Sets y = x + weight · (the last step). Returns whether f and its gradient are finite there. */
  private extrapolate(weight: number): boolean {
    if (weight === 0 && this.isYAtX) return true;
    const { objective, y } = this;
    combine(y, this.x, weight, this.lastStep);
    this.valueAtY = objective.tryValue(y);
    const isFinite = !Number.isNaN(this.valueAtY) && objective.tryGradient(y, this.gradientAtY);
    this.isYAtX = isFinite && weight === 0;
    return isFinite;
  }

  /** Takes a proximal gradient step from y to the trial point, and returns its length. */
  private propose(): number {
    const { metric, forward, move, weightedMove } = this;
    metric.inverse.apply(this.gradientAtY, forward);
    combine(forward, this.y, -this.step, forward);
    this.applyProximal(this.step, this.trial);
    combine(move, this.trial, -1, this.y);
    metric.matrix.apply(move, weightedMove);
    return rootOfDot(move, weightedMove);
  }

  /** The step size times f's curvature along the move, which must not exceed 1. NaN if the trial point has no value. */
  private measureStrain(length: number): number {
    const { objective, trial, move } = this;
    this.hasTrialGradient = false;
    this.trialValue = objective.tryValue(trial);
    if (Number.isNaN(this.trialValue)) return NaN;
    if (!this.backtracking || length === 0) return 0;
    const allowance = ((length / this.step) * length) / 2;
    const slope = dot(this.gradientAtY, move);
    const excess = this.trialValue - this.valueAtY - slope;
    const noise = objective.noise * Math.max(Math.abs(this.valueAtY), Math.abs(this.startValue));
    if (Math.max(allowance, excess) > noise) return excess / allowance;
    // The values differ by too little to show the curvature, but the gradients do not.
    this.hasTrialGradient = objective.tryGradient(trial, this.trialGradient);
    return this.hasTrialGradient ? (dot(this.trialGradient, move) - slope) / (2 * allowance) : NaN;
  }

  private accept(momentum: number, length: number, strain: number): Failure {
    const value = this.trialValue + this.penaltyAt(this.trial);
    if (!Number.isFinite(value)) return "non-finite";
    combine(this.lastStep, this.trial, -1, this.x);
    combine(this.pull, this.forward, -1, this.trial);
    [this.x, this.trial] = [this.trial, this.x];
    this.value = value;
    this.gradientNorm = length / this.step;
    this.isCertified = this.isYAtX = false;
    this.isTrialAtX = true;
    const isUphill = this.restart && dot(this.weightedMove, this.lastStep) < 0;
    this.momentum = this.accelerate && !isUphill ? momentum : 0;
    this.usedStep = this.step;
    if (this.backtracking && strain < SLACK && (length > 0 || largestMagnitude(this.pull) < LONGEST_PULL)) {
      this.step *= this.hasCut ? GROWTH : Math.min(1 / Math.max(strain, 0), FIRST_GROWTH);
    }
    // With no momentum the next step starts at x, whose value is known.
    if (this.momentum <= 1 && this.findGradientAtX()) {
      this.y.set(this.x);
      this.gradientAtY.set(this.trialGradient);
      this.valueAtY = this.trialValue;
      this.isYAtX = true;
    }
    return undefined;
  }

  /** Leaves ∇f(x) in `trialGradient`, and returns whether it is finite. */
  private findGradientAtX(): boolean {
    if (!this.isTrialAtX) {
      this.hasTrialGradient = false;
      if (Number.isNaN(this.objective.tryValue(this.x))) return false;
      this.isTrialAtX = true;
    }
    return (this.hasTrialGradient ||= this.objective.tryGradient(this.x, this.trialGradient));
  }

  /** Replaces the estimate by the norm of a subgradient of f + h at x, which a poor step size cannot make small. */
  private certify(): void {
    if (this.isCertified) return;
    this.isCertified = true;
    const subgradient = this.weightedMove;
    this.metric.matrix.apply(this.pull, subgradient);
    scaleInPlace(subgradient, 1 / this.usedStep);
    const isFinite = this.findGradientAtX();
    addScaled(subgradient, 1, this.trialGradient);
    const norm = this.metric.dualNorm(subgradient);
    this.gradientNorm = isFinite && norm >= 0 ? norm : Infinity;
  }

  private penaltyAt(x: Float64Array): number {
    return returnedNumber("penalty.value", this.penalty.value(x));
  }

  private applyProximal(step: number, out: Float64Array): void {
    // Entries that the map leaves unwritten must not pass for an answer.
    out.fill(NaN);
    this.penalty.proximal(this.forward, step, out, this.innerProduct);
  }
}

/**
 * Minimises f + h for a smooth objective f and a convex penalty h, in at most 10,000 iterations by default. The value
 * reported is f + h, and the final residual is that of a subgradient of f + h at x.
 */
export function fista(objective: Objective, penalty: Penalty, options: FistaOptions = {}): Minimum {
  checkOptions(options, [...MINIMIZE_OPTIONS, "step", "backtracking", "restart", "accelerate"]);
  return new Fista(objective, penalty, options).minimize();
}
