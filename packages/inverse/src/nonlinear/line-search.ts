import { largestMagnitude } from "@ao/core/internal";
import { ifSolvable } from "./counted-model.js";
import { costOf, type Objective, type Point, type Step } from "./objective.js";

export const MAX_CUTS = 40;
/** Backtracking multiplies the step by a factor between these. */
const [SHARPEST_CUT, MILDEST_CUT] = [0.1, 0.5];
/** Armijo's constant. The usual 1e-4 would accept a leap onto a plateau where the model no longer responds. */
const SUFFICIENT_DECREASE = 0.05;

/** A direction in which the objective for one λ falls. */
export interface Line {
  readonly origin: Point;
  readonly step: Step;
  readonly lambda: number;
  /** Minus the objective's derivative along the whole step. */
  readonly descent: number;
}

/** The fall of the objective from the line's origin. */
export const gainAt = ({ origin, lambda }: Line, point: Point | undefined): number =>
  point ? costOf(origin, lambda) - costOf(point, lambda) : -Infinity;

/** The factor on a step that has failed: to the minimum of the parabola with this slope and this fall. */
export function cutFor(descent: number, gain: number): number {
  return Math.min(Math.max(descent / (2 * (descent - gain)), SHARPEST_CUT), MILDEST_CUT);
}

/** Shortens the step until Armijo's condition holds. The length that it returns is a multiple of the step. */
export function backtrack(
  objective: Objective,
  line: Line,
  maxStep: number,
  maxCuts = MAX_CUTS,
): { point: Point; length: number } | undefined {
  const { origin, step, descent } = line;
  const rounding = objective.roundingOf(origin);
  if (!(descent > 0)) return undefined;
  let length = Math.min(1, maxStep / largestMagnitude(step.change));
  for (let cuts = 0; cuts < maxCuts; cuts++) {
    const point = ifSolvable(() => objective.moved(origin, step, length));
    const [gain, promised] = [gainAt(line, point), descent * length];
    if (point && gain >= SUFFICIENT_DECREASE * promised) return { point, length };
    // Values cannot judge a step this small, but the gradient that led to it still can.
    if (promised <= rounding) return point && cuts === 0 && gain >= -rounding ? { point, length } : undefined;
    length *= cutFor(promised, gain);
  }
  return undefined;
}
