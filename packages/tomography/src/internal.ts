// Shared by the @ao packages. Not public: any release may change it.
export { openLoop } from "./control/frames.js";
export { LOOP_OPTIONS, mergeOptions } from "./control/options.js";
export { MOST_DENSE_SLOPES } from "./methods.js";
export { reconstructorFor } from "./reconstructor.js";
export * from "./matrix/measured.js";
export { DEFAULT_ALPHA, pyTomoAoMatrix } from "./matrix/pytomoao/reconstructor.js";
export * from "./frim/internal.js";
export * from "./fewha/internal.js";
export * from "./kalman/internal.js";
export * from "./profile/sparse/internal.js";
