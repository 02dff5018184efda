import type { Complex, FloatArray, NdArray, OperatorWithAdjoint } from "@ao/core";
import type { SparseMatrix } from "../matrix.js";
import type { Analysis, Ordering } from "./analysis.js";

/** The options of every factorisation. */
export interface FactorizationOptions {
  /** From `analyze`, or from an earlier factor of a matrix with the same pattern. */
  analysis?: Analysis;
  /** How to order the unknowns if there is no `analysis`; "auto" by default. */
  ordering?: Ordering;
  /** The most threads to use; all cores by default. Results do not depend on it. */
  threads?: number;
  /** Whether solves check their residual and refine. By default they do if A needed pivoting or a trial solve was poor. */
  refine?: boolean;
  /** A factor that is no longer needed. The new one takes its memory, which is faster than asking for more, and it throws if used again. */
  recycle?: Factorization;
}

/** A factored square matrix. Its vectors are complex, and interleaved, if A is. */
export interface Factorization {
  /** The number of rows of A. */
  readonly size: number;
  /** ln |det A|. */
  readonly logDeterminant: number;
  /** Pass this on to factor another matrix with the same pattern. */
  readonly analysis: Analysis;
  /** A⁻¹ as an operator, whose adjoint solves with Aᵀ (Aᴴ if A is complex). */
  readonly inverse: OperatorWithAdjoint;
  /** A⁻¹ b, in a new array. */
  solve(b: FloatArray): Float64Array;
  /** A⁻¹ b, written to `out`, which may be b. It allocates nothing. */
  solve<Out extends FloatArray = Float64Array>(b: FloatArray, out?: Out): Out;
  /** A⁻¹ B, for a right-hand side in each column of B. It is complex if A or B is. */
  solveMatrix(B: NdArray<FloatArray>): NdArray;
}

/** The factorisation A = G Gᴴ, where G is a lower triangle with its rows permuted. */
export interface Cholesky extends Factorization {
  /** G. It turns white noise into a sample with covariance A. */
  readonly root: OperatorWithAdjoint;
  /** G⁻ᴴ. It turns white noise into a sample with covariance A⁻¹. */
  readonly inverseRoot: OperatorWithAdjoint;
  /** The diagonal of A⁻¹, for a real A. It takes about as long as the factorisation. */
  inverseDiagonal(): Float64Array;
  /** The entries of A⁻¹ at the places where A has entries, for a real A, at much the same cost. */
  selectedInverse(): SparseMatrix;
}

/** The factorisation of a symmetric or Hermitian matrix, with pivots of one or two rows. */
export interface Ldl extends Factorization {
  /** How many eigenvalues have each sign. Undefined for a complex symmetric matrix, whose eigenvalues are not real. */
  readonly inertia: { readonly positive: number; readonly negative: number } | undefined;
}

/** The factorisation of any nonsingular matrix. */
export interface Lu extends Factorization {
  /** det A / |det A|. For a real matrix, `re` is 1 or −1. */
  readonly determinantSign: Complex;
  /** A⁻ᵀ b (A⁻ᴴ b if A is complex), in a new array. */
  solveAdjoint(b: FloatArray): Float64Array;
  /** The same, written to `out`, which may be b. */
  solveAdjoint<Out extends FloatArray = Float64Array>(b: FloatArray, out?: Out): Out;
}
