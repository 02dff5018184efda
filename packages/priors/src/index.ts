export type { Anisotropy, MultiscalePrior, Prior, Varying } from "./api.js";
export type {
  BiLaplacianCoefficients,
  BiLaplacianStatistics,
  Boundary,
  EllipticOptions,
  MeshPriorOptions,
  WhittleMaternOptions,
} from "./elliptic/api.js";
export { biLaplacian, ellipticPrior, whittleMatern } from "./elliptic/priors.js";
export { type DiagonalOptions, estimateDiagonal } from "./estimate-diagonal.js";
export { fractalPrior, type FractalPriorOptions } from "./fractal/prior.js";
export * from "./fractional/index.js";
export { type KarhunenLoeve, karhunenLoeve, type KarhunenLoeveOptions } from "./karhunen-loeve.js";
export * from "./reduced/index.js";
export type { Grid, Kernel, StationaryOptions } from "./stationary/api.js";
export { stationaryPrior } from "./stationary/prior.js";
export { type VonKarman, vonKarman, type VonKarmanOptions } from "./von-karman.js";
export { waveletPrior, type WaveletPriorOptions } from "./wavelet/prior.js";
