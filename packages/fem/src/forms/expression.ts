import { InputError } from "@ao/core";
import { checkChoice, checkInteger, checkNumber, checkOptions, describe, formatShape, sizeOf } from "@ao/core/internal";
import type { Coefficient, Expression, Integral, IntegralOptions } from "./api.js";
import type { Lowering } from "./lowering.js";
import { collect, mapFactors, plain, product, type Tensor, tensorOf } from "./terms.js";

/** Registered, so that the ESM and CommonJS copies of the package take each other's expressions. */
const EXPRESSION = Symbol.for("@ao/fem expression");

/** Beyond this a rule has thousands of points on a tetrahedron. */
const MAX_DEGREE = 30;

export function describeShape(shape: readonly number[]): string {
  if (shape.length < 2) return shape.length === 0 ? "a scalar" : `a vector of ${shape[0]}`;
  return `a tensor of shape ${formatShape(shape)}`;
}

export function checkShape(name: string, shape: readonly number[], expected: readonly number[]): void {
  if (shape.join() === expected.join()) return;
  throw new InputError(`${name} is ${describeShape(shape)}, expected ${describeShape(expected)}.`);
}

export function namesOf(name: string, names: string | readonly string[] | undefined): readonly string[] | undefined {
  if (names === undefined) return undefined;
  const list: unknown[] = Array.isArray(names) ? names : [names];
  if (list.length > 0 && list.every((entry) => typeof entry === "string")) return [...new Set(list)];
  throw new InputError(`${name} is ${describe(names)}, expected a name or a list of names.`);
}

/** An expression is a recipe, since its shape and its terms depend on where it is integrated. */
export class Formula implements Expression {
  constructor(readonly lower: (at: Lowering) => Tensor) {}

  get [EXPRESSION](): true {
    return true;
  }

  plus(other: Coefficient): Expression {
    return combine([this, other], ({ graph }, a, b) => {
      checkShape("The second term of a sum", b.shape, a.shape);
      return { shape: a.shape, entries: a.entries.map((entry, i) => collect(graph, [...entry, ...b.entries[i]])) };
    });
  }

  minus(other: Coefficient): Expression {
    return this.plus(toFormula(other).times(-1));
  }

  times(other: Coefficient): Expression {
    return combine([this, other], multiply);
  }

  over(divisor: Coefficient): Expression {
    return combine([this, divisor], (at, { shape, entries }, b) => {
      const by = at.scalar("A divisor", b);
      return { shape, entries: entries.map((entry) => mapFactors(entry, (factor) => at.graph.divide(factor, by))) };
    });
  }

  pow(exponent: Coefficient): Expression {
    return combine([this, exponent], (at, a, b) =>
      tensorOf([], [at.graph.pow(at.scalar("The base of a power", a), at.scalar("An exponent", b))]),
    );
  }

  at(...indices: number[]): Expression {
    for (const index of indices) checkInteger("An index", index, 0);
    return combine([this], (_, { shape, entries }) => {
      if (indices.some((index, axis) => !(index < shape[axis]))) {
        throw new InputError(`The index is ${formatShape(indices)}, expected one within ${describeShape(shape)}.`);
      }
      const rest = shape.slice(indices.length);
      const start = indices.reduce((row, index, axis) => row * shape[axis] + index, 0) * sizeOf(rest);
      return { shape: rest, entries: entries.slice(start, start + sizeOf(rest)) };
    });
  }

  side(side: "+" | "-"): Expression {
    checkChoice("side", side, ["+", "-"]);
    return new Formula((at) => at.onSide(side === "+" ? 0 : 1).tensor(this));
  }

  onCells(regions?: string | readonly string[], options?: IntegralOptions): Integral {
    return integral(this, "cells", namesOf("regions", regions), options);
  }

  onBoundary(facets?: string | readonly string[], options?: IntegralOptions): Integral {
    return integral(this, "boundary", namesOf("facets", facets), options);
  }

