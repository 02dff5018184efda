export { type AnalyticError, analyticError, type AnalyticErrorOptions } from "./analytic-error.js";
export { type Controller, createController, type MirrorLayout } from "./control/controller.js";
export type { ControllerOptions } from "./control/options.js";
export { createTomography, type FrameStats, type Reconstructor, type ReconstructorOptions } from "./reconstructor.js";
