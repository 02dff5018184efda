import { type FloatArray, InputError, type Operator } from "@ao/core";
import { checkFinite, checkFloatArray, checkLength, describe } from "@ao/core/internal";

export function checkOperator(name: string, operator: Operator, size: number): void {
  if (typeof operator?.apply !== "function" || typeof operator === "function") {
    throw new InputError(`${name} is ${describe(operator)}, expected an operator with rows, columns and apply.`);
  }
  if (operator.rows !== size || operator.columns !== size) {
    throw new InputError(`${name} is ${operator.rows} x ${operator.columns}, expected ${size} x ${size}.`);
  }
}

export function checkVector(name: string, vector: FloatArray, size: number): void {
  checkFloatArray(name, vector);
  checkLength(name, vector, size);
  checkFinite(name, vector);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw new InputError(`${name} is ${describe(value)}, expected a function.`);
}

export function checkBoolean(name: string, value: boolean): void {
  if (typeof value !== "boolean") throw new InputError(`${name} is ${describe(value)}, expected true or false.`);
}

export function checkNonNegative(name: string, value: number): void {
  if (Number.isFinite(value) && value >= 0) return;
  throw new InputError(`${name} is ${describe(value)}, expected a finite number of at least 0.`);
}

export function checkFraction(name: string, value: number): void {
  if (Number.isFinite(value) && value >= 0 && value < 1) return;
  throw new InputError(`${name} is ${describe(value)}, expected a number of at least 0 and below 1.`);
}

/** Passes on what a caller's function returned. NaN is a number here; undefined and a promise are not. */
export function returnedNumber(name: string, value: number): number {
  if (typeof value !== "number") throw new InputError(`${name} returned ${describe(value)}, expected a number.`);
  return value;
}
