import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { decodeText } from "@ao/io/internal";
import { correctionOf } from "./correction.js";
import { fileReader, parseYaml, within } from "./document/index.js";
import { geometryOf } from "./geometry-of.js";
import { namedFiles } from "./named-files.js";
import type { System } from "./system.js";
import { checkSystemKeys, validateSystem } from "./validate.js";

/** The options of {@link parseSystem}. */
export interface ParseOptions {
  /** The file's name, for errors. */
  name?: string;
  /** The contents of the files that the system names, by the paths it gives. */
  files?: Readonly<Record<string, Uint8Array>>;
}

/** Puts the files' contents in place of their paths, and checks the whole, arrays included. */
function complete(given: System, files: ReadonlyMap<string, Uint8Array>): System {
  for (const { key, path, take } of namedFiles(given)) {
    const bytes = files.get(path);
    if (!bytes) throw new InputError(`${key} names ${describe(path)}, which is not among the files.`);
    try {
      take(bytes);
    } catch (error) {
      throw within(key, error);
    }
  }
  const system = validateSystem(given);
  const geometry = geometryOf(system);
  if (system.mirrors) correctionOf(system, geometry);
  return system;
}

/** The paths that the text of a system file names, as it gives them. */
export const pathsIn = (text: string): string[] => namedFiles(checkSystemKeys(parseYaml(text))).map(({ path }) => path);

/** Reads and checks the YAML or JSON text of a system file. */
export function parseSystem(text: string, options: ParseOptions = {}): System {
  checkOptions(options, ["name", "files"]);
  if (typeof text !== "string") throw new InputError(`text is ${describe(text)}, expected a string.`);
  try {
    return complete(checkSystemKeys(parseYaml(text)), new Map(Object.entries(options.files ?? {})));
  } catch (error) {
    throw within(options.name, error);
  }
}

/** Reads and checks a system file and the files that it names: from disk in Node, and by `fetch` in a browser. */
export async function loadSystem(location: string | URL): Promise<System> {
  const reader = await fileReader(location, "system");
  const text = decodeText(await reader.read(), reader.name);
  try {
    const system = checkSystemKeys(parseYaml(text));
    const files = new Map<string, Uint8Array>();
    for (const { key, path } of namedFiles(system)) {
      if (files.has(path)) continue;
      const bytes = await reader.read(path).catch((error: unknown) => {
        throw within(key, error);
      });
      files.set(path, bytes);
    }
    return complete(system, files);
  } catch (error) {
    throw within(reader.name, error);
  }
}
