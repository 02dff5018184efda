import type { IterationStats, OperatorWithAdjoint } from "@ao/core";
import type { Analysis, SparseMatrix } from "@ao/sparse";

/** The discrete elliptic operator M⁻¹K. Both matrices are real, symmetric and positive definite. */
export interface EllipticMatrices {
  /** The stiffness matrix, with any reaction term, on the unknowns that no Dirichlet condition fixes. */
  readonly K: SparseMatrix;
  /** The mass matrix; the identity by default. */
  readonly M?: SparseMatrix;
}

/** The approximation λ⁻ˢ ≈ Σ weights[j] / (λ + shifts[j]), for 0 < s < 1. */
export interface FractionalRule {
  /** Positive and ascending, in the units of the eigenvalues. */
  readonly shifts: Float64Array;
  /** Positive, one for each shift. */
  readonly weights: Float64Array;
}

/** The sinc quadrature of Bonito and Pasciak (2015), which assumes a domain and coefficients of about unit size. */
export interface SincOptions {
  /** h, which sets the step to 1 / ln(1/h). Antil and Saibaba (2022) take 1/n for n points a side. */
  meshSize?: number;
  /** ζ, the step in the logarithm of the shift, in place of `meshSize`. */
  step?: number;
}

/** How the shifted systems of a fractional power are chosen and solved. */
export interface FractionalSolveOptions {
  /** The rule's relative error at every eigenvalue, and the relative residual of MPGMRES-Sh; 1e-8 by default. */
  tolerance?: number;
  /** Bounds on the eigenvalues of K x = λ M x. An end that is 0 or Infinity is estimated, as both are by default. */
  spectrum?: readonly [low: number, high: number];
  /** Use sinc quadrature in place of the short rational rule. `tolerance` then does not govern the rule's error. */
  sinc?: SincOptions;
  /** The τ of the preconditioners M + τ K of MPGMRES-Sh. By default a few, whose reciprocals span the spectrum. */
  taus?: ArrayLike<number>;
  /** What MPGMRES-Sh solves for a shift z: M + K/z ("scaled", the default), K + z M, or each for its half of the shifts. */
  formulation?: "scaled" | "unscaled" | "split";
  /** The iteration limit of MPGMRES-Sh; by default, enough for 300 basis vectors. */
  maxIterations?: number;
  /** How a matrix is inverted: by "cholesky" (the default), or by conjugate gradients with "multigrid". */
  inner?: "cholesky" | "multigrid";
  /** The analysis of the pattern of K + M, from `analyze` or from an earlier operator. */
  analysis?: Analysis;
  /** The most threads that a factorisation uses; all cores by default. */
  threads?: number;
}

/** The options of {@link fractionalOperator}. */
export interface FractionalOptions extends FractionalSolveOptions {
  /**
   * "direct" inverts each shifted matrix, and is exactly linear. "mpgmres" inverts only the preconditioners, so it needs
   * less memory and more time for each product. The default is "direct", unless `sinc` or an option of MPGMRES-Sh is given.
   */
  method?: "direct" | "mpgmres";
}

/** The symmetric operator (M⁻¹K)^(−α) M⁻¹, from a load to a field. Its rule is for α − ⌊α⌋, and empty for a whole α. */
export interface FractionalOperator extends OperatorWithAdjoint, FractionalRule {
  /** α. */
  readonly exponent: number;
  /** The bounds on the eigenvalues that were used, with 0 or Infinity for an end that was not needed. */
  readonly spectrum: readonly [low: number, high: number];
  /** For another operator on the same mesh. There is none if nothing was factorised. */
  readonly analysis: Analysis | undefined;
  /** How MPGMRES-Sh ended in the last product, if it is the method. A product that does not converge throws. */
  readonly stats: IterationStats | undefined;
}

/** What {@link solveFractional} returns. */
export interface FractionalSolutions {
  /** The field for each exponent. */
  readonly solutions: Float64Array[];
  /** The iterations of MPGMRES-Sh for all exponents together, and its largest residual. */
  readonly stats: IterationStats;
}
