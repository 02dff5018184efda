export { type Cholesky, cholesky, type CholeskyOptions } from "./cholesky.js";
export { eigenvalues } from "./eigenvalues.js";
export type { Factorization } from "./factor.js";
export { type Ldl, ldl } from "./ldl.js";
export { type LeastSquares, leastSquares, type LeastSquaresOptions } from "./least-squares.js";
export { type Lu, lu } from "./lu.js";
export { matmul, type MatmulOptions } from "./matmul.js";
export { type PivotedQr, type Qr, qr, type QrOptions } from "./qr.js";
export { randomizedEigen, type RandomizedEigenOptions, type RandomizedOptions, randomizedSvd } from "./randomized.js";
export type { ThreadOptions } from "./scratch.js";
export { singularValues, type Svd, svd, type SvdOptions } from "./svd.js";
export { solveSylvester } from "./sylvester.js";
export {
  type SymmetricEigen,
  symmetricEigen,
  type SymmetricEigenOptions,
  symmetricEigenvalues,
} from "./symmetric-eigen.js";
export { transpose } from "./transpose.js";
export { solveTriangular, type TriangularOptions } from "./triangular.js";
