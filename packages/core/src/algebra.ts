// New operators from old, with no matrix formed. The adjoint of a result throws if a part has none.
import { checkNumber, checkOperator } from "./checks.js";
import { InputError } from "./errors.js";
import { applyAdjoint, checked, checkSeparate, type Operator, type OperatorWithAdjoint } from "./operator.js";
import { addScaled, scaleInPlace } from "./vectors.js";

const sizeText = (A: Operator): string => `${A.rows} x ${A.columns}`;

function checkEach(operators: readonly Operator[]): void {
  operators.forEach((A, index) => checkOperator(`Argument ${index + 1}`, A));
}

/** Aᵀ. */
export function adjoint(A: Operator): OperatorWithAdjoint {
  checkOperator("A", A);
  return checked({
    rows: A.columns,
    columns: A.rows,
    complex: A.complex,
    apply: (x, out) => applyAdjoint(A, x, out),
    applyAdjoint: (y, out) => A.apply(y, out),
  });
}

/** factor · A. */
export function scale(factor: number, A: Operator): OperatorWithAdjoint {
  checkNumber("factor", factor);
  checkOperator("A", A);
  return checked({
    rows: A.rows,
    columns: A.columns,
    complex: A.complex,
    apply(x, out) {
      A.apply(x, out);
      scaleInPlace(out, factor);
    },
    applyAdjoint(y, out) {
      applyAdjoint(A, y, out);
      scaleInPlace(out, factor);
    },
  });
}

/** A + B + …, all of one size. */
export function sum(first: Operator, ...others: Operator[]): OperatorWithAdjoint {
  checkEach([first, ...others]);
  const { rows, columns } = first;
  const misfit = others.find((A) => A.rows !== rows || A.columns !== columns);
  if (misfit) throw new InputError(`Cannot add a ${sizeText(misfit)} operator to a ${sizeText(first)} one.`);
  const term = new Float64Array(rows);
  const adjointTerm = new Float64Array(columns);
  return checked({
    rows,
    columns,
    complex: first.complex && others.every((A) => A.complex),
    apply(x, out) {
      checkSeparate(x, out);
      first.apply(x, out);
      for (let i = 0; i < others.length; i++) {
        others[i].apply(x, term);
        addScaled(out, 1, term);
      }
    },
    applyAdjoint(y, out) {
      checkSeparate(y, out);
      applyAdjoint(first, y, out);
      for (let i = 0; i < others.length; i++) {
        applyAdjoint(others[i], y, adjointTerm);
        addScaled(out, 1, adjointTerm);
      }
    },
  });
}

function composePair(A: Operator, B: Operator): OperatorWithAdjoint {
  if (A.columns !== B.rows) throw new InputError(`Cannot multiply a ${sizeText(A)} operator by a ${sizeText(B)} one.`);
  const between = new Float64Array(B.rows);
  return checked({
    rows: A.rows,
    columns: B.columns,
    complex: A.complex && B.complex,
    apply(x, out) {
      B.apply(x, between);
      A.apply(between, out);
    },
    applyAdjoint(y, out) {
      applyAdjoint(A, y, between);
      applyAdjoint(B, between, out);
    },
  });
}

/** The product A B …: as in the formula, the last operator acts first. */
export function compose(first: Operator, second: Operator, ...others: Operator[]): OperatorWithAdjoint {
  checkEach([first, second, ...others]);
  return others.reduce<OperatorWithAdjoint>(composePair, composePair(first, second));
}
