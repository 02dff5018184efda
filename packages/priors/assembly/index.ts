// src/kernels.ts has the same list.
export * from "../../simd/assembly/exports";
export { fractalInverse, fractalInverseTranspose, fractalRoot, fractalTranspose } from "./fractal";
export { waveletAnalysis, waveletScratchBytes, waveletSynthesis } from "./wavelet";
