import type { Coefficient, Expression } from "./api.js";
import { combine } from "./expression.js";
import type { Unary } from "./scalars.js";
import { tensorOf } from "./terms.js";

function apply(name: Unary, operand: Coefficient): Expression {
  return combine([operand], (at, a) => tensorOf([], [at.graph.unary(name, at.scalar(`The operand of ${name}`, a))]));
}

/** The exponential of a scalar. */
export function exp(operand: Coefficient): Expression {
  return apply("exp", operand);
}

/** The natural logarithm of a scalar. */
export function log(operand: Coefficient): Expression {
  return apply("log", operand);
}

/** The square root of a scalar. */
export function sqrt(operand: Coefficient): Expression {
  return apply("sqrt", operand);
}

/** The absolute value of a scalar. */
export function abs(operand: Coefficient): Expression {
  return apply("abs", operand);
}

/** The sine of a scalar. */
export function sin(operand: Coefficient): Expression {
  return apply("sin", operand);
}

/** The cosine of a scalar. */
export function cos(operand: Coefficient): Expression {
  return apply("cos", operand);
}

/** The hyperbolic tangent of a scalar. */
export function tanh(operand: Coefficient): Expression {
  return apply("tanh", operand);
}

function choose(name: "max" | "min", operands: readonly Coefficient[]): Expression {
  return combine(operands, (at, ...tensors) => {
    const [a, b] = tensors.map((tensor) => at.scalar(`An operand of ${name}`, tensor));
    const excess = at.graph.subtract(a, b);
    return tensorOf([], [name === "max" ? at.graph.select(excess, a, b) : at.graph.select(excess, b, a)]);
  });
}

/** The larger of two scalars. */
export function max(a: Coefficient, b: Coefficient): Expression {
  return choose("max", [a, b]);
}

/** The smaller of two scalars. */
export function min(a: Coefficient, b: Coefficient): Expression {
  return choose("min", [a, b]);
}
