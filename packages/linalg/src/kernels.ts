/** The factorisations of assembly/factors.ts, which also says how each lies in memory. */
export const METHODS = { lu: 0, ldl: 1, cholesky: 2, qr: 3, pivotedQr: 4 } as const;
export type Method = (typeof METHODS)[keyof typeof METHODS];

/** The functions of assembly/index.ts. Matrices are row-major, and float64 unless `single` selects float32. */
export interface LinalgKernels {
  /** C = alpha · A B + beta · C. The sizes are those after transposing. */
  matmul(
    single: boolean,
    rows: number,
    columns: number,
    depth: number,
    alpha: number,
    a: number,
    transposeA: boolean,
    b: number,
    transposeB: boolean,
    beta: number,
    c: number,
  ): void;
  /** Overwrites a square matrix with its compact factor. Returns the index of the first bad pivot, or `size`. */
  cholesky(single: boolean, a: number, size: number): number;
  /** x = (L Lᵀ)⁻¹ x, for a compact factor. */
  choleskySolve(single: boolean, factor: number, size: number, x: number): void;
  /** X = (L Lᵀ)⁻¹ X. The compact factor is expanded in place, so it needs the room of a square. */
  choleskySolveMatrix(single: boolean, factor: number, size: number, x: number, columns: number): void;
  complexMatmul(
    rows: number,
    columns: number,
    depth: number,
    alpha: number,
    a: number,
    transposeA: boolean,
    conjugateA: boolean,
    b: number,
    transposeB: boolean,
    conjugateB: boolean,
    beta: number,
    c: number,
  ): void;
  /** Returns the condition number for LU (−1 if unstable) and LDL, and the count of good pivots for Cholesky. */
  factor(method: Method, complex: boolean, a: number, rows: number, columns: number, factors: number): number;
  /** X = A⁻¹ X, or A⁻ᴴ X. X has `rows` rows, and the shorter of the two sides is at its top. */
  solve(
    method: Method,
    complex: boolean,
    factors: number,
    rows: number,
    columns: number,
    x: number,
    sides: number,
    adjoint: boolean,
  ): void;
  /** Writes the first `count` columns of Q. */
  formQ(complex: boolean, factors: number, rows: number, columns: number, q: number, count: number): void;
  /** The condition number of a square R. */
  qrCondition(complex: boolean, factors: number, rows: number, columns: number, scalesColumns: boolean): number;
  triangularSolve(
    complex: boolean,
    a: number,
    size: number,
    upper: boolean,
    adjoint: boolean,
    x: number,
    sides: number,
  ): void;
  /** With u and v both 0, only the values are found. The counts are those of their columns. */
  svd(
    complex: boolean,
    a: number,
    rows: number,
    columns: number,
    values: number,
    u: number,
    leftCount: number,
    v: number,
    rightCount: number,
  ): void;
  /** The vectors overwrite A, and b is 0 for the identity. Returns the index of B's first bad pivot, or `size`. */
  symmetricEigen(complex: boolean, a: number, b: number, size: number, values: number, valuesOnly: boolean): number;
  /** Writes complex values in no order. Returns 0 if the iteration does not converge. */
  eigenvalues(complex: boolean, a: number, size: number, values: number): number;
  /** X overwrites C. Returns 0, or 1 if the iteration does not converge, or 2 if the equation is singular. */
  sylvester(complex: boolean, a: number, b: number, c: number, rows: number, columns: number): number;
}
