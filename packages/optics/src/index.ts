export { type FrozenFlow, frozenFlow, type FrozenFlowOptions, type SimulatedFrame } from "./frozen-flow.js";
export { loadSystem, type ParseOptions, parseSystem } from "./load.js";
export { cornerMask, subapertureMask } from "./pupil.js";
export type * from "./system.js";
