// Shared by the @ao packages. Not public: any release may change it.
export { valuesAt } from "./varying.js";
export { nodesOf } from "./elliptic/cells.js";
export { deferred } from "./gaussian.js";
export { scatteredMatern } from "./scattered/prior.js";
export {
  type FractalModel,
  fractalTable,
  type FractalWeights,
  fractalWeights,
  type ScaleWeights,
} from "./fractal/weights.js";
export { waveletTable } from "./wavelet/lattice.js";
export { firstColumn, type FirstFunctions, firstFunctions } from "./wavelet/functions.js";
export { WAVELET_RULES, type WaveletRule } from "./wavelet/rules.js";
