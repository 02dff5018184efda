import type { MethodTraits } from "../engine.js";
import { sparseNoiseFloor, sparseTolerance } from "../layered/defaults.js";
import { fewhaEngine } from "./engine.js";

export const fewhaMethod: MethodTraits = {
  create: fewhaEngine,
  defaults: () => ({ oversampling: 1, interpolation: "bilinear" }),
  preconditioners: ["jacobi", "none"],
  tolerance: sparseTolerance,
  noiseFloor: sparseNoiseFloor,
};
