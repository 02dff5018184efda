export type * from "./api.js";
export { estimateProfile } from "./estimate.js";
export { reduceProfile } from "./reduce.js";
