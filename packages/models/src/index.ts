export { heatInitialState, type HeatInitialState, type HeatInitialStateOptions } from "./heat-initial-state.js";
export {
  type BeamOptions,
  fanBeam,
  type FanBeamOptions,
  parallelBeam,
  type ParallelBeamOptions,
  type Rays,
  raysBetween,
} from "./rays/geometry.js";
export { rayTomography } from "./rays/tomography.js";
export { wellDrawdown, wellFunction } from "./transient/analytic.js";
export type * from "./transient/api.js";
export { hyperbolicContour, parabolicContour, talbotContour } from "./transient/contours.js";
export { transientFlow } from "./transient/flow.js";
export type * from "./aquifer/api.js";
export {
  type ParabolicOptions,
  type ParabolicProblem,
  type ParabolicResult,
  solveParabolic,
} from "./transient/parabolic.js";
export { fitExponentials, type FitExponentialsOptions } from "./transient/prony.js";
export { oscillatoryDrawdown, penetrationDepth, suitablePeriods } from "./oscillatory/analytic.js";
export type * from "./oscillatory/api.js";
export { oscillatoryFlow } from "./oscillatory/flow.js";
export { fitPhasors } from "./oscillatory/phasors.js";
export type * from "./fault/api.js";
export { faultFlow } from "./fault/model.js";
export { faultPrior } from "./fault/prior.js";
