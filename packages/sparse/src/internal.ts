// Shared by the @ao packages. Not public: any release may change it.
export {
  accumulate,
  ascending,
  csrOf,
  invert,
  type Pattern,
  pick,
  samePattern,
  sortRange,
  withRoom,
} from "./compressed.js";
export { isSparseMatrix, storageOf, wrap, wrapResult } from "./matrix.js";
export { structureOf } from "./direct/analysis.js";
export type { AssemblyTree } from "./direct/supernodes.js";
