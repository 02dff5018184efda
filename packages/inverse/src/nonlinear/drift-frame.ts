import type { FloatArray, Operator } from "@ao/core";
import { addScaled, dot } from "@ao/core/internal";
import { OrthonormalColumns } from "@ao/krylov/internal";
import { orthonormalizeDrift } from "../drift.js";

/**
 * Eliminates a drift from a misfit's Hessian H. With Z the drift's fields, mixed so that Zᵀ H Z = I, and Y = H Z, what
 * is left for the prior to regularise is H − Y Yᵀ. If that gives the covariance Σ, the whole is Πᵀ Σ Π + Z Zᵀ, where
 * Π = I − Y Zᵀ.
 */
export class DriftFrame {
  /** The columns of Z. */
  readonly fields: readonly Float64Array[];
  /** The columns of Y. */
  readonly images: readonly Float64Array[];

  constructor(fields: readonly Float64Array[], images: readonly Float64Array[]) {
    this.fields = fields;
    this.images = images;
  }

  static of(drift: readonly Float64Array[], H: Operator): DriftFrame {
    const span = new OrthonormalColumns(H.rows, H);
    orthonormalizeDrift(drift, span);
    return new DriftFrame(span.vectors.list(), span.images.list());
  }

  /** Overwrites a functional g with Π g, which is blind to the drift, and returns Zᵀ g. */
  deflate(g: FloatArray, along: FloatArray = new Float64Array(this.fields.length)): FloatArray {
    for (let j = 0; j < along.length; j++) addScaled(g, -(along[j] = dot(this.fields[j], g)), this.images[j]);
    return along;
  }

  /** Overwrites a field x with Πᵀ x + Z c. */
  complete(x: FloatArray, c: FloatArray): void {
    for (let j = 0; j < this.fields.length; j++) addScaled(x, c[j] - dot(this.images[j], x), this.fields[j]);
  }
}
