// A file of telemetry holds the slopes and the mirrors' commands side by side, under names that need no flag.
import { InputError } from "@ao/core";
import { type ArrayVariable, openVariables } from "@ao/io";
import { openSource } from "../files/input.js";

const VERSION = 1;

/** The arrays of a file that can hold several, by their names in small letters. */
function arraysOf(path: string): Map<string, ArrayVariable> {
  const { variables } = openVariables(openSource(path), { name: path });
  return new Map(
    variables.flatMap((each) => (each.kind === "array" ? [[each.name.toLowerCase(), each] as const] : [])),
  );
}

/** Whether the file states a version, which must be one that is known. */
function isVersioned(path: string, arrays: ReadonlyMap<string, ArrayVariable>): boolean {
  const stated = arrays.get("version");
  const isNumber = stated?.shape.every((length) => length === 1);
  const version = stated && isNumber ? stated.readAll().data[0] : arrays.get("slopes")?.header.AOFORMAT;
  if (typeof version !== "number") return false;
  if (version <= VERSION) return true;
  throw new InputError(`${path} is telemetry of version ${version}, expected at most ${VERSION}; update ao.`);
}

/** The file's own names for the arrays that it has of these two, and whether it is in our own format. */
export function telemetryNames(path: string): { slopes?: string; applied?: string; isOwn?: boolean } {
  // Listing what text holds would read all of it.
  if (/\.csv(\.gz)?$/i.test(path)) return {};
  const arrays = arraysOf(path);
  const [slopes, applied] = ["slopes", "applied"].map((name) => arrays.get(name)?.name);
  const isTelemetry = slopes !== undefined && (applied !== undefined || arrays.has("commands"));
  return { slopes, applied, isOwn: isTelemetry && isVersioned(path, arrays) };
}
