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
