import { Basis } from "./basis.js";
import type { Columns } from "./projected-problem.js";
import { grown } from "./vectors.js";

/** An orthonormal basis V, and the Hessenberg matrix H̄ that expresses in it the vectors it was built from. */
export class Arnoldi implements Columns {
  readonly V: Basis;
  /** The columns of H̄ that have been accepted. V has one vector more. */
  size = 0;
  /** Room for a column, which any call may overwrite. */
  column: Float64Array = new Float64Array();
  private scratch: Float64Array = new Float64Array();
  /** Column k has k + 2 complex entries, and starts at k (k + 3). */
  private H: Float64Array = new Float64Array();

  constructor(length: number, expectedSize: number) {
    this.V = new Basis(length, expectedSize + 1);
  }

  /** Starts from `V.work`, whose length it leaves in `V.norm`. */
  start(): void {
    this.size = 0;
    this.V.measure();
    this.V.normaliseInto(0);
    this.makeRoom();
  }

  /**
   * Makes the next column from `V.work`; the caller accepts it by raising `size`. Its last entry is `V.norm`, which is
   * zero if there is no new direction and NaN if it is not finite.
   */
  propose(): void {
    const { V, size: k } = this;
    V.reserve(k + 2);
    this.makeRoom();
    const { column, H } = this;
    V.orthogonalise(k + 1, column, this.scratch);
    column[2 * k + 2] = V.norm;
    column[2 * k + 3] = 0;
    for (let i = 0; i < 2 * k + 4; i++) H[k * (k + 3) + i] = column[i];
    if (V.norm > 0) V.normaliseInto(k + 1);
  }

  fetch(k: number): Float64Array {
    const { column, H } = this;
    for (let i = 0; i < 2 * k + 4; i++) column[i] = H[k * (k + 3) + i];
    return column;
  }

  private makeRoom(): void {
    const k = this.size;
    this.column = grown(this.column, 2 * k + 4);
    this.scratch = grown(this.scratch, 2 * k + 4);
    this.H = grown(this.H, (k + 1) * (k + 4));
  }
}
