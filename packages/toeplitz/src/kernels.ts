import { instantiate, type Kernels } from "@ao/simd/internal";
import { binary } from "./kernels.generated.js";

/** What assembly/index.ts exports. Objects and arrays are pointers. */
interface Exports {
  createTorus(single: boolean, rows: number, columns: number): number;
  createSide(single: boolean, torus: number, channels: number, length: number, width: number): number;
  createProduct(torus: number, input: number, output: number): number;
  valuesOf(side: number): number;
  setBlock(single: boolean, product: number, block: number, kernel: number): void;
  multiply(single: boolean, product: number, adjoint: boolean): void;
}

export const loadKernels = (threads: number): Kernels<Exports> => instantiate(binary, { threads });
