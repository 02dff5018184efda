import { grown, modulusInto, Scalar } from "./vectors.js";

/** A pivot below this fraction of its column is rounding error. */
const SINGULAR_PIVOT = 8 * Number.EPSILON;

/** A complex Hessenberg matrix. */
export interface Columns {
  /** The k + 2 entries of column k, interleaved, in an array that the caller may overwrite. */
  fetch(k: number): Float64Array;
}

/**
 * H̄ y ≈ ρ e₁, reduced to a triangle by Givens rotations as the columns arrive. Only the rotations are kept, and the
 * triangle is made again when y is wanted, so that thousands of shifts can each have one.
 */
export class ProjectedProblem {
  size = 0;
  /** The least ‖ρ e₁ − H̄ y‖, which is that of GMRES. */
  residual = NaN;
  /** The last rotation's cosine. The residual of FOM is `residual / cosine`. */
  cosine = NaN;
  /** The last examined column's distance from the span of those before it. */
  distance = NaN;
  /** The rotated right-hand side. Put ρ in the first two values before `start`. */
  rhs: Float64Array = new Float64Array(4);
  /** `distance` over the column's largest entry. */
  private pivot = NaN;
  private readonly columns: Columns;
  /** c, Re s and Im s of each rotation [c, s; −s̄, c]. */
  private rotations: Float64Array = new Float64Array(3);
  private readonly modulus = new Scalar();

  constructor(columns: Columns) {
    this.columns = columns;
  }

  start(): void {
    this.size = 0;
    this.cosine = 1;
    modulusInto(this.modulus, this.rhs, 0);
    this.residual = this.modulus.value;
  }

  /** Sets `distance` for the next column, and prepares its rotation. */
  examine(): void {
    const { size: k, modulus } = this;
    const column = this.columns.fetch(k);
    let largest = 0;
    for (let i = 0; i < 2 * k + 4; i++) largest = Math.max(largest, Math.abs(column[i]));
    this.rotate(column, 0, k);
    modulusInto(modulus, column, 2 * k);
    const diagonal = modulus.value;
    const belowRe = column[2 * k + 2] / largest;
    const belowIm = column[2 * k + 3] / largest;
    this.pivot = Math.sqrt((diagonal / largest) ** 2 + belowRe * belowRe + belowIm * belowIm);
    this.distance = largest > 0 ? this.pivot * largest : 0;
    const phaseRe = diagonal > 0 ? column[2 * k] / diagonal : 1;
    const phaseIm = diagonal > 0 ? column[2 * k + 1] / diagonal : 0;
    this.rotations = grown(this.rotations, 3 * k + 3);
    this.rotations[3 * k] = diagonal / largest / this.pivot;
    this.rotations[3 * k + 1] = (phaseRe * belowRe + phaseIm * belowIm) / this.pivot;
    this.rotations[3 * k + 2] = (phaseIm * belowRe - phaseRe * belowIm) / this.pivot;
  }

  /** Takes in the next column, unless it depends on those before it. */
  append(): boolean {
    this.examine();
    if (!(this.pivot > SINGULAR_PIVOT)) return false;
    const k = this.size++;
    this.rhs = grown(this.rhs, 2 * k + 4);
    this.rhs[2 * k + 2] = this.rhs[2 * k + 3] = 0;
    this.rotate(this.rhs, k, k + 1);
    modulusInto(this.modulus, this.rhs, 2 * k + 2);
    this.residual = this.modulus.value;
    this.cosine = this.rotations[3 * k];
    return true;
  }

  /** Applies rotations `first` to `end − 1` to a vector. */
  rotate(vector: Float64Array, first: number, end: number): void {
    const { rotations } = this;
    let aRe = vector[2 * first];
    let aIm = vector[2 * first + 1];
    for (let k = first; k < end; k++) {
      const c = rotations[3 * k];
      const sRe = rotations[3 * k + 1];
      const sIm = rotations[3 * k + 2];
      const bRe = vector[2 * k + 2];
      const bIm = vector[2 * k + 3];
      vector[2 * k] = c * aRe + sRe * bRe - sIm * bIm;
      vector[2 * k + 1] = c * aIm + sRe * bIm + sIm * bRe;
      const nextRe = c * bRe - sRe * aRe - sIm * aIm;
      aIm = c * bIm - sRe * aIm + sIm * aRe;
      aRe = nextRe;
    }
    vector[2 * end] = aRe;
    vector[2 * end + 1] = aIm;
  }

  /** Writes the unit vector along the least-squares residual. */
  residualDirection(out: Float64Array): void {
    const { rotations } = this;
    let re = 1;
    let im = 0;
    for (let k = this.size - 1; k >= 0; k--) {
      out[2 * k + 2] = rotations[3 * k] * re;
      out[2 * k + 3] = rotations[3 * k] * im;
      const nextRe = rotations[3 * k + 2] * im - rotations[3 * k + 1] * re;
      im = -rotations[3 * k + 1] * im - rotations[3 * k + 2] * re;
      re = nextRe;
    }
    out[0] = re;
    out[1] = im;
  }

  /** Writes the least-squares y on the first `count` columns. */
  minimise(y: Float64Array, count: number): void {
    for (let i = 0; i < 2 * count; i++) y[i] = this.rhs[i];
    this.substitute(y, count);
  }

  /**
   * Solves H̄ y + γ u = f. On entry `y` is the rotated f, and on return it is y followed by γ. With u the last unit
   * vector this is FOM. Overwrites u.
   */
  solveAlong(y: Float64Array, u: Float64Array): void {
    this.rotate(u, 0, this.size);
    this.eliminate(y, u, this.size);
    this.substitute(y, this.size);
  }

  private substitute(y: Float64Array, count: number): void {
    for (let k = count - 1; k >= 0; k--) {
      const column = this.columns.fetch(k);
      this.rotate(column, 0, k + 1);
      this.eliminate(y, column, k);
    }
  }

  /** A step of back substitution, with column k of the triangle. */
  private eliminate(y: Float64Array, column: Float64Array, k: number): void {
    modulusInto(this.modulus, column, 2 * k);
    const diagonal = this.modulus.value;
    const phaseRe = column[2 * k] / diagonal;
    const phaseIm = column[2 * k + 1] / diagonal;
    const re = (y[2 * k] * phaseRe + y[2 * k + 1] * phaseIm) / diagonal;
    const im = (y[2 * k + 1] * phaseRe - y[2 * k] * phaseIm) / diagonal;
    y[2 * k] = re;
    y[2 * k + 1] = im;
    for (let i = 0; i < 2 * k; i += 2) {
      y[i] -= re * column[i] - im * column[i + 1];
      y[i + 1] -= re * column[i + 1] + im * column[i];
    }
  }
}
