import { mkdirSync, rmdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";

/** Whether there was an empty folder to remove. */
export function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}

/** Makes a folder and its parents, if need be. The function returned removes those of them that are still empty. */
export function makeFolder(folder: string): () => void {
  let first: string | undefined;
  try {
    first = mkdirSync(resolve(folder), { recursive: true });
  } catch (error) {
    const reason = (error as { code?: string }).code === "EEXIST" ? "it is a file" : describeFileError(error);
    throw new InputError(`The folder ${folder} cannot be made: ${reason}.`);
  }
  return () => {
    if (first === undefined) return;
    // On Windows the first is given with a namespace prefix.
    for (let path = resolve(folder); removeIfEmpty(path) && !first.endsWith(path);) path = dirname(path);
  };
}
