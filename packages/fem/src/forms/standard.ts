// The forms that nearly every model has.
import { InputError } from "@ao/core";
import { checkOptions } from "@ao/core/internal";
import { cholesky, type SparseMatrix } from "@ao/sparse";
import type { Mesh } from "../mesh/api.js";
import type { FunctionSpace } from "../spaces/api.js";
import { field } from "../spaces/field.js";
import { singleSpace } from "../spaces/space.js";
import type { Coefficient, Field, IntegralOptions } from "./api.js";
import { checkShape, combine, toFormula } from "./expression.js";
import { bilinearForm, integrate, linearForm } from "./forms.js";
import { dot, grad, inner, transpose } from "./operators.js";

/** The matrix of ∫ (k ∇u) · ∇v, for a scalar k or a matrix with a row for each coordinate. */
export function stiffnessMatrix(space: FunctionSpace, k: Coefficient = 1): SparseMatrix {
  singleSpace("space", space);
  return bilinearForm(space, (u, v) => inner(dot(grad(u), transpose(k)), grad(v))).assemble();
}

/** The matrix of ∫ (c u) · v, for a scalar c or, if u is a vector, a matrix. */
export function massMatrix(space: FunctionSpace, c: Coefficient = 1): SparseMatrix {
  singleSpace("space", space);
  return bilinearForm(space, (u, v) => inner(dot(c, u), v)).assemble();
}

/** For P2, a cell's mass over the sum of its mass matrix's diagonal, by dimension. */
const QUADRATIC_SCALES = [NaN, 5 / 4, 30 / 19, 35 / 18];

/**
 * A diagonal in place of the mass matrix, for a scalar c: its row sums. Those of P2 are not positive, so there it is
 * the matrix's diagonal, scaled to keep each cell's mass when c is constant on it (Hinton, Rock and Zienkiewicz, 1976).
 */
export function lumpedMass(space: FunctionSpace, c: Coefficient = 1): Float64Array {
  const { family, element, shape, copies, mesh } = singleSpace("space", space);
  if (element.kind === "flux")
    throw new InputError(`space is ${family}, expected P0, P1, P2 or DP1 for a lumped mass.`);
  const density = combine([c], (_, tensor) => (checkShape("c", tensor.shape, []), tensor));
  if (family === "P2") {
    const diagonal = massMatrix(space, density).diagonal();
    return diagonal.map((entry) => entry * QUADRATIC_SCALES[mesh.dimension]);
  }
  const ones = shape.length === 0 ? 1 : new Array<number>(copies).fill(1);
  return linearForm(space, (v) => inner(v, ones).times(density)).assemble();
}

/** The function of a space that is nearest in L² to a coefficient. */
export function project(space: FunctionSpace, value: Coefficient): Field {
  const { shape } = singleSpace("space", space);
  const target = combine([value], (_, tensor) => (checkShape("value", tensor.shape, shape), tensor));
  const load = linearForm(space, (v) => inner(target, v)).assemble();
  return field(space, cholesky(massMatrix(space)).solve(load));
}

/** Enough that the quadrature's own error is negligible beside that of P2. */
const ERROR_DEGREE = 6;

/** The L² norm of a difference, or of one coefficient. Give it gradients for the H¹ seminorm. */
export function errorNorm(mesh: Mesh, value: Coefficient, exact?: Coefficient, options: IntegralOptions = {}): number {
  checkOptions(options, ["degree"]);
  const error = exact === undefined ? toFormula(value) : toFormula(value).minus(exact);
  return Math.sqrt(integrate(mesh, inner(error, error).onCells(undefined, { degree: options.degree ?? ERROR_DEGREE })));
}
