import type { NdArray, Operator, OperatorWithAdjoint } from "@ao/core";

/** A differentiable map f from parameters m to data, usually through a PDE. Any object of this shape is one. */
export interface Model {
  /** The length of m. */
  readonly parameterCount: number;
  /** The length of f(m). */
  readonly dataCount: number;
  /** Solves the forward problem. It must not keep or change m. Where there is no solution, throw a `NumericalError`. */
  solve(m: Float64Array): ModelSolution;
}

/** A model at one m. It stays valid when the model is solved again. */
export interface ModelSolution {
  /** f(m). */
  readonly data: Float64Array;
  /** J = ∂f/∂m. `apply` is the linearised solve, and `applyAdjoint` the adjoint one: the plain transpose. */
  readonly jacobian: OperatorWithAdjoint;
  /** J as a (data, parameters) matrix, where that is cheaper than an adjoint solve for each datum. */
  jacobianMatrix?(): NdArray;
  /**
   * Jᵀ W J + Σ wᵢ ∇²fᵢ, which is the Hessian of a misfit whose gradient in the data is w and whose Hessian is W.
   * Without it, only Gauss-Newton methods apply.
   */
  hessian?(w: Float64Array, W: Operator): Operator;
}
