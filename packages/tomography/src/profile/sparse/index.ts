export { type SparseProfile, sparseProfile, type SparseProfileOptions } from "./estimate.js";
export { reduceLayers, type Reduction } from "./reduce.js";
