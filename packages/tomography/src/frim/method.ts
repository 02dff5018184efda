import type { MethodTraits } from "../engine.js";
import { sparseEngine } from "../layered/sparse.js";

// PLACEHOLDER
export const frimMethod: MethodTraits = { create: sparseEngine, tolerance: () => 1e-3, noiseFloor: () => 0.01 };
