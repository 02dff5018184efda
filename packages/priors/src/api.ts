import type { Operator, OperatorWithAdjoint, Random } from "@ao/core";

/** A Gaussian distribution of a field's values at the nodes of a mesh or a grid. Any object of this shape is one. */
export interface Prior {
  /** The number of values. */
  readonly size: number;
  /** Their mean. */
  readonly mean: Float64Array;
  /** Q, the symmetric covariance matrix of the values. */
  readonly covariance: OperatorWithAdjoint;
  /** Q⁻¹, where it can be applied. */
  readonly precision?: OperatorWithAdjoint;
  /** S with S Sᵀ = Q, which turns white noise into deviations from the mean. It may have more columns than rows. */
  readonly root?: OperatorWithAdjoint;
  /** The mass matrix, which gives the L² inner product of two fields. Without it, the inner product is Euclidean. */
  readonly mass?: Operator;
  /** Draws a field, from a seed or from a stream. */
  sample(random: number | Random, out?: Float64Array): Float64Array;
  /** The diagonal of Q. */
  variance(): Float64Array;
}

/** A prior whose root is square, and whose inverses are exact and as cheap as the products. */
export interface MultiscalePrior extends Prior {
  readonly precision: OperatorWithAdjoint;
  readonly root: OperatorWithAdjoint;
  /** S⁻¹, which turns a deviation from the mean into white noise. */
  readonly inverseRoot: OperatorWithAdjoint;
}

/** A constant, a value for each node, or a function of position, which is always called with the same array. */
export type Varying = number | ArrayLike<number> | ((point: Float64Array) => number);

/** Ranges that differ with direction. */
export interface Anisotropy {
  /** The factor on the range along each axis, with one axis for each coordinate. */
  stretch: readonly number[];
  /** Turns the axes about z, from x towards y, in radians. By default they are x, y and z. */
  angle?: number;
  /** The direction of each axis, in place of `angle`. They must be perpendicular, and may have any length. */
  axes?: readonly (readonly number[])[];
}
