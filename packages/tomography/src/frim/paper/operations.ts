// The floating-point operations of a reconstruction (Thiébaut and Tallon 2010, Appendix B, Table 1 and Eq. 40).
import type { Unknown } from "./solvers.js";

/** For each unknown: any of the four fractal operators, S or Sᵀ, and a pass over the slopes, which are twice as many. */
const [FRACTAL, SENSOR, SLOPES] = [6, 4, 2];
/** A scalar product, or the addition of a multiple of a vector. */
const VECTOR = 2;
const PRODUCT = 2 * FRACTAL + 2 * SENSOR + SLOPES + 1;

export interface Reconstruction {
  readonly unknown: Unknown;
  /** At least one. */
  readonly iterations: number;
  readonly isPreconditioned: boolean;
  /** Whether it starts from a guess, and not from zero. */
  readonly isWarm?: boolean;
}

/** The operations for each unknown. As in the paper, they leave out the 6 of the last step, w = K u. */
export function operationsPerUnknown({ unknown, iterations, isPreconditioned, isWarm }: Reconstruction): number {
  const start = isWarm ? PRODUCT + SLOPES : SLOPES + SENSOR + (unknown === "u" ? FRACTAL : 0);
  const iteration = PRODUCT + 5 * VECTOR + (isPreconditioned ? 1 : 0);
  // The first iteration has no direction to update.
  return start + iterations * iteration - VECTOR;
}

/** The same for the product with R (§2.D), among this many unknowns. */
export const denseOperationsPerUnknown = (unknowns: number): number => 2 * SLOPES * unknowns;
