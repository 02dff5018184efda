import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";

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
