import { InputError, type NdArray } from "@ao/core";
import { describe } from "@ao/core/internal";
import { decodeArray } from "@ao/io";
import { decodeText } from "@ao/io/internal";
import { parseDocument } from "yaml";
import { fileReader } from "./files.js";
import { maskOf } from "./masks.js";
import type { Sensor, System } from "./system.js";
import { validateSystem } from "./validate.js";

/** The options of {@link parseSystem}. */
export interface ParseOptions {
  /** The file's name, for errors. */
  name?: string;
  /** The contents of the files that the system names, by the paths it gives. */
  files?: Readonly<Record<string, Uint8Array>>;
}

/** Puts the file's name before a complaint about it. */
function inFile(name: string | undefined, error: unknown): unknown {
  return name !== undefined && error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
}

function parseYaml(text: string): unknown {
  const document = parseDocument(text, { merge: true, logLevel: "silent" });
  try {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS();
  } catch (error) {
    const [firstLine] = (error as Error).message.split("\n");
    throw new InputError(`the text is not valid YAML or JSON (${firstLine.replace(/[.:]$/, "")}).`);
  }
}

const pathOf = ({ mask }: Sensor): string | undefined => (typeof mask === "string" ? mask : undefined);

function withMasks(system: System, files: ReadonlyMap<string, Uint8Array>): System {
  const sensors = system.sensors.map((sensor, index) => {
    const path = pathOf(sensor);
    const resolved = path === undefined ? sensor : { ...sensor, mask: decodeMask(path, index, files) };
    maskOf(resolved, index, system.telescope.obscuration);
    return resolved;
  });
  return { ...system, sensors };
}

function decodeMask(path: string, sensor: number, files: ReadonlyMap<string, Uint8Array>): NdArray {
  const bytes = files.get(path);
  if (!bytes) throw new InputError(`sensors[${sensor}].mask names ${describe(path)}, which is not among the files.`);
  return decodeArray(bytes, { name: path });
}

/** Reads and checks the YAML or JSON text of a system file. */
export function parseSystem(text: string, options: ParseOptions = {}): System {
  if (typeof text !== "string") throw new InputError(`text is ${describe(text)}, expected a string.`);
  try {
    return withMasks(validateSystem(parseYaml(text)), new Map(Object.entries(options.files ?? {})));
  } catch (error) {
    throw inFile(options.name, error);
  }
}

/** Reads and checks a system file and the masks that it names: from disk in Node, and by `fetch` in a browser. */
export async function loadSystem(location: string | URL): Promise<System> {
  const reader = await fileReader(location);
  const text = decodeText(await reader.read(), reader.name);
  try {
    const system = validateSystem(parseYaml(text));
    const files = new Map<string, Uint8Array>();
    for (const path of system.sensors.map(pathOf)) {
      if (path !== undefined && !files.has(path)) files.set(path, await reader.read(path));
    }
    return withMasks(system, files);
  } catch (error) {
    throw inFile(reader.name, error);
  }
}
