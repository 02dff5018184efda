import { InputError } from "@ao/core";

/** The keys and indices that lead to a value. */
export type KeyPath = readonly PropertyKey[];

/** A fault at a known place in a document, from which its line can be found. */
export class KeyError extends InputError {
  constructor(
    readonly path: KeyPath,
    message: string,
  ) {
    super(message);
  }
}

export function formatPath(path: KeyPath): string {
  return path.map((key, i) => (typeof key === "number" ? `[${key}]` : `${i ? "." : ""}${String(key)}`)).join("");
}

/** The error "PATH CLAUSE.", such as `tests[0].pump is "Q", expected a well.` */
export const keyError = (path: KeyPath, clause: string): KeyError =>
  new KeyError(path, `${formatPath(path)} ${clause}.`);

/** Puts the name of a file, or of a key, before a complaint about it. */
export function within(name: string | undefined, error: unknown): unknown {
  return name !== undefined && error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
}
