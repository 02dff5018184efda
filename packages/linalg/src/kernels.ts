/** The functions of assembly/index.ts. Matrices are row-major, and `single` selects float32. */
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
}
