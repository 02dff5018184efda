import type { MethodTraits } from "../engine.js";
import { sparseNoiseFloor, sparseTolerance } from "../layered/defaults.js";
import { frimEngine } from "./engine.js";

export const frimMethod: MethodTraits = {
  create: frimEngine,
  preconditioners: ["diagonal", "jacobi", "none"],
  tolerance: sparseTolerance,
  noiseFloor: sparseNoiseFloor,
};
