// src/frim/kernels.ts has the same list.
export { createFractalSynthesis, gatherLayers, refineLayers } from "./synthesis";
