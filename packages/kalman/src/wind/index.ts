export type {
  LayerEstimates,
  FittedWind,
  WindEstimateOptions,
  WindFitOptions,
  WindTracker,
  WindTrackerOptions,
  WindTrackingOptions,
} from "./api.js";
export { estimateWind } from "./estimate.js";
export { binProfile, greenwoodFrequency, type WindLayer } from "./profile.js";
export { createWindTracker } from "./tracker.js";
export type { AdaptiveKalman, AdaptiveKalmanOptions } from "./adaptive/api.js";
export { adaptiveKalman } from "./adaptive/filter.js";
