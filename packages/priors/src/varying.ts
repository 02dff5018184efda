// Reads the parameters that may change from place to place.
import { InputError } from "@ao/core";
import { checkLength, describe } from "@ao/core/internal";
import type { Varying } from "./api.js";

/** Nodes or cells, where a parameter is wanted. */
export interface Places {
  readonly count: number;
  /** Their position, in an array that is used again. */
  pointOf(index: number): Float64Array;
}

const DOMAINS = {
  finite: { floor: -Infinity, expected: "a finite number" },
  nonnegative: { floor: -Number.MIN_VALUE, expected: "a number of at least 0" },
  positive: { floor: 0, expected: "a positive number" },
};
export type Domain = keyof typeof DOMAINS;

/** A parameter's value at each place. */
export function valuesAt(name: string, varying: Varying, places: Places, domain: Domain): Float64Array {
  const { floor, expected } = DOMAINS[domain];
  const isValid = (value: number): boolean => typeof value === "number" && value > floor && value < Infinity;
  const values = new Float64Array(places.count);
  const isFunction = typeof varying === "function";
  if (!isFunction && (typeof varying !== "object" || varying === null)) {
    if (isValid(varying)) return values.fill(varying);
    throw new InputError(`${name} is ${describe(varying)}, expected ${expected}.`);
  }
  if (!isFunction) checkLength(name, varying, places.count);
  for (let i = 0; i < places.count; i++) {
    const value = isFunction ? varying(places.pointOf(i)) : varying[i];
    if (!isValid(value)) {
      const place = isFunction ? `(${places.pointOf(i).join(", ")})` : `index ${i}`;
      throw new InputError(`${name} is ${describe(value)} at ${place}, expected ${expected}.`);
    }
    values[i] = value;
  }
  return values;
}
