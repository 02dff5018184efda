import type { Patch } from "./patch.js";

/** The multiply-adds for one pair of patches: 55 products a cell, and two matches that each filter both patches. */
export function pairCost({ fitted, points }: Patch): number {
  return 55 * fitted + 2 * (2 * 15 * points + 9 * points);
}

/** A frame's multiply-adds by the count of Massioni et al. (2015, §7), who fit all N pairs of every layer anew. */
export function paperWindCost(
  layers: number,
  patch: number,
  samples: number,
  newtonSteps: number,
): { linear: number; newton: number } {
  const rows = patch ** 2 * samples;
  return { linear: layers * (29 * rows + (5 ** 3 + 3 ** 3) / 3), newton: layers * newtonSteps * 28 * rows };
}
