// src/layered/kernels.ts has the same list.
export { createBlocks, multiplyBlocks } from "./blocks";
export {
  createDescent,
  descend,
  follow,
  measureResidual,
  multiplyEach,
  subtract,
  subtractOuterProducts,
  turn,
} from "./descent";
export { createGradients, takeGradients, takeGradientsAdjoint } from "./gradients";
export { createNoise, weighByNoise } from "./noise";
export { createPropagation, propagate } from "./propagation";
export { createSynthesis, synthesize, synthesizeAdjoint } from "./synthesis";
