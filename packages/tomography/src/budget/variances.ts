import { addScaled } from "@ao/core/internal";
import { BANDS } from "./strehl.js";

/** The variances, in m², of one pupil function's product with the residual in one direction; or sums of them. */
export interface Variances {
  /** From the turbulence, in the loop as it runs. */
  lagging: number;
  /** The same, if commands followed the slopes at once. */
  instant: number;
  /** The part of either that is beyond the finest mirror's reach. */
  fitting: number;
  noise: number;
  /** `lagging` + `noise`, by spatial frequency. */
  readonly bands: Float64Array;
  /** `instant` − `fitting`, for all the turbulence at each of some ranges. */
  readonly byRange: Float64Array;
}

export const totalOf = ({ lagging, noise }: Variances): number => lagging + noise;

export function noVariances(ranges = 0): Variances {
  const [bands, byRange] = [new Float64Array(BANDS), new Float64Array(ranges)];
  return { lagging: 0, instant: 0, fitting: 0, noise: 0, bands, byRange };
}

/** sum += weight · term. */
export function accumulate(sum: Variances, weight: number, term: Variances): void {
  for (const key of ["lagging", "instant", "fitting", "noise"] as const) sum[key] += weight * term[key];
  addScaled(sum.bands, weight, term.bands);
  addScaled(sum.byRange, weight, term.byRange);
}

/**
 * The four parts, which add up to the total and are not negative. Where a lag helps, as when the wind carries a layer
 * from a star's beam into the target's, the delay error is zero and the tomographic error is the smaller for it.
 */
export function partsOf({ lagging, instant, fitting, noise }: Variances) {
  const still = Math.min(instant, lagging);
  const unreached = Math.min(fitting, still);
  return { tomography: still - unreached, noise, fitting: unreached, delay: lagging - still };
}
