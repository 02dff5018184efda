export { type FrozenFlow, frozenFlow, type FrozenFlowOptions, type SimulatedFrame } from "./frozen-flow.js";
export type { DroppedKey, ImportedSystem, ImportFormat, ImportOptions } from "./import/api.js";
export { importSystem } from "./import/import.js";
export { loadSystem, type ParseOptions, parseSystem } from "./load.js";
export { type Preset, presetSystem } from "./presets/index.js";
export { subapertureMask } from "./pupil.js";
export type {
  PointSpreadFunction,
  Simulation,
  SimulationFrame,
  SimulationOptions,
  TargetExposure,
} from "./simulation/api.js";
export { createSimulation } from "./simulation/simulation.js";
export type {
  Atmosphere,
  Detector,
  Elongation,
  FitDirection,
  FitSettings,
  GradientModel,
  Layer,
  LoopSettings,
  Mask,
  Method,
  Mirror,
  Mode,
  Pair,
  ReconstructorSettings,
  SampledInfluence,
  Samples,
  Sensor,
  System,
  Target,
  Telescope,
  TruthSettings,
} from "./system.js";
