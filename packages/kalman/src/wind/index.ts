export type {
  LayerEstimates,
  WindEstimate,
  WindEstimateOptions,
  WindFitOptions,
  WindTracker,
  WindTrackerOptions,
  WindTrackingOptions,
} from "./api.js";
export { estimateWind } from "./estimate.js";
export { binProfile, greenwoodFrequency, type WindLayer } from "./profile.js";
export { createWindTracker } from "./tracker.js";
