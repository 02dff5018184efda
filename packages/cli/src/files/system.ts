// The system file that a command is given.
import { readFileSync, statSync } from "node:fs";
import { InputError } from "@ao/core";
import { decodeSavedText } from "@ao/io/internal";
import { loadSystem, type System } from "@ao/optics";
import { programOf } from "@ao/optics/internal";
import { shellWord } from "../wording.js";

function programOfFile(path: string): string | undefined {
  try {
    // A pipe gives its text only once.
    return statSync(path).isFile() ? programOf(decodeSavedText(readFileSync(path), path)) : undefined;
  } catch {
    return undefined;
  }
}

/** Loads it, and knows another program's file for what it is. `flags` has a flag with which a program's would serve. */
export async function readSystem(path: string, flags: Readonly<Record<string, string>> = {}): Promise<System> {
  try {
    return await loadSystem(path);
  } catch (error) {
    const program = error instanceof InputError ? programOfFile(path) : undefined;
    if (program === undefined) throw error;
    const other = program in flags ? `give ${flags[program]}, or ` : "";
    throw new InputError(
      `${path} is a file of ${program}, expected a system file; ${other}make one with "ao import ${shellWord(path)}".`,
    );
  }
}
