export { type KalmanFilter, kalmanFilter, type KalmanStart } from "./filter.js";
export type { StateSpaceModel } from "./model.js";
export { solveRiccati, type SteadyState } from "./riccati.js";
