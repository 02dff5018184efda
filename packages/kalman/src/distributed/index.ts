export type {
  DistributedKalman,
  DistributedKalmanOptions,
  Flow,
  FrequencyResponse,
  FrequencySteadyState,
  ShiftInvariantModel,
} from "./api.js";
export { withinPhaseMargin } from "./flow.js";
export { distributedKalman } from "./fourier.js";
export { spatialKalman } from "./spatial.js";
