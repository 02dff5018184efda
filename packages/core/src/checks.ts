import { type FloatArray, type NdArray, type NumericArray, type Precision, sizeOf } from "./arrays.js";
import { InputError } from "./errors.js";
import type { Operator } from "./operator.js";

/** A shape as NumPy users know it: "(3, 4)". */
export function formatShape(shape: readonly (number | string)[]): string {
  return `(${shape.join(", ")})`;
}

/** So many significant digits, which print without trailing zeros. */
export const rounded = (value: number, digits = 3): number => Number(value.toPrecision(digits));

/** A byte count in the largest decimal unit that keeps it above one: "17.6 GB". */
export function formatBytes(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB", "PB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  return `${rounded(bytes / 1000 ** power)} ${units[power]}`;
}

/** What a value is, for the "received" half of an error message. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `${/^I/.test(value.constructor.name) ? "an" : "a"} ${value.constructor.name}`;
  if (value instanceof Promise) return "a promise (is an await missing?)";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

export function checkLength(name: string, array: ArrayLike<number>, expected: number): void {
  if (array?.length === expected) return;
  const received = array?.length === undefined ? `is ${describe(array)}` : `has length ${array.length}`;
  throw new InputError(`${name} ${received}, expected ${expected} values.`);
}

export function checkFloatArray(name: string, array: unknown): void {
  // By tag, so that arrays from another realm (an iframe, a test sandbox) pass.
  const tag = ArrayBuffer.isView(array) && (array as Float64Array | Float32Array)[Symbol.toStringTag];
  if (tag === "Float64Array" || tag === "Float32Array") return;
  throw new InputError(`${name} is ${describe(array)}, expected a Float64Array or a Float32Array.`);
}

export function checkInteger(name: string, value: number, minimum: number): void {
  if (Number.isSafeInteger(value) && value >= minimum) return;
  throw new InputError(`${name} is ${describe(value)}, expected a whole number of at least ${minimum}.`);
}

export function checkNumber(name: string, value: number): void {
  if (!Number.isFinite(value)) throw new InputError(`${name} is ${describe(value)}, expected a finite number.`);
}

export function checkPositive(name: string, value: number): void {
  if (Number.isFinite(value) && value > 0) return;
  throw new InputError(`${name} is ${describe(value)}, expected a positive number.`);
}

export function checkBoolean(name: string, value: boolean): void {
  if (typeof value !== "boolean") throw new InputError(`${name} is ${describe(value)}, expected true or false.`);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw new InputError(`${name} is ${describe(value)}, expected a function.`);
}

/** A controller given in place of its signal would never stop anything. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof signal?.aborted === "boolean") return;
  throw new InputError(`signal is ${describe(signal)}, expected an AbortSignal.`);
}

export function checkChoice<T extends string>(name: string, value: T, choices: readonly T[]): void {
  if (choices.includes(value)) return;
  throw new InputError(`${name} is ${describe(value)}, expected one of ${choices.join(", ")}.`);
}

/** Refuses a misspelt option, which would otherwise leave its default in force. It allocates nothing. */
export function checkOptions<T extends object>(options: T, names: readonly (keyof T & string)[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options) || ArrayBuffer.isView(options)) {
    throw new InputError(`options is ${describe(options)}, expected an object.`);
  }
  for (const name in options) checkChoice("An option's name", name as string, names);
}

export function checkPrecision(precision: Precision): void {
  checkChoice("precision", precision, ["float64", "float32"]);
}

export function checkFinite(name: string, array: ArrayLike<number>): void {
  for (let i = 0; i < array.length; i++) {
    if (!Number.isFinite(array[i]))
      throw new InputError(`${name} holds ${describe(array[i])} at index ${i}, expected finite values.`);
  }
}

export function checkVector(name: string, vector: FloatArray, length: number): void {
  checkFloatArray(name, vector);
  checkLength(name, vector, length);
}

export function checkFiniteVector(name: string, vector: FloatArray, length: number): void {
  checkVector(name, vector, length);
  checkFinite(name, vector);
}

const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;

/** Checks that a value is an operator, and that it has this size if one is given. It allocates nothing. */
export function checkOperator(name: string, operator: Operator, rows?: number, columns = rows): void {
  // Every function has an `apply` too.
  if (typeof operator?.apply !== "function" || typeof operator === "function") {
    const hint = "shape" in Object(operator) ? "; fromDense makes one of a matrix" : " with rows, columns and apply";
    throw new InputError(`${name} is ${describe(operator)}, expected an operator${hint}.`);
  }
  if (!isCount(operator.rows) || !isCount(operator.columns)) {
    checkInteger(`${name}.rows`, operator.rows, 0);
    checkInteger(`${name}.columns`, operator.columns, 0);
  }
  if (operator.complex && (operator.rows % 2 !== 0 || operator.columns % 2 !== 0)) {
    throw new InputError(`${name} is complex and ${operator.rows} x ${operator.columns}, expected even lengths.`);
  }
  if (rows !== undefined && (operator.rows !== rows || operator.columns !== columns)) {
    throw new InputError(`${name} is ${operator.rows} x ${operator.columns}, expected ${rows} x ${columns}.`);
  }
}

/** Checks that an array is real, that its data fill its shape, and that it has `rank` axes if that is given. */
export function checkArray(name: string, array: NdArray<NumericArray>, rank?: number): void {
  if (array?.complex) throw new InputError(`${name} is complex, expected real numbers.`);
  checkRealOrComplexArray(name, array, rank);
}

export function checkRealOrComplexArray(name: string, array: NdArray<NumericArray>, rank?: number): void {
  if (!Array.isArray(array?.shape) || array.data?.length === undefined) {
    throw new InputError(`${name} is ${describe(array)}, expected { data, shape }.`);
  }
  const shape: readonly number[] = array.shape;
  if (rank !== undefined && shape.length !== rank) {
    throw new InputError(`${name} has shape ${formatShape(shape)}, expected ${rank} axes.`);
  }
  const size = sizeOf(shape) * (array.complex ? 2 : 1);
  if (!shape.every(isCount) || size !== array.data.length) {
    const wanted = `${array.complex ? "complex " : ""}shape ${formatShape(shape)}`;
    throw new InputError(`${name} has ${array.data.length} values, which do not fill ${wanted}.`);
  }
}
