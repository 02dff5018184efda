// The times of the kernels' steps, in nanoseconds, as fitted on one machine. Only their ratios matter. The choice of
// solver uses these and not a clock, so it is the same everywhere and for any number of threads.
import type { Structure } from "./structure.js";

export interface Costs {
  readonly complexFactor: number;
  readonly realFactor: number;
  /** Of a complex solve for this many wells. */
  solve(columns: number): number;
  /** Of a Lanczos step for this many sources. */
  step(sources: number): number;
  /** Of adding a Lanczos vector of two sources to their solutions at one shift. */
  readonly expansion: number;
}

/** The time of some work, given that of its longer half: the mean of those on one core and on two. */
export const shared = (total: number, longerHalf = total / 2): number => (total + longerHalf) / 2;

/** That of some equal tasks. */
export const inParallel = (count: number, each: number): number => shared(count * each, Math.ceil(count / 2) * each);

export function costsOf({ flops, pairCount, tree }: Structure, entryCount: number): Costs {
  const size = tree.order.length;
  return {
    complexFactor: 0.31 * flops + 20 * pairCount,
    realFactor: 0.18 * flops + 12 * pairCount,
    solve: (columns) => 2.5 * pairCount + columns * (1.7 * pairCount + 5 * size),
    step: (sources) => 2.8 * pairCount + Math.ceil(sources / 2) * (0.4 * pairCount + 1.6 * entryCount),
    expansion: 0.7 * size,
  };
}