  onInterface(facets?: string | readonly string[], options?: IntegralOptions): Integral {
    return integral(this, "interface", namesOf("facets", facets), options);
  }

  /** Without this, `2 * u` would be NaN, and the complaint would come later and be about something else. */
  valueOf(): never {
    throw new InputError("An expression was used as a number, expected plus, minus, times or over for arithmetic.");
  }
}

export interface PlacedIntegrand extends Integral {
  readonly integrand: Expression;
  /** The regions or sets of facets, if not all. */
  readonly names: readonly string[] | undefined;
  readonly degree: number | undefined;
}

export const isIntegral = (value: unknown): value is PlacedIntegrand =>
  isFormula((value as PlacedIntegrand | undefined)?.integrand);

function integral(
  integrand: Expression,
  over: Integral["over"],
  names: PlacedIntegrand["names"],
  options: IntegralOptions = {},
): PlacedIntegrand {
  checkOptions(options, ["degree"]);
  const { degree } = options;
  if (degree !== undefined) {
    checkInteger("degree", degree, 0);
    if (degree > MAX_DEGREE) throw new InputError(`degree is ${degree}, expected at most ${MAX_DEGREE}.`);
  }
  return { integrand, over, names, degree };
}

export function multiply({ graph }: Lowering, a: Tensor, b: Tensor): Tensor {
  if (a.shape.length > 0 && b.shape.length > 0) {
    const received = `${describeShape(a.shape)} and ${describeShape(b.shape)}`;
    throw new InputError(`times was given ${received}, expected one scalar; dot and inner multiply the others.`);
  }
  const entries = a.entries.flatMap((first) =>
    b.entries.map((second) => collect(graph, product(graph, first, second))),
  );
  return { shape: [...a.shape, ...b.shape], entries };
}

export const isFormula = (value: unknown): value is Formula =>
  typeof value === "object" && value !== null && EXPRESSION in value;

/** The expression that `rule` makes of some others. */
export function combine(
  operands: readonly Coefficient[],
  rule: (at: Lowering, ...operands: Tensor[]) => Tensor,
): Formula {
  const formulas = operands.map(toFormula);
  return new Formula((at) => rule(at, ...formulas.map((formula) => at.tensor(formula))));
}

/** Typed arrays this long are values at nodes or cells, given where a vector was expected. */
const LONGEST_VECTOR = 9;

export function toFormula(value: Coefficient): Formula {
  if (isFormula(value)) return value;
  if (typeof value === "number") {
    checkNumber("A coefficient", value);
    return new Formula(({ graph }) => tensorOf([], [graph.constant(value)]));
  }
  if (typeof value === "function") return new Formula((at) => at.call(value));
  if (isIntegral(value)) {
    throw new InputError("An operand is an integral, expected an expression; to add integrals, put them in a list.");
  }
  const list = value as ArrayLike<Coefficient>;
  const isList = Array.isArray(value) || (ArrayBuffer.isView(value) && list.length <= LONGEST_VECTOR);
  if (!isList || list.length === 0) {
    const expected = ArrayBuffer.isView(value)
      ? "field(space, values) or byCell(values) for values on a mesh"
      : "a number, a list, a function of position or an expression";
    const received = "parts" in Object(value) ? "mixed" : describe(value);
    throw new InputError(`A coefficient is ${received}, expected ${received === "mixed" ? "a part" : expected}.`);
  }
  return combine(Array.from(list), (_, ...rows) => {
    for (const row of rows) checkShape("An entry of a list", row.shape, rows[0].shape);
    return { shape: [rows.length, ...rows[0].shape], entries: rows.flatMap(({ entries }) => entries) };
  });
}

/** A coefficient as an expression, which has methods. */
export function coefficient(value: Coefficient): Expression {
  return toFormula(value);
}

/** The components of something that holds no trial or test function. */
export const plainEntries = ({ graph }: Lowering, name: string, { entries }: Tensor) =>
  entries.map((entry) => plain(graph, name, entry));
