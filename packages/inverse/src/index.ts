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
export { type LeaveOneOut, leaveOneOut } from "./leave-one-out.js";
export { linearPosterior } from "./linear-posterior.js";
export type { Model, ModelSolution } from "./model.js";
