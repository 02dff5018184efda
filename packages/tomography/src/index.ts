export { type AnalyticError, analyticError, type AnalyticErrorOptions } from "./analytic-error.js";
export { createTomography, type FrameStats, type Reconstructor, type ReconstructorOptions } from "./reconstructor.js";
