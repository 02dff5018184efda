export { type FrozenFlow, frozenFlow, type FrozenFlowOptions, type SimulatedFrame } from "./frozen-flow.js";
export { loadSystem, type ParseOptions, parseSystem } from "./load.js";
export { subapertureMask } from "./pupil.js";
export type {
  Atmosphere,
  Elongation,
  GradientModel,
  Layer,
  Mask,
  Method,
  Mode,
  Pair,
  ReconstructorSettings,
  Sensor,
  System,
  Target,
  Telescope,
} from "./system.js";
