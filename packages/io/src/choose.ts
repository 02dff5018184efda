import { InputError } from "@ao/core";
import { describe } from "@ao/core/internal";
import type { ArrayContent, Content } from "./content.js";
import type { SparseVariable } from "./types.js";

const MOST_LISTED = 8;

/** The first few names, quoted, for a message. */
export function listNames(variables: readonly { name: string }[]): string {
  const more = variables.length > MOST_LISTED ? ` and ${variables.length - MOST_LISTED} more` : "";
  return (
    variables
      .slice(0, MOST_LISTED)
      .map(({ name }) => describe(name))
      .join(", ") + more
  );
}

export function missingVariable(fileName: string, wanted: unknown, variables: readonly { name: string }[]): InputError {
  const others = variables.length > 0 ? `only ${listNames(variables)}` : "nor any other";
  return new InputError(`${fileName} has no variable ${describe(wanted)}, ${others}.`);
}

/** The names, with _2, _3, … after those that come again. */
export function distinctNames(names: readonly string[]): string[] {
  const [given, copies] = [new Set(names), new Map<string, number>()];
  return names.map((name) => {
    let copy = (copies.get(name) ?? 0) + 1;
    while (copy > 1 && given.has(`${name}_${copy}`)) copy++;
    copies.set(name, copy);
    return copy > 1 ? `${name}_${copy}` : name;
  });
}

const holdsNumbers = (content: Content): content is ArrayContent | SparseVariable =>
  content.kind === "array" || content.kind === "sparse";

/** The variable of that name, or the only one with numbers. */
export function chooseNumbers(
  contents: readonly Content[],
  fileName: string,
  wanted?: string,
): ArrayContent | SparseVariable {
  const named = wanted === undefined ? contents : contents.filter(({ name }) => name === wanted);
  if (named.length === 0 && wanted !== undefined) throw missingVariable(fileName, wanted, contents);
  const numeric = named.filter(holdsNumbers);
  if (numeric.length === 1) return numeric[0];
  if (numeric.length > 1) {
    throw new InputError(
      `${fileName} holds ${numeric.length} arrays, so a variable must be chosen from ${listNames(numeric)}.`,
    );
  }
  if (named.length === 0) throw new InputError(`${fileName} holds no variables, expected an array.`);
  const found = "description" in named[0] ? named[0].description : "strings";
  throw new InputError(
    `${fileName} holds ${found}${contents.length > 1 ? ` in ${describe(named[0].name)}` : ""}, expected numbers.`,
  );
}
