export { blockToeplitz, type BlockToeplitzOptions, type ToeplitzOptions } from "./block-toeplitz.js";
export { toeplitz } from "./toeplitz.js";
