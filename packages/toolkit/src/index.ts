export * as core from "@ao/core";
export * as fem from "@ao/fem";
export * as fft from "@ao/fft";
export * as inverse from "@ao/inverse";
export * as io from "@ao/io";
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

export { loadSystem, type System } from "@ao/optics";
export { createTomography, type Reconstructor } from "@ao/tomography";
