const MAX_SWEEPS_PER_VALUE = 60;

/**
 * The eigenpairs of a small real symmetric matrix, by Givens rotations alone: first to tridiagonal form, which skips
 * the many zeros of a restarted Lanczos matrix, then by implicit QR steps with Wilkinson's shift. Blocks that are
 * uncoupled stay so exactly, and nothing is allocated.
 */
export class SymmetricEigen {
  /** `capacity` values to a row. Its diagonal ends as the eigenvalues, in no order. */
  readonly matrix: Float64Array;
  /** The eigenvectors, as rows. */
  readonly vectors: Float64Array;
  private readonly capacity: number;
  private size = 0;
  /** The next rotation turns (kept, removed) into (r, 0). */
  private kept = NaN;
  private removed = NaN;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.matrix = new Float64Array(capacity * capacity);
    this.vectors = new Float64Array(capacity * capacity);
  }

  /** Diagonalises the leading block of `matrix`. */
  solve(size: number): void {
    const { matrix, vectors, capacity } = this;
    this.size = size;
    vectors.fill(0);
    for (let i = 0; i < size; i++) vectors[i * capacity + i] = 1;
    for (let row = size - 1; row >= 2; row--) {
      for (let j = 0; j + 1 < row; j++) {
        this.kept = matrix[row * capacity + j + 1];
        this.removed = matrix[row * capacity + j];
        this.rotate(j + 1, j, 0, row + 1);
        matrix[row * capacity + j] = matrix[j * capacity + row] = 0;
      }
    }
    for (let last = size - 1, sweeps = 0; last > 0 && sweeps < MAX_SWEEPS_PER_VALUE * size;) {
      let first = last;
      while (first > 0 && this.isCoupled(first)) first--;
      if (first === last) last--;
      else {
        this.sweep(first, last);
        sweeps++;
      }
    }
  }

  private isCoupled(i: number): boolean {
    const { matrix, capacity } = this;
    const at = i * (capacity + 1);
    return Math.abs(matrix[at - 1]) > Number.EPSILON * (Math.abs(matrix[at]) + Math.abs(matrix[at - capacity - 1]));
  }

  private sweep(first: number, last: number): void {
    const { matrix, capacity } = this;
    const corner = last * (capacity + 1);
    const coupling = matrix[corner - 1];
    const half = (matrix[corner - capacity - 1] - matrix[corner]) / (2 * coupling);
    const shift = matrix[corner] - coupling / (half + (half < 0 ? -1 : 1) * Math.sqrt(half * half + 1));
    this.kept = matrix[first * (capacity + 1)] - shift;
    this.removed = matrix[first * (capacity + 1) + 1];
    this.rotate(first, first + 1, first, Math.min(first + 2, last) + 1);
    for (let i = first + 1; i < last; i++) {
      const above = (i - 1) * capacity + i;
      this.kept = matrix[above];
      this.removed = matrix[above + 1];
      this.rotate(i, i + 1, i - 1, Math.min(i + 2, last) + 1);
      matrix[above + 1] = matrix[(i + 1) * capacity + i - 1] = 0;
    }
  }

  /** A similarity in the plane (p, q), whose rows are zero outside columns `from` to `to − 1`. */
  private rotate(p: number, q: number, from: number, to: number): void {
    const { matrix, vectors, capacity } = this;
    if (this.removed === 0) return;
    const scale = Math.abs(this.kept) + Math.abs(this.removed);
    const length = scale * Math.sqrt((this.kept / scale) ** 2 + (this.removed / scale) ** 2);
    const c = this.kept / length;
    const s = this.removed / length;
    const rowP = p * capacity;
    const rowQ = q * capacity;
    for (let j = from; j < to; j++) {
      const entry = matrix[rowP + j];
      matrix[rowP + j] = c * entry + s * matrix[rowQ + j];
      matrix[rowQ + j] = c * matrix[rowQ + j] - s * entry;
    }
    for (let row = from * capacity; row < to * capacity; row += capacity) {
      const entry = matrix[row + p];
      matrix[row + p] = c * entry + s * matrix[row + q];
      matrix[row + q] = c * matrix[row + q] - s * entry;
    }
    // These two alone are rounded differently, and the difference would never converge.
    matrix[rowP + q] = matrix[rowQ + p];
    for (let j = 0; j < this.size; j++) {
      const entry = vectors[rowP + j];
      vectors[rowP + j] = c * entry + s * vectors[rowQ + j];
      vectors[rowQ + j] = c * vectors[rowQ + j] - s * entry;
    }
  }
}
