import { type FloatArray, InputError, type Operator, type Precision } from "@ao/core";
import { checkFinite, checkFloatArray, checkLength, checkPrecision, describe } from "@ao/core/internal";
import type { WorkspaceOptions } from "./api.js";

export function checkIsOperator(name: string, operator: Operator): void {
  if (typeof operator?.apply !== "function" || typeof operator === "function") {
    throw new InputError(`${name} is ${describe(operator)}, expected an operator with rows, columns and apply.`);
  }
  if (operator.complex && (operator.rows % 2 !== 0 || operator.columns % 2 !== 0)) {
    throw new InputError(`${name} is complex and ${operator.rows} x ${operator.columns}, expected even lengths.`);
  }
}

export function checkOperator(name: string, operator: Operator, rows: number, columns = rows): void {
  checkIsOperator(name, operator);
  if (operator.rows !== rows || operator.columns !== columns) {
    throw new InputError(`${name} is ${operator.rows} x ${operator.columns}, expected ${rows} x ${columns}.`);
  }
}

export function checkVector(name: string, vector: FloatArray, length: number): void {
  checkFloatArray(name, vector);
  checkLength(name, vector, length);
  checkFinite(name, vector);
}

export function chosenPrecision({ precision = "float64" }: WorkspaceOptions = {}): Precision {
  checkPrecision(precision);
  return precision;
}

export function precisionOf(b: FloatArray): Precision {
  checkFloatArray("b", b);
  return b.BYTES_PER_ELEMENT === 4 ? "float32" : "float64";
}
