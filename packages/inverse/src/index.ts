export type {
  CovarianceOptions,
  CovarianceStats,
  LinearPosterior,
  LinearPosteriorOptions,
  LinearProblem,
  Noise,
  Posterior,
  PosteriorStats,
  Prediction,
  ScaleOptions,
} from "./api.js";
export { type EstimateOptions, estimateParameters, type ParameterEstimate } from "./estimate-parameters.js";
export { joinPriors, type PriorBlock, type PriorWithDrift } from "./join-priors.js";
export { type LeaveOneOut, leaveOneOut } from "./leave-one-out.js";
export { linearPosterior } from "./linear-posterior.js";
export type { Model, ModelSolution } from "./model.js";
export type {
  Chain,
  ChainProgress,
  Checkpoint,
  Estimate,
  FitOptions,
  FitProblem,
  LaplaceOptions,
  LaplacePosterior,
  MapEstimate,
  MapMethod,
  MapOptions,
  MapStats,
  ModelFit,
  NonlinearProblem,
  PcnOptions,
  SearchOptions,
  SearchProgress,
  SearchStats,
  SolveCounts,
} from "./nonlinear/api.js";
export { checkModel, type ModelCheck, type ModelCheckOptions } from "./nonlinear/check-model.js";
export { fitModel } from "./nonlinear/fit-model.js";
export { mapEstimate } from "./nonlinear/map-estimate.js";
export { recordNoise, type RecordNoiseOptions } from "./record-noise.js";
