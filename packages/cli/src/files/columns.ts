import { describe } from "@ao/core/internal";
import type { Variable } from "@ao/io";
import { wordAmongNumbers } from "@ao/io/internal";

/** The columns of a CSV table that words keep from being numbers. */
export function mixedColumnWarnings(columns: readonly Variable[]): string[] {
  return columns.flatMap((variable) => {
    const word = variable.kind === "text" ? wordAmongNumbers(variable.readAll()) : undefined;
    return word === undefined
      ? []
      : [`${describe(variable.name)} is text, since it has ${describe(word)} among its numbers.`];
  });
}
