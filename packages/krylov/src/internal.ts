// Shared with @ao/inverse. Not public: any release may change it.
export { Columns } from "./columns.js";
export {
  checkRegularization,
  DISCREPANCY_SLACK,
  discrepancyWeight,
  gcvWeight,
  likelyNoiseNorm,
  type TikhonovFamily,
} from "./hybrid/rules.js";
export { Limits, STOPPING_OPTIONS } from "./limits.js";
export { OrthonormalColumns } from "./orthonormal-columns.js";
export { conjugate, minus, modulus, over, plus, scaled, times } from "./shifted/numbers.js";
