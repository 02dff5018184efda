// Moré and Thuente (1994), with the approximate Wolfe conditions of Hager and Zhang (2005) where values are too close.
import { InputError, type IterationProgress, type IterationStatus } from "@ao/core";
import { checkFunction, checkInteger, checkOptions, checkPositive, checkSignal, describe } from "@ao/core/internal";
import { Bracket } from "./bracket.js";
import { checkFraction, checkNonNegative } from "./checks.js";
import { DEFAULT_NOISE } from "./counted-objective.js";

export const SUFFICIENT_DECREASE = 1e-4;
export const WOLFE_OPTIONS = ["tolerance", "decrease", "maxIterations"] as const;

/** A function of one variable at one point. */
export interface LinePoint {
  /** φ(α). */
  readonly value: number;
  /** φ′(α). */
  readonly slope: number;
}

/** The strong Wolfe conditions, and the effort allowed to meet them. */
export interface WolfeOptions {
  /** Ask for |φ′(α)| ≤ tolerance · |φ′(0)|; 0.9 by default. */
  tolerance?: number;
  /** Ask for φ(α) ≤ φ(0) + decrease · α φ′(0); 1e-4 by default. */
  decrease?: number;
  /** The most steps to try; 50 by default. */
  maxIterations?: number;
}

/** The options of {@link lineSearch}. */
export interface LineSearchOptions extends WolfeOptions {
  /** The first step to try; 1 by default. */
  start?: number;
  /** The longest step allowed. */
  maxStep?: number;
  /** φ and φ′ at zero, if they are known. */
  origin?: LinePoint;
  /** Changes in φ up to this size are judged from its slopes; 1e-10 · |φ(0)| by default. */
  absoluteNoise?: number;
  /** Checked before each trial. */
  signal?: AbortSignal;
}

/** What {@link lineSearch} returns. */
export interface LineSearchResult extends LinePoint {
  /** The step. On failure it is the lowest one tried that gave sufficient decrease, or else zero. */
  readonly step: number;
  /** Iterations are trials, and the residual is |φ′(α) / φ′(0)|. At `boundary`, φ is still falling at `maxStep`. */
  readonly stats: IterationProgress & { readonly status: IterationStatus | "boundary" };
}

/** The options with their defaults, checked under the names that the caller knows them by. */
export function readWolfeOptions(options: WolfeOptions, prefix = ""): Required<WolfeOptions> {
  const { tolerance = 0.9, decrease = SUFFICIENT_DECREASE, maxIterations = 50 } = options;
  checkFraction(`${prefix}tolerance`, tolerance);
  checkFraction(`${prefix}decrease`, decrease);
  checkInteger(`${prefix}maxIterations`, maxIterations, 1);
  return { tolerance, decrease, maxIterations };
}

/** φ(step) − φ(0): the difference of the values, or the trapezoid rule on the slopes if noise would swamp that. */
export function changeAlong(origin: LinePoint, point: LinePoint, step: number, noise: number): number {
  const measured = point.value - origin.value;
  const integrated = (step * (origin.slope + point.slope)) / 2;
  return Math.abs(measured) <= noise && Math.abs(integrated) <= noise ? integrated : measured;
}

const isFinitePoint = ({ value, slope }: LinePoint): boolean => Number.isFinite(value) && Number.isFinite(slope);

/** A copy, since φ may use one object for all its answers. */
function readPoint(name: string, point: LinePoint): LinePoint {
  if (typeof point?.value !== "number" || typeof point.slope !== "number") {
    throw new InputError(`${name} is ${describe(point)}, expected the numbers { value, slope }.`);
  }
  return { value: point.value, slope: point.slope };
}

/**
 * Finds a step α > 0 that meets the strong Wolfe conditions for φ, which must slope down at zero. It backs away from
 * steps where φ is not finite. On convergence the last call of `phi` was at the step returned.
 */
export function lineSearch(phi: (step: number) => LinePoint, options: LineSearchOptions = {}): LineSearchResult {
  checkFunction("phi", phi);
  checkOptions(options, [...WOLFE_OPTIONS, "start", "maxStep", "origin", "absoluteNoise", "signal"]);
  const { tolerance, decrease, maxIterations } = readWolfeOptions(options);
  const { start = 1, maxStep = Infinity, signal } = options;
  checkPositive("start", start);
  checkSignal(signal);
  if (maxStep !== Infinity) checkPositive("maxStep", maxStep);
  if (options.absoluteNoise !== undefined) checkNonNegative("absoluteNoise", options.absoluteNoise);
  const origin = options.origin ? readPoint("origin", options.origin) : readPoint("phi(0)", phi(0));
  const noise = options.absoluteNoise ?? DEFAULT_NOISE * Math.abs(origin.value);

  let best = { step: 0, ...origin };
  let iterations = 0;
  const finish = (status: LineSearchResult["stats"]["status"], point = best): LineSearchResult => ({
    ...point,
    stats: { status, iterations, residual: Math.abs(point.slope / origin.slope) },
  });
  if (!isFinitePoint(origin)) return finish("non-finite");
  if (origin.slope >= 0) throw new InputError(`The slope at zero is ${origin.slope}, expected a negative number.`);

  const bracket = new Bracket(origin.slope);
  const requiredSlope = decrease * origin.slope;
  let step = Math.min(start, maxStep);
  let lowestChange = 0;
  let hasTurned = false;
  let isBlocked = false;
  while (iterations < maxIterations) {
    if (signal?.aborted) return finish("aborted");
    const point = { step, ...readPoint("The result of phi", phi(step)) };
    iterations++;
    const change = isFinitePoint(point) ? changeAlong(origin, point, step, noise) : NaN;
    const isSufficient = change <= requiredSlope * step;
    if (isSufficient) {
      if (Math.abs(point.slope) <= tolerance * -origin.slope) return finish("converged", point);
      if (step === maxStep && point.slope < 0 && change <= lowestChange) return finish("boundary", point);
      // Slopes alone may vouch for a step that flattens φ, but not for any other: they might be wrong.
      if (point.value < Math.min(best.value, origin.value - noise)) best = point;
      hasTurned ||= point.slope >= 0;
    }
    // Blocked means that the interval's far end is a point with no value.
    isBlocked = Number.isNaN(change) || (isBlocked && isSufficient && point.slope < 0);
    // A lower value that is not low enough must count as a rise, which it is for the paper's ψ(α) = φ(α) − μ φ′(0) α.
    const isTilted = !hasTurned && !isSufficient && change <= lowestChange;
    if (isSufficient) lowestChange = Math.min(lowestChange, change);
    step = Math.min(bracket.next({ step, change, slope: point.slope }, isTilted ? requiredSlope : 0), maxStep);
    if (!Number.isFinite(step)) return finish(isBlocked || step === Infinity ? "non-finite" : "breakdown");
  }
  return finish(isBlocked ? "non-finite" : "max-iterations");
}
