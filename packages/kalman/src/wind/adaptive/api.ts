import type { FloatArray, Precision } from "@ao/core";
import type { DistributedKalman, DistributedKalmanOptions } from "../../distributed/api.js";
import type { WindTrackingOptions } from "../api.js";

/**
 * The options of a distributed filter, and how it adapts. An `alterInnovation` must be linear and keep nothing from one
 * call to the next, since a copy of the filter calls it too, to try new winds.
 */
export interface AdaptiveKalmanOptions<P extends Precision = Precision> extends DistributedKalmanOptions<P> {
  /** How the winds are estimated. The grid is periodic, and where measurements cover a part, that part is fitted. */
  tracking?: WindTrackingOptions;
  /** Whether each update solves the Riccati equations again, within its frame. False by default. */
  refreshGain?: boolean;
}

/** A distributed Kalman filter that learns each layer's wind from its own estimates. Its arrays are updated in place. */
export interface AdaptiveKalman<P extends Precision = Precision> extends Pick<
  DistributedKalman<P>,
  | "shape"
  | "states"
  | "measurementLength"
  | "estimateLength"
  | "multiplyAdds"
  | "estimate"
  | "estimateChannel"
  | "explain"
> {
  /** The estimated winds in m/s: x, then y, for each layer. */
  readonly winds: ArrayLike<number>;
  /** For each layer, the share of its recent change that its estimated wind explains, from 0 to 1. */
  readonly quality: ArrayLike<number>;
  /** The winds in the transition, in m/s. They follow the estimates as far as is stable. */
  readonly appliedWinds: ArrayLike<number>;
  /** How many updates were refused as unstable. */
  readonly refusals: number;
  /** How often the innovation outgrew the measurements, so that the filter started again from a zero state and no wind. */
  readonly restarts: number;
  /** Takes in one frame, in which NaN marks what is missing. Without one, the state coasts. Allocates nothing, but for `refreshGain`. */
  step(measurements?: FloatArray): void;
  /** The largest spectral radius, over all frequencies, with the applied winds. Masks are left out. */
  spectralRadius(): number;
  /** Returns to the state, the winds and the gain that it was made with. */
  reset(): void;
}
