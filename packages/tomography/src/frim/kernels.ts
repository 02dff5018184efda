import type { JobProduct, LayeredKernels } from "../layered/kernels.js";

/** What assembly/frim/index.ts exports. Objects and arrays are pointers. */
export interface FrimExports {
  createFractalSynthesis(layers: number, scales: number, patches: number, squares: number): number;
  refineLayers: JobProduct;
  gatherLayers: JobProduct;
}

export type FrimKernels = LayeredKernels<FrimExports>;
