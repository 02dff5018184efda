export type { ArrayOf, FftBackend, FftNorm, FftOptions, FftPlan } from "./api.js";
export { nextFastLength } from "./fast-length.js";
export { complexFft, realFft } from "./plan.js";
