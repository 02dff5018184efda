// Reads the lists and indices by which tests refer to wells.
import { InputError } from "@ao/core";
import { checkChoice, describe } from "@ao/core/internal";

export function checkIndex(name: string, index: number, count: number, noun: string): number {
  if (Number.isInteger(index) && index >= 0 && index < count) return index;
  throw new InputError(`${name} is ${describe(index)}, expected the index of one of the ${count} ${noun}.`);
}

/** Reads each entry of a list that must not be empty, under a name such as "tests[2]". */
export function readEach<In, Out>(name: string, list: ArrayLike<In>, read: (entry: In, name: string) => Out): Out[] {
  if (typeof list === "object" && list?.length > 0) return Array.from(list, (entry, i) => read(entry, `${name}[${i}]`));
  throw new InputError(`${name} is ${describe(list)}, expected a list of at least one.`);
}

/** Checks that an entry is an object with no other keys than these. */
export function checkEntry<T extends object>(name: string, entry: T, keys: readonly (keyof T & string)[]): void {
  if (typeof entry !== "object" || entry === null || Array.isArray(entry)) {
    throw new InputError(`${name} is ${describe(entry)}, expected { ${keys.join(", ")} }.`);
  }
  for (const key in entry) checkChoice(`A key of ${name}`, key as string, keys);
}
