import { InputError } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { decodeSavedText } from "@ao/io/internal";
import {
  checkKeys,
  choice,
  fileReader,
  formatPath,
  KeyError,
  keyError,
  lineOfKey,
  parseYaml,
  version,
  within,
} from "@ao/optics/internal";
import * as z from "zod";
import type { Problem } from "./api.js";
import { filesOf, NamedFile } from "./files.js";
import { instancesIn, type ProblemFormat } from "./format.js";
import { FORMATS, TEXT_KEYS } from "./formats.js";

/** The options of {@link parseProblem}. */
export interface ParseProblemOptions {
  /** The file's name, for errors. */
  name?: string;
  /** The contents of the files that the problem names, by the paths it gives. */
  files?: Readonly<Record<string, Uint8Array | ArrayBuffer | string>>;
}

function checkProblemKeys(value: unknown): ReturnType<ProblemFormat<Problem>> {
  const head = z.object({ version, model: choice(Object.keys(FORMATS)) }, "a section with the key model and its data");
  return FORMATS[checkKeys(head, value, "the problem").model](value);
}

/** Puts the problem file's name before a complaint, with the line if it is about a key. */
function placed(error: unknown, text: string, name: string | undefined): unknown {
  const line = error instanceof KeyError ? lineOfKey(text, error.path) : undefined;
  return within(line === undefined ? name : name === undefined ? `Line ${line}` : `${name}, line ${line}`, error);
}

function bytesOf(content: unknown, path: string): Uint8Array {
  if (typeof content === "string") return new TextEncoder().encode(content);
  if (content instanceof ArrayBuffer) return new Uint8Array(content);
  if (ArrayBuffer.isView(content)) return new Uint8Array(content.buffer, content.byteOffset, content.byteLength);
  throw new InputError(`files has ${describe(content)} for ${describe(path)}, expected bytes or text.`);
}

/** A checked copy, in SI units, of a problem or of the keys of a problem file that names no other. */
export function validateProblem(value: unknown): Problem {
  if (typeof value === "string" || value instanceof URL || value instanceof Promise) {
    throw new InputError(`The problem is ${describe(value)}, expected an object, such as await loadProblem(path).`);
  }
  const checked = checkProblemKeys(value);
  for (const [{ path }, key] of instancesIn(checked.keys, NamedFile)) {
    const ways = "read the problem with loadProblem, or with parseProblem and its files option";
    throw keyError(key, `names the file ${describe(path)}, expected the data themselves; ${ways}`);
  }
  return checked.read(filesOf(new Map()));
}

/** Reads and checks the YAML or JSON text of a problem file, and gives the problem in SI units. */
export function parseProblem(text: string, options: ParseProblemOptions = {}): Problem {
  checkOptions(options, ["name", "files"]);
  if (typeof text !== "string") throw new InputError(`text is ${describe(text)}, expected a string.`);
  const given = new Map(Object.entries(options.files ?? {}));
  try {
    const checked = checkProblemKeys(parseYaml(text, TEXT_KEYS));
    const contents = new Map<string, Uint8Array>();
    for (const [{ path }, key] of instancesIn(checked.keys, NamedFile)) {
      if (!given.has(path)) throw keyError(key, `names ${describe(path)}, which is not among the files`);
      contents.set(path, bytesOf(given.get(path), path));
    }
    return checked.read(filesOf(contents));
  } catch (error) {
    throw placed(error, text, options.name);
  }
}

/** Reads and checks a problem file and the files that it names: from disk in Node, and by `fetch` in a browser. */
export async function loadProblem(location: string | URL): Promise<Problem> {
  const reader = await fileReader(location, "problem");
  const text = decodeSavedText(await reader.read(), reader.name);
  try {
    const checked = checkProblemKeys(parseYaml(text, TEXT_KEYS));
    const contents = new Map<string, Uint8Array>();
    for (const [{ path }, key] of instancesIn(checked.keys, NamedFile)) {
      if (contents.has(path)) continue;
      const bytes = await reader.read(path).catch((error: unknown) => {
        throw error instanceof InputError ? new KeyError(key, `${formatPath(key)}: ${error.message}`) : error;
      });
      contents.set(path, bytes);
    }
    return checked.read(filesOf(contents));
  } catch (error) {
    throw placed(error, text, reader.name);
  }
}
