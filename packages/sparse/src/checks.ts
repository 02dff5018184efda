import { InputError } from "@ao/core";
import { checkBoolean, checkInteger, checkOptions, describe, formatShape } from "@ao/core/internal";
import type { Pattern } from "./compressed.js";

/** Indices are 32-bit integers. */
const MAX_INDEX = 2 ** 31 - 2;

export function checkShape(name: string, shape: readonly number[]): void {
  if (shape?.length !== 2) throw new InputError(`${name} is ${describe(shape)}, expected [rows, columns].`);
  checkInteger(`${name}[0]`, shape[0], 0);
  checkInteger(`${name}[1]`, shape[1], 0);
  if (Math.max(...shape) > MAX_INDEX) {
    throw new InputError(`${name} is ${formatShape(shape)}, expected at most ${MAX_INDEX} rows and columns.`);
  }
}

/** Checks that a list holds whole numbers from 0 up to `end`, and copies it. */
export function toIndices(name: string, list: ArrayLike<number>, end: number): Int32Array {
  if (typeof list !== "object" || list?.length === undefined) {
    throw new InputError(`${name} is ${describe(list)}, expected a list of indices.`);
  }
  const indices = new Int32Array(list.length);
  for (let i = 0; i < indices.length; i++) {
    const index = list[i];
    if (!Number.isInteger(index) || index < 0 || index >= end) {
      throw new InputError(
        `${name} holds ${describe(index)} at index ${i}, expected a whole number from 0 to ${end - 1}.`,
      );
    }
    indices[i] = index;
  }
  return indices;
}

export function checkSquare({ shape }: Pattern): void {
  if (shape[0] !== shape[1]) throw new InputError(`A has shape ${formatShape(shape)}, expected a square matrix.`);
}

/** The value of a call's only option, which is true or false. */
export function flagOf<Name extends string>(
  options: Partial<Record<Name, boolean>>,
  name: Name,
  fallback: boolean,
): boolean {
  checkOptions(options, [name]);
  const flag = options[name] ?? fallback;
  checkBoolean(name, flag);
  return flag;
}
