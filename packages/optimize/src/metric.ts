import { diagonal, type FloatArray, identity, InputError, type Operator } from "@ao/core";
import { checkFiniteVector, checkOperator, describe } from "@ao/core/internal";
import type { InnerProduct } from "./api.js";
import { rootOfDot } from "./vectors.js";

export function isDiagonal(innerProduct: InnerProduct): innerProduct is FloatArray {
  return ArrayBuffer.isView(innerProduct);
}

/** An inner product at work. M takes a step to a derivative, and M⁻¹ a derivative to a step. */
export class Metric {
  readonly matrix: Operator;
  readonly inverse: Operator;
  /** Holds the image of a vector under M or M⁻¹. The Euclidean product needs none. */
  private readonly image: Float64Array | undefined;

  constructor(innerProduct: InnerProduct | undefined, size: number) {
    if (innerProduct === undefined) {
      this.matrix = this.inverse = identity(size);
      return;
    }
    if (isDiagonal(innerProduct)) {
      checkFiniteVector("innerProduct", innerProduct, size);
      const at = innerProduct.findIndex((weight) => weight <= 0);
      if (at >= 0) {
        throw new InputError(`innerProduct holds ${innerProduct[at]} at index ${at}, expected positive weights.`);
      }
      this.matrix = diagonal(innerProduct);
      this.inverse = diagonal(Float64Array.from(innerProduct, (weight) => 1 / weight));
    } else if (innerProduct?.matrix === undefined) {
      const expected = "a Float64Array of weights or { matrix, inverse }";
      throw new InputError(`innerProduct is ${describe(innerProduct)}, expected ${expected}.`);
    } else {
      checkOperator("innerProduct.matrix", innerProduct.matrix, size);
      checkOperator("innerProduct.inverse", innerProduct.inverse, size);
      this.matrix = innerProduct.matrix;
      this.inverse = innerProduct.inverse;
    }
    this.image = new Float64Array(size);
  }

  /** √(sᵀ M s) of a step. It is negative if M proves not to be positive definite. */
  norm(step: Float64Array): number {
    return this.measure(this.matrix, step);
  }

  /** √(gᵀ M⁻¹ g) of a derivative. It is negative if M⁻¹ proves not to be positive definite. */
  dualNorm(derivative: Float64Array): number {
    return this.measure(this.inverse, derivative);
  }

  private measure(operator: Operator, vector: Float64Array): number {
    if (this.image === undefined) return rootOfDot(vector, vector);
    operator.apply(vector, this.image);
    const length = rootOfDot(vector, this.image);
    return length === 0 && vector.some((entry) => entry !== 0) ? -1 : length;
  }
}
