// A run on a smooth objective, with the line searches that move it.
import type { Operator } from "@ao/core";
import { checkOperator, dot, scaleInPlace } from "@ao/core/internal";
import type { MinimizeOptions, Minimum, Objective, Preconditioner } from "./api.js";
import { changeAlong, type LinePoint, lineSearch, SUFFICIENT_DECREASE, type WolfeOptions } from "./line-search.js";
import { type Failure, failureOfNorm, Run } from "./run.js";
import { combine, rootOfDot } from "./vectors.js";

const MAX_BACKTRACKS = 20;
/** Backtracking multiplies the step by a factor between these. */
const [SHARPEST_CUT, MILDEST_CUT] = [0.1, 0.5];
const NOT_FINITE: LinePoint = { value: NaN, slope: NaN };

export class Descent extends Run {
  gradient = this.newVector();
  /** The line to search, which the method fills in. */
  readonly direction = this.newVector();
  /** The last step as a multiple of the direction. */
  stepLength = NaN;
  /** What the last step added to the value. */
  valueChange = NaN;
  /** What it added to the gradient. */
  readonly gradientChange = this.newVector();
  private trial = this.newVector();
  private trialGradient = this.newVector();
  private readonly preconditioner: Preconditioner | undefined;
  /** The least size of value that noise is reckoned from. */
  private valueScale = 0;

  constructor(
    objective: Objective,
    options: MinimizeOptions & { preconditioner?: Preconditioner },
    defaultMaxIterations: number,
  ) {
    super(objective, options, defaultMaxIterations);
    const { preconditioner } = options;
    if (preconditioner !== undefined && typeof preconditioner !== "function") {
      checkOperator("preconditioner", preconditioner, objective.size);
    }
    this.preconditioner = preconditioner;
  }

  minimize(advance: () => Failure): Minimum {
    return this.result(this.iterate(advance));
  }

  /** The caller's preconditioner for the coming step, if there is one. */
  preconditionerHere(hessian?: Operator): Operator | undefined {
    if (typeof this.preconditioner !== "function") return this.preconditioner;
    const operator = this.preconditioner(this.progress(), hessian);
    if (operator !== undefined) checkOperator("The result of preconditioner", operator, this.objective.size);
    return operator;
  }

  /** Sets the direction to −P g, scaled to unit length in the norm of P⁻¹. Returns the length it had. */
  aimDownhill(P: Operator): number {
    P.apply(this.gradient, this.direction);
    const length = rootOfDot(this.gradient, this.direction);
    scaleInPlace(this.direction, -1 / length);
    return length === 0 ? -1 : length;
  }

  /** Moves along the direction to a point that meets the strong Wolfe conditions, or at least lies clearly lower. */
  searchWolfe(start: number, options: WolfeOptions & { maxStep?: number }): Failure {
    const origin = this.origin();
    if (!Number.isFinite(origin.slope)) return "non-finite";
    if (origin.slope >= 0) return "breakdown";
    let lastTried = NaN;
    const phi = (step: number): LinePoint => this.withSlope(this.tryStep((lastTried = step)));
    const found = lineSearch(phi, { ...options, start, origin, absoluteNoise: this.noise, signal: this.signal });
    const { status } = found.stats;
    if (status === "aborted") return status;
    if (found.step > 0) {
      const point = found.step === lastTried ? found : phi(found.step);
      return Number.isNaN(point.value) ? "non-finite" : this.accept(origin, point, found.step);
    }
    if (status === "non-finite") return status;
    // A value that has come near zero by cancellation is as noisy as it was at the start.
    if (Math.abs(this.startValue) <= 2 * Math.max(Math.abs(this.value), this.valueScale)) return "breakdown";
    this.valueScale = Math.abs(this.startValue);
    return this.searchWolfe(start, options);
  }

  /** Moves by the whole direction, or by less until Armijo's condition holds. A refused step costs no gradient. */
  backtrack(maxStep: number): Failure {
    const origin = this.origin();
    let step = 1;
    for (let cuts = 0; cuts < MAX_BACKTRACKS && -origin.slope * step > this.noise; cuts++) {
      if (this.signal?.aborted) return "aborted";
      const value = this.tryStep(step);
      const [change, linearChange] = [value - origin.value, origin.slope * step];
      if (change <= SUFFICIENT_DECREASE * linearChange) {
        const point = this.withSlope(value);
        if (point !== NOT_FINITE) return this.accept(origin, point, step);
        step *= MILDEST_CUT;
      } else {
        const parabola = linearChange / (2 * (linearChange - change));
        step *= parabola > SHARPEST_CUT ? Math.min(parabola, MILDEST_CUT) : SHARPEST_CUT;
      }
    }
    // Values cannot tell any more, but slopes may.
    return this.searchWolfe(step, { maxStep });
  }

  protected begin(): Failure {
    this.value = this.startValue = this.objective.value(this.x);
    if (!Number.isFinite(this.value) || !this.objective.gradient(this.x, this.gradient)) return "non-finite";
    const norm = this.metric.dualNorm(this.gradient);
    const failure = failureOfNorm(norm);
    if (failure) return failure;
    this.gradientNorm = norm;
    this.referenceNorm ??= norm;
    return undefined;
  }

  private get noise(): number {
    return this.objective.noise * Math.max(Math.abs(this.value), this.valueScale);
  }

  private origin(): LinePoint {
    return { value: this.value, slope: dot(this.gradient, this.direction) };
  }

  private tryStep(step: number): number {
    combine(this.trial, this.x, step, this.direction);
    return this.objective.tryValue(this.trial);
  }

  /** Completes the trial point that has this value. */
  private withSlope(value: number): LinePoint {
    if (Number.isNaN(value) || !this.objective.tryGradient(this.trial, this.trialGradient)) return NOT_FINITE;
    return { value, slope: dot(this.trialGradient, this.direction) };
  }

  private accept(origin: LinePoint, point: LinePoint, step: number): Failure {
    const norm = this.metric.dualNorm(this.trialGradient);
    const failure = failureOfNorm(norm);
    if (failure) return failure;
    combine(this.lastStep, this.trial, -1, this.x);
    combine(this.gradientChange, this.trialGradient, -1, this.gradient);
    [this.x, this.trial] = [this.trial, this.x];
    [this.gradient, this.trialGradient] = [this.trialGradient, this.gradient];
    this.stepLength = step;
    this.valueChange = changeAlong(origin, point, step, this.noise);
    this.value = point.value;
    this.gradientNorm = norm;
    return undefined;
  }
}
