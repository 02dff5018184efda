export { fewhaCost, PRINTED_TRANSFORM_FLOPS } from "./cost.js";
export { fewhaEngine, fewhaModel, type FewhaTuning } from "./engine.js";
