export * from "../../simd/assembly/exports";
export { addAligned, addTurned } from "./simulation/reading";
export { addMultiple, formField, weightedProduct } from "./simulation/residual";
export { coefficientAt, createScreen, drawScreen } from "./simulation/screen";
export { drawNoise } from "./simulation/white-noise";
export { addRuns, filterRows } from "./separable";
