export * as core from "@ao/core";
export * as fem from "@ao/fem";
export * as fft from "@ao/fft";
export * as inverse from "@ao/inverse";
export * as io from "@ao/io";
export * as kalman from "@ao/kalman";
export * as krylov from "@ao/krylov";
export * as linalg from "@ao/linalg";
export * as models from "@ao/models";
export * as optics from "@ao/optics";
export * as optimize from "@ao/optimize";
export * as priors from "@ao/priors";
export * as simd from "@ao/simd";
export * as sparse from "@ao/sparse";
export * as toeplitz from "@ao/toeplitz";
export * as tomography from "@ao/tomography";

export {
  createSimulation,
  importSystem,
  loadSystem,
  parseSystem,
  presetSystem,
  type Simulation,
  type System,
} from "@ao/optics";
export {
  type Controller,
  type ControlMatrix,
  controlMatrix,
  createController,
  createTomography,
  type ErrorBudget,
  errorBudget,
  type Reconstructor,
} from "@ao/tomography";
export type * from "./problem/api.js";
export { loadProblem, parseProblem, type ParseProblemOptions } from "./problem/load.js";
export type * from "./inversion/api.js";
export { createInversion } from "./inversion/create.js";
export type * from "./oscillatory/api.js";
export type * from "./fault/api.js";
