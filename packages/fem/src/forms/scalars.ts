// The numbers that multiply trial and test functions, as a graph in which equal subexpressions are one node.
import type { View } from "../assembly/view.js";
import type { Polynomial } from "../spaces/polynomials.js";
import type { Space } from "../spaces/space.js";

export type Unary = "exp" | "log" | "sqrt" | "abs" | "sign" | "sin" | "cos" | "tanh";
export type Binary = "add" | "subtract" | "multiply" | "divide" | "pow";

/** A number of each cell: `values[stride * row + offset]`, where the row is the cell's own or one of its nodes'. */
export interface Lookup {
  readonly view: View;
  readonly values: Float64Array;
  readonly stride: number;
  readonly offset: number;
  readonly nodes?: { readonly table: Int32Array; readonly width: number; readonly column: number };
}

/** One number that a function of a space has at a point. */
export interface Slot {
  readonly space: Space;
  /** The side of an interface, if one was chosen. */
  readonly side: number | undefined;
  readonly component: number;
  /** The axes along which it is differentiated, in ascending order. */
  readonly derivative: readonly number[];
}

export type PositionFunction = (x: Float64Array) => unknown;

/** How a node is computed from its operands. */
export type Operation =
  | { readonly kind: "constant"; readonly value: number }
  | { readonly kind: "unary"; readonly name: Unary }
  | { readonly kind: "binary"; readonly name: Binary }
  /** The second operand where the first is positive, and the third elsewhere. */
  | { readonly kind: "select" }
  /** The mean of its operand over the cell, by the rule. */
  | { readonly kind: "mean" }
  | { readonly kind: "lookup"; readonly lookup: Lookup }
  /** The operands, weighted by one polynomial each. */
  | { readonly kind: "combination"; readonly view: View; readonly basis: readonly Polynomial[] }
  /** A barycentric coordinate of a scattered point. */
  | { readonly kind: "barycentric"; readonly view: View; readonly corner: number }
  /** 1 if this corner of the cell is the one off the facet, and otherwise 0. */
  | { readonly kind: "opposite"; readonly view: View; readonly corner: number }
  /** A user's function of the operands. Its results are read by `result` nodes. */
  | { readonly kind: "call"; readonly callback: PositionFunction; readonly shape: readonly number[] }
  | { readonly kind: "result"; readonly index: number }
  /** These two equal their operand, and stand for it when a derivative is taken. */
  | { readonly kind: "position"; readonly axis: number }
  | { readonly kind: "field"; readonly slot: Slot; readonly values: Float64Array };

export interface Scalar {
  readonly id: number;
  readonly operation: Operation;
  readonly operands: readonly Scalar[];
  /** Its degree as a polynomial on a cell, or a guess if it is not one. 0 means that it is constant there. */
  readonly degree: number;
}

/** The degree that a function adds, if it is not a polynomial. */
export const SMOOTH_DEGREE = 2;

const nonlinear = (degree: number): number => (degree === 0 ? 0 : degree + SMOOTH_DEGREE);

const FOLD: Record<Binary, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  pow: (a, b) => a ** b,
};

export const constantOf = ({ operation }: Scalar): number | undefined =>
  operation.kind === "constant" ? operation.value : undefined;

export const isZero = (scalar: Scalar): boolean => constantOf(scalar) === 0;

/** Makes nodes, folding constants as it goes. */
export class Graph {
  private readonly nodes = new Map<string, Scalar>();
  private readonly identities = new Map<object, number>();
  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  /** A number that stands for an object in a key. */
  identify(object: object): number {
    if (!this.identities.has(object)) this.identities.set(object, this.identities.size);
    return this.identities.get(object) as number;
  }

  /** The node that `key` and the operands name. */
  node(key: string, operation: Operation, operands: readonly Scalar[], degree: number): Scalar {
    const name = `${operation.kind} ${key} ${operands.map(({ id }) => id).join()}`;
    let node = this.nodes.get(name);
    if (!node) this.nodes.set(name, (node = { id: this.nodes.size, operation, operands, degree }));
    return node;
  }

  constant(value: number): Scalar {
    return this.node(String(value), { kind: "constant", value }, [], 0);
  }

  lookup(lookup: Lookup): Scalar {
    const { view, values, stride, offset, nodes } = lookup;
    const key = [this.identify(view), this.identify(values), stride, offset];
    if (nodes) key.push(this.identify(nodes.table), nodes.column);
    return this.node(key.join(), { kind: "lookup", lookup }, [], 0);
  }

  add(a: Scalar, b: Scalar): Scalar {
    if (isZero(a) || isZero(b)) return isZero(a) ? b : a;
    return this.binary("add", a.id < b.id ? [a, b] : [b, a], Math.max(a.degree, b.degree));
  }

  subtract(a: Scalar, b: Scalar): Scalar {
    return isZero(b) ? a : this.binary("subtract", [a, b], Math.max(a.degree, b.degree));
  }

  negate(a: Scalar): Scalar {
    return this.subtract(this.zero, a);
  }

  multiply(a: Scalar, b: Scalar): Scalar {
    if (isZero(a) || isZero(b)) return this.zero;
    if (a === this.one || b === this.one) return a === this.one ? b : a;
    return this.binary("multiply", a.id < b.id ? [a, b] : [b, a], a.degree + b.degree);
  }

  scale(factor: number, a: Scalar): Scalar {
    return this.multiply(this.constant(factor), a);
  }

  divide(a: Scalar, b: Scalar): Scalar {
    return isZero(a) || b === this.one ? a : this.binary("divide", [a, b], a.degree + nonlinear(b.degree));
  }

  pow(a: Scalar, b: Scalar): Scalar {
    const power = constantOf(b);
    if (power === undefined || !Number.isInteger(power) || power < 0 || power > 64) {
      return this.binary("pow", [a, b], nonlinear(Math.max(a.degree, b.degree)));
    }
    if (power === 0) return this.one;
    const half = this.pow(a, this.constant(power >> 1));
    return this.multiply(this.multiply(half, half), power % 2 === 1 ? a : this.one);
  }

  unary(name: Unary, a: Scalar): Scalar {
    const value = constantOf(a);
    if (value !== undefined) return this.constant(Math[name](value));
    return this.node(name, { kind: "unary", name }, [a], nonlinear(a.degree));
  }

  select(condition: Scalar, a: Scalar, b: Scalar): Scalar {
    if (a === b) return a;
    const degree = Math.max(nonlinear(condition.degree), a.degree, b.degree);
    return this.node("", { kind: "select" }, [condition, a, b], degree);
  }

  sum(terms: readonly Scalar[]): Scalar {
    return terms.reduce((total, term) => this.add(total, term), this.zero);
  }

  dot(a: readonly Scalar[], b: readonly Scalar[]): Scalar {
    return this.sum(a.map((entry, i) => this.multiply(entry, b[i])));
  }

  private binary(name: Binary, operands: readonly [Scalar, Scalar], degree: number): Scalar {
    const [a, b] = operands.map(constantOf);
    if (a !== undefined && b !== undefined) return this.constant(FOLD[name](a, b));
    return this.node(name, { kind: "binary", name }, operands, degree);
  }
}
