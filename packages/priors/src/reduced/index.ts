export type {
  AffineCoefficients,
  AffineModel,
  QueryOptions,
  ReducedBasis,
  ReducedField,
  ReducedSolution,
  TrainingOptions,
  TrainingSet,
  TrainingStats,
} from "./api.js";
export { loadReducedBasis } from "./basis.js";
export { empiricalInterpolation, type Interpolation, type InterpolationOptions } from "./interpolation.js";
export { affineProblem } from "./model.js";
export { trainReducedBasis } from "./train.js";
export { trainingSet, type TrainingSetOptions } from "./training-set.js";
