/** The factorisations, as assembly/front.ts numbers them. */
export const METHODS = ["cholesky", "ldl", "lu"] as const;
export type Method = (typeof METHODS)[number];

/**
 * The functions of assembly/index.ts. Arrays are byte addresses, and `parts` is how many numbers make an unknown:
 * 1 for a real one, 2 for a complex one and, where a factor is concerned, 4 for one of four real right-hand sides.
 */
export interface SparseKernels {
  /** out = A x, for packed rows. */
  multiply(parts: number, rows: number, stream: number, values: number, x: number, out: number): void;
  /** out += Aᴴ y, for packed rows. */
  addAdjoint(parts: number, rows: number, stream: number, values: number, y: number, out: number): void;
  /** Solves in place with a triangle in compressed rows, whose diagonal holds inverses. */
  substitute(
    parts: number,
    size: number,
    starts: number,
    columns: number,
    values: number,
    x: number,
    upper: boolean,
  ): void;
  /** One thread's workspace for a factorisation. */
  newFront(parts: number, job: number, capacity: number, stackBytes: number, parallel: boolean): number;
  /** Runs a factorisation, and returns its status. */
  factor(parts: number, job: number, topFront: number): number;
  /** Finds entries of the inverse from a real Cholesky factor. */
  invertSelected(job: number): void;
  /** x = L⁻¹ x, or as a product x = Lᵀ x. */
  down(parts: number, L: number, x: number, isProduct: boolean): void;
  /** x = L⁻ᵀ x, or as a product x = L x. */
  up(parts: number, L: number, x: number, isProduct: boolean): void;
  /** inner[i] = scales[i] · outer[order[i]], or its transpose. Returns 0 if a result is not finite. */
  reorder(
    parts: number,
    size: number,
    order: number,
    scales: number,
    outer: number,
    inner: number,
    outwards: boolean,
    divide: boolean,
  ): number;
  /** out = D⁻¹ x. */
  divideByPivots(
    parts: number,
    size: number,
    diagonal: number,
    pairCount: number,
    pairs: number,
    couplings: number,
    x: number,
    out: number,
  ): void;
  conjugateVector(size: number, x: number): void;
  /** One step of Chebyshev smoothing. */
  smooth(
    size: number,
    coefficients: number,
    inverseDiagonal: number,
    b: number,
    product: number,
    step: number,
    x: number,
    fromZero: boolean,
  ): void;
  /** out = a ± b. */
  addVectors(size: number, a: number, b: number, out: number, subtract: boolean): void;
}
