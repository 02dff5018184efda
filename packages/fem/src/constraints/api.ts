import type { FloatArray } from "@ao/core";
import type { SparseMatrix } from "@ao/sparse";
import type { Coefficient } from "../forms/api.js";

/** Values that a function must take. */
export interface DirichletCondition {
  /** The named facets where it holds, on the boundary or inside. By default, all the boundary that is not periodic. */
  readonly on?: string | readonly string[];
  /** In place of `on`, the name of a set of vertices, or their numbers. */
  readonly vertices?: string | ArrayLike<number>;
  /** Zero by default. For a normal component, either its outward value or a vector that has it. */
  readonly value?: Coefficient;
  /** The only component of a vector that is held. For RT and BDM it is always the normal one. */
  readonly component?: number | "normal";
  /** The part of a mixed space that is held. */
  readonly part?: number;
}

/** The functions that meet some conditions: u = P x + g, where x is free. */
export interface Constraints {
  /** The number of free unknowns. */
  readonly size: number;
  /** The space's unknown that each free one is. One along a slanted wall has that of the nearest axis. */
  readonly free: Int32Array;
  /** P, whose columns are orthonormal. Its adjoint restricts a vector to the free unknowns. */
  readonly basis: SparseMatrix;
  /** Pᵀ A P. Matrices that share a pattern still do. */
  matrix(A: SparseMatrix): SparseMatrix;
  /** Pᵀ (b − A g), the right side that goes with it. */
  rightSide<T extends FloatArray = Float64Array>(A: SparseMatrix, b: FloatArray, out?: T): T;
  /** P x + g: all the unknowns, from the free ones. */
  expand<T extends FloatArray = Float64Array>(x: FloatArray, out?: T): T;
  /** All the unknowns of the solution of A u = b, by one sparse LU factorisation. */
  solve(A: SparseMatrix, b: FloatArray): Float64Array;
}
