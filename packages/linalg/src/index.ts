export { type Cholesky, cholesky, type CholeskyOptions } from "./cholesky.js";
export { matmul, type MatmulOptions } from "./matmul.js";
