import type { Operator } from "@ao/core";
import { dot, norm, scaleInPlace } from "@ao/core/internal";
import { Columns } from "./columns.js";
import { grown, Scalar, unitInto } from "./vectors.js";

const MAX_PASSES = 3;
/** A pass that shortens the vector by less than this factor has cancelled too little to need a repeat. */
const SAFE_SHRINKAGE = Math.SQRT1_2;
/** A remainder below this fraction of the vector's length is rounding error. */
const DEPENDENT = 64 * Number.EPSILON;
/** A form below minus this fraction of ‖M‖ ‖w‖² is beyond the error of an M that is applied by an iteration. */
const NEGATIVE = 1e-6;

/**
 * Vectors that are orthonormal in the inner product of a positive semidefinite M. Their products with M are kept too,
 * so a new vector costs one product however often it is orthogonalised.
 */
export class OrthonormalColumns {
  readonly vectors: Columns;
  /** M times each vector. */
  readonly images: Columns;
  /** The length, under M, of the part of the last vector that was new; zero if none was. */
  norm = NaN;
  private readonly length: number;
  private readonly metric: Operator | undefined;
  private readonly image: Float64Array;
  private readonly unit = new Scalar();
  private coefficients: Float64Array = new Float64Array(16);
  /** A lower bound on ‖M‖. */
  private metricNorm = 0;

  /** M is the identity by default. */
  constructor(length: number, metric?: Operator) {
    this.length = length;
    this.metric = metric;
    this.vectors = new Columns(length);
    this.images = metric ? new Columns(length) : this.vectors;
    this.image = new Float64Array(length);
  }

  get count(): number {
    return this.vectors.count;
  }

  /**
   * Appends the part of w that is orthogonal to the vectors, and sets `norm`. It appends nothing if that part is
   * rounding error, or no longer than `negligible`. w is overwritten.
   */
  append(w: Float64Array, negligible = 0): "indefinite" | "non-finite" | undefined {
    const { metric, vectors } = this;
    this.norm = 0;
    unitInto(this.unit, w);
    const unit = this.unit.value;
    scaleInPlace(w, 1 / unit);
    const original = norm(w);
    if (!Number.isFinite(original)) return "non-finite";
    if (this.count === this.length || original === 0) return undefined;
    const remainder = this.orthogonalize(w, original);
    if (remainder <= DEPENDENT * original) return undefined;

    const image = metric ? this.image : w;
    metric?.apply(w, image);
    const square = dot(w, image);
    if (!Number.isFinite(square)) return "non-finite";
    const quotient = square / remainder ** 2;
    unitInto(this.unit, image);
    this.metricNorm = Math.max(this.metricNorm, quotient, this.unit.value / remainder);
    if (quotient < -NEGATIVE * this.metricNorm) return "indefinite";
    if (quotient <= DEPENDENT * this.metricNorm || unit * Math.sqrt(square) <= negligible) return undefined;
    vectors.push(w, 1 / Math.sqrt(square));
    if (metric) this.images.push(image, 1 / Math.sqrt(square));
    this.norm = unit * Math.sqrt(square);
    return undefined;
  }

  /** The length of w under M, less what rounding adds to it when M is singular. w is overwritten. */
  lengthOf(w: Float64Array): number {
    const { metric, unit } = this;
    unitInto(unit, w);
    scaleInPlace(w, 1 / unit.value);
    metric?.apply(w, this.image);
    const square = dot(w, metric ? this.image : w) - DEPENDENT * this.metricNorm * dot(w, w);
    return unit.value * Math.sqrt(Math.max(square, 0));
  }

  /** Classical Gram-Schmidt, repeated while it cancels much. Returns the Euclidean length of what is left. */
  private orthogonalize(w: Float64Array, original: number): number {
    const c = (this.coefficients = grown(this.coefficients, this.count));
    let remainder = original;
    for (let pass = 0; pass < MAX_PASSES && this.count > 0; pass++) {
      const before = remainder;
      this.images.project(w, c);
      this.vectors.subtract(c, w);
      remainder = norm(w);
      // The length under M is not known yet, and may have shrunk more than the Euclidean one.
      if (remainder >= SAFE_SHRINKAGE * before && (pass > 0 || !this.metric)) break;
    }
    return remainder;
  }
}
