export { type AnalyticError, analyticError, type AnalyticErrorOptions } from "./analytic-error.js";
export type * from "./budget/api.js";
export { errorBudget } from "./budget/error-budget.js";
export { type Controller, createController, type MirrorLayout } from "./control/controller.js";
export type { ControllerOptions } from "./control/options.js";
export type { LayerEstimate } from "./engine.js";
export type { ControlMatrix, ControlMatrixOptions, InvertedModes, MatrixKind, ModelComparison } from "./matrix/api.js";
export { controlMatrix } from "./matrix/control-matrix.js";
export { createTomography, type FrameStats, type Reconstructor, type ReconstructorOptions } from "./reconstructor.js";
