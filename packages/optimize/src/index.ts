export type {
  InnerProduct,
  MinimizeOptions,
  MinimizeProgress,
  Minimum,
  MinimumStats,
  Objective,
  Preconditioner,
} from "./api.js";
export { checkDerivatives, type DerivativeCheck, type DerivativeCheckOptions } from "./check-derivatives.js";
export { fista, type FistaOptions } from "./fista.js";
export type { Forcing } from "./forcing.js";
export { lbfgs, type LbfgsOptions } from "./lbfgs.js";
export {
  type LinePoint,
  lineSearch,
  type LineSearchOptions,
  type LineSearchResult,
  type WolfeOptions,
} from "./line-search.js";
export { newtonCg } from "./newton-cg.js";
export type { NewtonOptions } from "./newton-model.js";
export { type Bounds, box, l1Norm, type Penalty } from "./penalties.js";
export type { TaylorTest } from "./taylor-test.js";
export { trustRegion, type TrustRegionOptions } from "./trust-region.js";
