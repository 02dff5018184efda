import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";

/** Bytes in a float64. */
export const DOUBLE = 8;

export type FractalKernel = (table: number, scales: number, values: number, rowBytes: number) => void;
type WaveletKernel = (
  table: number,
  size: number,
  from: number,
  to: number,
  scratch: number,
  lift: number,
  isDual: boolean,
) => void;

/** What assembly/index.ts exports. Arrays are pointers. */
interface Exports {
  fractalRoot: FractalKernel;
  fractalInverse: FractalKernel;
  fractalTranspose: FractalKernel;
  fractalInverseTranspose: FractalKernel;
  waveletAnalysis: WaveletKernel;
  waveletSynthesis: WaveletKernel;
  waveletScratchBytes(size: number): number;
}

export const loadKernels = (): Kernels<Exports> => instantiate(binary);
