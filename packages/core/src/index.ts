export { adjointError } from "./adjoint-error.js";
export { adjoint, compose, scale, sum } from "./algebra.js";
export type { ArrayOf, Complex, Eigenpairs, FloatArray, NdArray, NumericArray, Precision, Triplets } from "./arrays.js";
export { AoError, type ErrorCode, InputError, NumericalError, ResourceError } from "./errors.js";
export type { IterationOptions, IterationProgress, IterationStats, IterationStatus } from "./iteration.js";
export {
  diagonal,
  fromDense,
  identity,
  type Operator,
  type OperatorWithAdjoint,
  toComplex,
  toDense,
} from "./operator.js";
export { createRandom, type Random } from "./random.js";
