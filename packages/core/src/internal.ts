// Shared by the @ao packages. Not public: any release may change it.
export { sizeOf } from "./arrays.js";
export * from "./checks.js";
export { describeFileError } from "./file-errors.js";
export { lazy } from "./lazy.js";
export { checked, symmetric } from "./operator.js";
export { printable } from "./printable.js";
export { blockDiagonal, times } from "./products.js";
export { gaussLegendre, type QuadratureNode } from "./quadrature.js";
export { randomSigns, streamOf } from "./random.js";
export { unlessSingular } from "./singular.js";
export { besselK, logGamma, sinc } from "./special.js";
export * from "./vectors.js";
