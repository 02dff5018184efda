// A long step can throw a parameter to where it has no effect. The gradient vanishes there, but that is no minimum.
import { ifSolvable } from "./counted-model.js";
import type { Evaluation, Misfit } from "./misfit.js";

const MAX_PROBES = 20;
/** The relative width of an interval that is not worth halving. */
const NARROW = 0.01;

/**
 * Looks for a squared misfit that is lower by more than `least`, with one parameter between a value on the plateau
 * and one off it. Any gain lies between the plateau and the points that are worse, so bisection finds it.
 */
export function leavePlateau(
  misfit: Misfit,
  point: Evaluation,
  index: number,
  [on, off]: readonly [number, number],
  least: number,
): Evaluation | undefined {
  let [worse, level] = [off, on];
  for (let count = 0, value = off; count < MAX_PROBES; count++, value = (worse + level) / 2) {
    const probe = ifSolvable(() => misfit.evaluate(point.parameters.map((old, j) => (j === index ? value : old))));
    const gain = probe ? point.squaredMisfit - probe.squaredMisfit : -Infinity;
    if (gain > least) return probe;
    if (gain < -least) worse = value;
    else level = value;
    if (Math.abs(level - worse) <= NARROW * Math.abs(level)) break;
  }
  return undefined;
}
