// src/kalman/kernels.ts has the same list.
export { createKalman, kalmanLine, resetKalman, stepKalman, viewKalman } from "./filter";
