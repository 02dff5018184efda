import { SymmetricEigen } from "./symmetric-eigen.js";

/** The projection of a symmetric operator on a Lanczos basis, and its eigenpairs from the wanted end inwards. */
export class RitzPairs {
  readonly values: Float64Array;
  /** A xᵢ − θᵢ xᵢ is this multiple of the basis's newest vector. */
  readonly couplings: Float64Array;
  private readonly capacity: number;
  /** The projection, with one more row for the newest vector. */
  private readonly T: Float64Array;
  private readonly eigen: SymmetricEigen;
  private readonly order: Int32Array;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.values = new Float64Array(capacity);
    this.couplings = new Float64Array(capacity);
    this.T = new Float64Array((capacity + 1) * capacity);
    this.eigen = new SymmetricEigen(capacity);
    this.order = new Int32Array(capacity);
  }

  /** Keeps the first `count` pairs as the start of a new projection, with or without their couplings. */
  truncate(count: number, isCoupled: boolean): void {
    const { T, capacity } = this;
    T.fill(0);
    for (let i = 0; i < count; i++) {
      T[i * capacity + i] = this.values[i];
      if (isCoupled) T[count * capacity + i] = this.couplings[i];
    }
  }

  /** Takes the diagonal entry of column j, and the one below it, from interleaved coefficients. */
  setColumn(j: number, h: Float64Array): void {
    this.T[j * this.capacity + j] = h[2 * j];
    this.T[(j + 1) * this.capacity + j] = h[2 * j + 2];
  }

  /** Finds the pairs of the first `size` columns, in falling order of `sign` times the value. */
  solve(size: number, sign: number): void {
    const { T, capacity, order, values } = this;
    const { matrix, vectors } = this.eigen;
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) matrix[i * capacity + j] = matrix[j * capacity + i] = T[i * capacity + j];
    }
    this.eigen.solve(size);
    for (let i = 0; i < size; i++) {
      const value = matrix[i * capacity + i];
      let place = i;
      for (; place > 0 && sign * values[place - 1] < sign * value; place--) {
        values[place] = values[place - 1];
        order[place] = order[place - 1];
      }
      values[place] = value;
      order[place] = i;
    }
    for (let i = 0; i < size; i++) {
      let coupling = 0;
      for (let j = 0; j < size; j++) coupling += T[size * capacity + j] * vectors[order[i] * capacity + j];
      this.couplings[i] = coupling;
    }
  }

  /** Writes pair i's coefficients in the basis, interleaved. */
  coefficients(i: number, size: number, out: Float64Array): void {
    for (let j = 0; j < size; j++) {
      out[2 * j] = this.eigen.vectors[this.order[i] * this.capacity + j];
      out[2 * j + 1] = 0;
    }
  }
}
