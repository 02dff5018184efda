import { InputError } from "@ao/core";
import { sizeOf } from "@ao/core/internal";
import { range } from "../support.js";
import type { Coefficient, Expression } from "./api.js";
import { checkShape, combine, describeShape, Formula, multiply, toFormula } from "./expression.js";
import type { Lowering } from "./lowering.js";
import { collect, product, type Tensor, tensorOf } from "./terms.js";

/** Sums over the last `axes` axes of a and the first of b. */
function contract({ graph }: Lowering, a: Tensor, b: Tensor, axes: number): Tensor {
  const shape = [...a.shape.slice(0, a.shape.length - axes), ...b.shape.slice(axes)];
  const shared = sizeOf(b.shape.slice(0, axes));
  const columns = b.entries.length / shared;
  const entries = range(sizeOf(shape)).map((at) => {
    const [row, column] = [Math.floor(at / columns), at % columns];
    const terms = range(shared).map((k) =>
      product(graph, a.entries[row * shared + k], b.entries[k * columns + column]),
    );
    return collect(graph, terms.flat());
  });
  return { shape, entries };
}

/** The product of vectors and matrices: a sum over the last axis of `a` and the first of `b`. A scalar just scales. */
export function dot(a: Coefficient, b: Coefficient): Expression {
  return combine([a, b], (at, first, second) => {
    if (first.shape.length === 0 || second.shape.length === 0) return multiply(at, first, second);
    if (first.shape.at(-1) !== second.shape[0]) {
      const received = `${describeShape(first.shape)} and ${describeShape(second.shape)}`;
      throw new InputError(`dot was given ${received}, expected their inner lengths to agree.`);
    }
    return contract(at, first, second, 1);
  });
}

/** The sum of the products of all components: A : B for matrices. */
export function inner(a: Coefficient, b: Coefficient): Expression {
  return combine([a, b], (at, first, second) => {
    checkShape("The second operand of inner", second.shape, first.shape);
    return contract(at, first, second, first.shape.length);
  });
}

/** The matrix aᵢ bⱼ of two vectors. */
export function outer(a: Coefficient, b: Coefficient): Expression {
  return combine([a, b], (at, first, second) => contract(at, first, second, 0));
}

/** A matrix with its rows as columns. A scalar stays as it is. */
export function transpose(matrix: Coefficient): Expression {
  return combine([matrix], (_, { shape, entries }) => {
    if (shape.length === 0) return { shape, entries };
    if (shape.length !== 2) throw new InputError(`transpose was given ${describeShape(shape)}, expected a matrix.`);
    const [rows, columns] = shape;
    const turned = entries.map((_, at) => entries[(at % rows) * columns + Math.floor(at / rows)]);
    return { shape: [columns, rows], entries: turned };
  });
}

/** The symmetric part of a matrix. `sym(grad(u))` is the strain. */
export function sym(matrix: Coefficient): Expression {
  return toFormula(matrix).plus(transpose(matrix)).times(0.5);
}

/** Sums over the diagonal of the last two axes, which have one length. */
function traceOf({ graph }: Lowering, { shape, entries }: Tensor): Tensor {
  const side = shape[shape.length - 1];
  const diagonal = (at: number) => range(side).flatMap((k) => entries[at * side * side + k * (side + 1)]);
  const rest = shape.slice(0, -2);
  return { shape: rest, entries: range(sizeOf(rest)).map((at) => collect(graph, diagonal(at))) };
}

/** The sum of a square matrix's diagonal. */
export function trace(matrix: Coefficient): Expression {
  return combine([matrix], (at, tensor) => {
    const { shape } = tensor;
    if (shape.length === 2 && shape[0] === shape[1]) return traceOf(at, tensor);
    throw new InputError(`trace was given ${describeShape(shape)}, expected a square matrix.`);
  });
}

function gradientOf(at: Lowering, { shape, entries }: Tensor): Tensor {
  const axes = range(at.coordinates);
  const slopes = entries.flatMap((entry) => axes.map((axis) => at.differentiate(entry, axis)));
  return { shape: [...shape, at.coordinates], entries: slopes };
}

/** The gradient within each cell, as a new last axis: ∂uᵢ/∂xⱼ for a vector. On a curve or a surface it is tangential. */
export function grad(operand: Coefficient): Expression {
  return combine([operand], gradientOf);
}

/** The divergence of a vector, or of each row of a matrix. */
export function div(operand: Coefficient): Expression {
  return combine([operand], (at, tensor) => {
    if (tensor.shape.at(-1) === at.coordinates) return traceOf(at, gradientOf(at, tensor));
    const expected = `a vector or rows of ${at.coordinates}`;
    throw new InputError(`div was given ${describeShape(tensor.shape)}, expected ${expected}.`);
  });
}

/** The value on the "+" side of an interface less that on the "-" side. */
export function jump(operand: Coefficient): Expression {
  const formula = toFormula(operand);
  return formula.side("+").minus(formula.side("-"));
}

/** The mean of the values on the two sides of an interface. */
export function average(operand: Coefficient): Expression {
  const formula = toFormula(operand);
  return formula.side("+").plus(formula.side("-")).times(0.5);
}

/** The point itself, as a vector. Unlike a function of position, an expression in it has a gradient. */
export const position: Expression = new Formula((at) => tensorOf([at.coordinates], at.position()));

/** The unit normal of a facet: outward on the boundary, and from the "+" side to the "-" side on an interface. */
export const normal: Expression = new Formula((at) => tensorOf([at.coordinates], at.normal()));

/** The identity matrix, with a row for each coordinate. */
export const identityTensor: Expression = new Formula(({ graph, coordinates }) => {
  const entries = range(coordinates ** 2).map((at) => (at % (coordinates + 1) === 0 ? graph.one : graph.zero));
  return tensorOf([coordinates, coordinates], entries);
});
