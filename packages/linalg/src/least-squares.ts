import { type FloatArray, type NdArray, NumericalError } from "@ao/core";
import { checkFiniteVector, checkOptions } from "@ao/core/internal";
import { factorise } from "./factor.js";
import { METHODS } from "./kernels.js";
import { matmul } from "./matmul.js";
import { checkEntries, checkMatrix, checkRows, matrixOf, partsOf, resolveTolerance } from "./matrices.js";
import { QrFactor } from "./qr.js";
import { resolveThreads, type ThreadOptions } from "./scratch.js";
import { svd } from "./svd.js";

/** The options of {@link leastSquares}. */
export interface LeastSquaresOptions extends ThreadOptions {
  /** Singular values up to this fraction of the largest count as zero. By default, 2.2e-16 times A's longer side. */
  tolerance?: number;
}

/** What {@link leastSquares} returns. */
export interface LeastSquares<Solution = Float64Array> {
  /** The solution: a vector for a vector, and a matrix for a matrix. */
  readonly x: Solution;
  /** How many singular values of A were kept. */
  readonly rank: number;
}

/** A 1-norm estimate times the size bounds the 2-norm condition number, unless it is short by more than this. */
const ESTIMATE_MARGIN = 10;

function solveByQr(A: NdArray<FloatArray>, B: NdArray<FloatArray>, tolerance: number, threads: number) {
  const [rows, columns] = A.shape;
  if (rows < columns) return undefined;
  const factor = new QrFactor(factorise(METHODS.qr, A, threads));
  const bound = ESTIMATE_MARGIN * columns * factor.estimateCondition(false);
  const isFullRank = bound * Math.max(tolerance, resolveTolerance(undefined, A.shape)) < 1;
  return isFullRank ? { x: factor.solveMatrix(B), rank: columns } : undefined;
}

function solveBySvd(A: NdArray<FloatArray>, B: NdArray<FloatArray>, tolerance: number, threads: number) {
  const { U, values, V } = svd(A, { threads });
  const rank = values.filter((value) => value > tolerance * values[0]).length;
  const weights = matmul(U, B, { transposeA: true, conjugateA: true, threads });
  const width = partsOf(weights) * B.shape[1];
  for (let i = 0; i < rank * width; i++) weights.data[i] /= values[Math.floor(i / width)];
  weights.data.fill(0, rank * width);
  const x = matmul(V, weights, { threads }) as NdArray;
  if (!x.data.every(Number.isFinite)) throw new NumericalError("The solution is too large for float64.");
  return { x, rank };
}

/** The x that minimises ‖A x − b‖, and of several the shortest. A is any matrix; if it is complex, so is b. */
export function leastSquares(A: NdArray<FloatArray>, b: FloatArray, options?: LeastSquaresOptions): LeastSquares;
/** The same for a right-hand side in each column of B. The solution is complex if A or B is. */
export function leastSquares(
  A: NdArray<FloatArray>,
  B: NdArray<FloatArray>,
  options?: LeastSquaresOptions,
): LeastSquares<NdArray>;
export function leastSquares(
  A: NdArray<FloatArray>,
  b: FloatArray | NdArray<FloatArray>,
  options: LeastSquaresOptions = {},
): LeastSquares<Float64Array | NdArray> {
  checkOptions(options, ["tolerance", "threads"]);
  checkMatrix("A", A);
  const [rows] = A.shape;
  if (ArrayBuffer.isView(b) || Array.isArray(b)) {
    checkFiniteVector("b", b as FloatArray, partsOf(A) * rows);
    const { x, rank } = leastSquares(A, matrixOf(b as FloatArray, rows, 1, A.complex), options);
    return { x: x.data, rank };
  }
  checkRows("B", b, rows);
  checkEntries("A", A);
  checkEntries("B", b);
  const tolerance = resolveTolerance(options.tolerance, A.shape);
  const threads = resolveThreads(options.threads);
  return solveByQr(A, b, tolerance, threads) ?? solveBySvd(A, b, tolerance, threads);
}
