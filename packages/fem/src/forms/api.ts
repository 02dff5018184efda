import type { FloatArray } from "@ao/core";
import type { SparseMatrix } from "@ao/sparse";
import type { OfPosition } from "../mesh/api.js";
import type { FunctionSpace, MixedSpace } from "../spaces/api.js";

/** A number, a vector, or a matrix as a list of rows. */
export type Value = number | ArrayLike<number> | readonly ArrayLike<number>[];

/**
 * What can stand in a form: a constant, a function of position, an expression, or a list of these for a vector and a
 * list of lists for a matrix. A function is called once for each quadrature point, always with the same array.
 */
export type Coefficient = Value | OfPosition<Value> | Expression | readonly Coefficient[];

/** Options of one integral. */
export interface IntegralOptions {
  /** The degree of polynomial that the quadrature integrates exactly. By default it is estimated from the integrand. */
  readonly degree?: number;
}

/** A scalar, vector or matrix at each point, written in terms of coefficients and trial and test functions. */
export interface Expression {
  /** The sum with something of the same shape. */
  plus(other: Coefficient): Expression;
  /** The difference from something of the same shape. */
  minus(other: Coefficient): Expression;
  /** The product, where one of the two is a scalar. `dot` and `inner` are the other products. */
  times(other: Coefficient): Expression;
  /** The quotient by a scalar. */
  over(divisor: Coefficient): Expression;
  /** A scalar to a power. */
  pow(exponent: Coefficient): Expression;
  /** A component of a vector, or a row or an entry of a matrix. */
  at(...indices: number[]): Expression;
  /** Its value on one side of an interface. The normal points from "+" to "-". */
  side(side: "+" | "-"): Expression;
  /** The integral over these regions, or over all cells. */
  onCells(regions?: string | readonly string[], options?: IntegralOptions): Integral;
  /** The integral over these named facets, or over all of the boundary that is not periodic. */
  onBoundary(facets?: string | readonly string[], options?: IntegralOptions): Integral;
  /** The integral over these named facets inside the mesh, or over all facets between two cells. */
  onInterface(facets?: string | readonly string[], options?: IntegralOptions): Integral;
}

/** An integrand with the place where it is integrated, from `onCells`, `onBoundary` or `onInterface`. */
export interface Integral {
  /** The kind of place. */
  readonly over: "cells" | "boundary" | "interface";
}

/** An integral, or a list of them to add up, which may hold lists. An expression by itself is integrated over all cells. */
export type Integrals = Expression | Integral | readonly Integrals[];

/** The trial or test function of a space. That of a mixed space is a list, with one for each part. */
export type Argument<S extends FunctionSpace | MixedSpace> = S extends MixedSpace ? readonly Expression[] : Expression;

/** A function in a finite element space. */
export interface Field extends Expression {
  /** Its space. */
  readonly space: FunctionSpace;
  /** Its unknowns. Forms read them whenever they are assembled, so write new values here. */
  readonly values: Float64Array;
}

/** A function in a mixed space. */
export interface MixedField {
  /** Its space. */
  readonly space: MixedSpace;
  /** Its unknowns, part after part. */
  readonly values: Float64Array;
  /** A field for each part, whose values are a view of these. */
  readonly parts: readonly Field[];
}

/** A form in a trial and a test function. */
export interface BilinearForm {
  /** The matrix for the coefficients as they are now, with a row for each test function. The pattern is shared. */
  assemble(): SparseMatrix;
  /** The rate at which the form changes as `field` moves along `direction`. */
  derivative<F extends Field | MixedField>(field: F, direction: F): BilinearForm;
}

/** A form in a test function. */
export interface LinearForm {
  /** The vector for the coefficients as they are now. With `out` it allocates no vector. */
  assemble<T extends FloatArray = Float64Array>(out?: T): T;
  /** The Jacobian: the form whose matrix has a column for each unknown of `field`. */
  derivative(field: Field | MixedField): BilinearForm;
  /** The rate at which the form changes as `field` moves along `direction`: the Jacobian's action. */
  derivative<F extends Field | MixedField>(field: F, direction: F): LinearForm;
}

/** An integral of coefficients alone. */
export interface Functional {
  /** Its value for the coefficients as they are now. */
  assemble(): number;
  /** The form whose vector holds the derivative with respect to each unknown of `field`. */
  derivative(field: Field | MixedField): LinearForm;
  /** The rate at which it changes as `field` moves along `direction`. */
  derivative<F extends Field | MixedField>(field: F, direction: F): Functional;
}
