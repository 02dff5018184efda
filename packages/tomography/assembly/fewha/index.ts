// src/fewha/synthesis.ts has the same list.
export { createWavelets, expandWavelets, expandWaveletsAdjoint } from "./synthesis";
