import { InputError, type NdArray } from "@ao/core";
import { checkOptions, describe } from "@ao/core/internal";
import { decodeArray } from "@ao/io";
import { decodeText } from "@ao/io/internal";
import { fileReader, parseYaml, within } from "./document/index.js";
import { pupilOf } from "./illumination.js";
import { maskOf, readMask } from "./masks.js";
import type { Sensor, System } from "./system.js";
import { validateSystem } from "./validate.js";

/** The options of {@link parseSystem}. */
export interface ParseOptions {
  /** The file's name, for errors. */
  name?: string;
  /** The contents of the files that the system names, by the paths it gives. */
  files?: Readonly<Record<string, Uint8Array>>;
}

const pathOf = ({ mask }: Sensor): string | undefined => (typeof mask === "string" ? mask : undefined);

function withMasks(system: System, files: ReadonlyMap<string, Uint8Array>): System {
  const sensors = system.sensors.map((sensor, index) => {
    const path = pathOf(sensor);
    const resolved =
      path === undefined ? sensor : { ...sensor, mask: decodeMask(path, index, sensor.subapertures, files) };
    maskOf(resolved, index, pupilOf(system.telescope));
    return resolved;
  });
  return { ...system, sensors };
}

function decodeMask(
  path: string,
  sensor: number,
  n: number,
  files: ReadonlyMap<string, Uint8Array>,
): NdArray<Uint8Array> {
  const bytes = files.get(path);
  if (!bytes) throw new InputError(`sensors[${sensor}].mask names ${describe(path)}, which is not among the files.`);
  try {
    return { data: readMask(path, decodeArray(bytes, { name: path }), n), shape: [n, n] };
  } catch (error) {
    throw within(`sensors[${sensor}].mask`, error);
  }
}

/** Reads and checks the YAML or JSON text of a system file. */
export function parseSystem(text: string, options: ParseOptions = {}): System {
  checkOptions(options, ["name", "files"]);
  if (typeof text !== "string") throw new InputError(`text is ${describe(text)}, expected a string.`);
  try {
    return withMasks(validateSystem(parseYaml(text)), new Map(Object.entries(options.files ?? {})));
  } catch (error) {
    throw within(options.name, error);
  }
}

/** Reads and checks a system file and the masks that it names: from disk in Node, and by `fetch` in a browser. */
export async function loadSystem(location: string | URL): Promise<System> {
  const reader = await fileReader(location, "system");
  const text = decodeText(await reader.read(), reader.name);
  try {
    const system = validateSystem(parseYaml(text));
    const files = new Map<string, Uint8Array>();
    for (const [index, path] of system.sensors.map(pathOf).entries()) {
      if (path === undefined || files.has(path)) continue;
      const bytes = await reader.read(path).catch((error: unknown) => {
        throw within(`sensors[${index}].mask`, error);
      });
      files.set(path, bytes);
    }
    return withMasks(system, files);
  } catch (error) {
    throw within(reader.name, error);
  }
}
