import type { FloatArray, IterationOptions, IterationProgress, IterationStatus, Operator } from "@ao/core";

/**
 * A function to minimise. Its methods are called in order: `gradient` only at the x of the latest `value`, and a
 * Hessian only at the x of the latest `gradient`, with no product taken after the next `value`. So a model may keep its
 * forward and adjoint solutions from one call to the next. No method may change x.
 */
export interface Objective {
  /** The number of unknowns. */
  readonly size: number;
  /** The relative error of `value`; 1e-10 by default. Smaller changes are judged from the gradient. */
  readonly noise?: number;
  /** f(x). Where there is none, return NaN or Infinity or throw a `NumericalError`, and the step is shortened. */
  value(x: Float64Array): number;
  /** Overwrites `out` with the partial derivatives ∂f/∂xᵢ, whatever the inner product. */
  gradient(x: Float64Array, out: Float64Array): void;
  /** The symmetric matrix of second partial derivatives. */
  hessian?(x: Float64Array): Operator;
  /** A positive semidefinite stand-in for the Hessian, such as Jᵀ J plus the regularisation. */
  gaussNewton?(x: Float64Array): Operator;
}

/** ⟨u, v⟩ = uᵀ M v: the positive diagonal of M (a lumped mass matrix), or a positive definite M and its inverse. */
export type InnerProduct = FloatArray | { readonly matrix: Operator; readonly inverse: Operator };

/** How a minimisation ended, and what it cost. */
export interface MinimumStats extends IterationProgress {
  /** Why it stopped. `breakdown` means that no step helps: the gradient is wrong, or rounding error hides the rest. */
  readonly status: IterationStatus;
  /** The gradient's norm, √(gᵀ M⁻¹ g), over `referenceNorm`. */
  readonly residual: number;
  /** What the residual is relative to. Pass it on with x to resume a run. */
  readonly referenceNorm: number;
  /** Calls of the objective's `value`. */
  readonly values: number;
  /** Calls of its `gradient`. */
  readonly gradients: number;
  /** Products with its Hessians. */
  readonly hessianProducts: number;
}

/** What a callback is told. */
export interface MinimizeProgress extends Omit<MinimumStats, "status"> {
  /** The iterate. Its storage is used again, so copy it to keep it. */
  readonly x: Float64Array;
  /** The objective at x. */
  readonly value: number;
  /** The length of the step that led to x, in the inner product. */
  readonly stepNorm: number;
}

/** What a minimiser returns. */
export interface Minimum {
  /** The last iterate. It meets the tolerance only if `stats.status` is "converged". */
  readonly x: Float64Array;
  /** The objective at x. */
  readonly value: number;
  /** How the iteration ended. */
  readonly stats: MinimumStats;
}

/** The options that every minimiser takes. */
export interface MinimizeOptions extends Pick<IterationOptions, "maxIterations" | "start" | "signal"> {
  /** Stop when the gradient's norm is at most tolerance · referenceNorm; 1e-8 by default. */
  tolerance?: number;
  /** By default the gradient's norm at the start. With 1 the tolerance is absolute. */
  referenceNorm?: number;
  /** Measures steps and gradients; Euclidean by default. */
  innerProduct?: InnerProduct;
  /** Called after each iteration. Return `false` to stop. */
  callback?: (progress: MinimizeProgress) => unknown;
}

/**
 * A positive definite approximation to the inverse Hessian, or a function that gives one before each step, when the
 * objective was last evaluated at `progress.x`. Newton methods also hand it that step's Hessian. Where there is none,
 * the inner product's M⁻¹ serves.
 */
export type Preconditioner = Operator | ((progress: MinimizeProgress, hessian?: Operator) => Operator | undefined);
