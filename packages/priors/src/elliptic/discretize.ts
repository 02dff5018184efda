// The matrices of reaction u − ∇·(diffusion ∇u) = λ density u with linear elements.
import { InputError, type NdArray } from "@ao/core";
import {
  bilinearForm,
  byCell,
  dirichlet,
  dot,
  type FunctionSpace,
  lumpedMass,
  massMatrix,
  normal,
  sqrt,
  stiffnessMatrix,
} from "@ao/fem";
import { combine, diagonalMatrix, type SparseMatrix } from "@ao/sparse";
import type { Boundary } from "./api.js";

/** Coefficients by cell. */
export interface Equation {
  readonly reaction: Float64Array;
  /** (cells, coordinates, coordinates), flat. */
  readonly diffusion: Float64Array;
  /** If true the density is the reaction, and both are lumped at the nodes. Otherwise it is 1. */
  readonly isLumped: boolean;
  readonly boundary: Boundary;
  /** The β of a Robin condition: as it is, or in units of κ along the normal. */
  readonly robin: { readonly coefficient: number } | { readonly factor: number };
}

export interface Discretization {
  readonly K: SparseMatrix;
  readonly M: SparseMatrix;
  readonly dimension: number;
  /** The least and the greatest ratio of reaction to density. The first is a bound below the eigenvalues. */
  readonly reactions: readonly [number, number];
  /** From the unknowns of K to all nodes, if a Dirichlet condition fixes some. */
  readonly padding?: SparseMatrix;
}

/** ∫ β u v over the boundary. */
function robinMatrix(space: FunctionSpace, equation: Equation, diffusion: NdArray): SparseMatrix {
  const { robin, reaction } = equation;
  const across = dot(normal, dot(byCell(diffusion), normal));
  const beta = "coefficient" in robin ? robin.coefficient : sqrt(across.times(byCell(reaction))).times(robin.factor);
  const matrix = bilinearForm(space, (u, v) => u.times(v).times(beta).onBoundary()).assemble();
  if (!equation.isLumped) return matrix;
  const rowSums = new Float64Array(space.size);
  matrix.apply(new Float64Array(space.size).fill(1), rowSums);
  return diagonalMatrix(rowSums);
}

/** `mass` is the space's consistent mass matrix. */
export function discretize(space: FunctionSpace, mass: SparseMatrix, equation: Equation): Discretization {
  const { reaction, isLumped, boundary } = equation;
  const { dimension, points } = space.mesh;
  const diffusion = { data: equation.diffusion, shape: [reaction.length, points.shape[1], points.shape[1]] };
  const R = isLumped ? diagonalMatrix(lumpedMass(space, byCell(reaction))) : massMatrix(space, byCell(reaction));
  const terms = [stiffnessMatrix(space, byCell(diffusion)), R];
  if (boundary === "robin") terms.push(robinMatrix(space, equation, diffusion));
  const K = combine(...terms.map((term): [number, SparseMatrix] => [1, term]));
  const M = isLumped ? R : mass;
  const extreme = (pick: (a: number, b: number) => number): number =>
    isLumped ? 1 : reaction.reduce((a, b) => pick(a, b));
  const whole: Discretization = { K, M, dimension, reactions: [extreme(Math.min), extreme(Math.max)] };
  if (boundary !== "dirichlet") return whole;
  const fixed = dirichlet(space, {});
  if (fixed.size === space.size) return whole;
  if (fixed.size === 0) throw new InputError('Every node is on the boundary, expected some inside for "dirichlet".');
  return { ...whole, K: fixed.matrix(K), M: fixed.matrix(M), padding: fixed.basis };
}
