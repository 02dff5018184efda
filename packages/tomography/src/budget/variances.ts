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
  /** All but `fitting` is the mean of earlier terms, and was not measured. */
  readonly isStandIn?: boolean;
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

/** What stands for a term of which only the fitting error is measured. */
export function standIn(given: Variances, fitting: number): Variances {
  const change = fitting - given.fitting;
  const bands = given.bands.map((band) => band * (1 + change / totalOf(given) || 0));
  return {
    ...given,
    lagging: given.lagging + change,
    instant: given.instant + change,
    fitting,
    bands,
    isStandIn: true,
  };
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
