import type * as fs from "node:fs/promises";
import type * as path from "node:path";
import type * as url from "node:url";
import { InputError } from "@ao/core";
import { describe, describeFileError } from "@ao/core/internal";

/** Reads one file, and those that it names. */
export interface FileReader {
  readonly name: string;
  /** The file itself, or one whose path is relative to it. */
  read(relative?: string): Promise<Uint8Array>;
}

/** The name is a variable so that bundlers for browsers leave it alone. */
const importBuiltin = <Module>(name: string) =>
  import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`) as Promise<Module>;

async function diskReader(location: string | URL, noun: string): Promise<FileReader> {
  const { readFile } = await importBuiltin<typeof fs>("fs/promises");
  const paths = await importBuiltin<typeof path>("path");
  if (location instanceof URL && location.protocol !== "file:") {
    const parser = `parse${noun[0].toUpperCase()}${noun.slice(1)}`;
    throw new InputError(`The ${noun} is at ${location.href}, expected a local file; fetch it and call ${parser}.`);
  }
  const name = location instanceof URL ? (await importBuiltin<typeof url>("url")).fileURLToPath(location) : location;
  // Forward slashes work everywhere, so a file written on Windows does too.
  const beside = (relative: string): string =>
    paths.isAbsolute(relative) ? relative : paths.join(paths.dirname(name), relative.replaceAll("\\", "/"));
  return {
    name,
    async read(relative) {
      const file = relative === undefined ? name : beside(relative);
      try {
        return await readFile(file);
      } catch (error) {
        throw new InputError(`${file} cannot be read: ${describeFileError(error)}.`);
      }
    },
  };
}

function webReader(location: string | URL): FileReader {
  const base = new URL(location, globalThis.location?.href);
  return {
    name: String(location),
    async read(relative = base.href) {
      const address = new URL(relative, base);
      const response = await fetch(address).catch((error: Error) => {
        throw new InputError(`${address.href} cannot be read: the request failed (${error.message}).`);
      });
      if (!response.ok) throw new InputError(`${address.href} cannot be read: the server answers ${response.status}.`);
      return new Uint8Array(await response.arrayBuffer());
    },
  };
}

/** Reads from disk in Node, and by `fetch` in a browser. `noun` is what the file describes, such as "system". */
export async function fileReader(location: string | URL, noun: string): Promise<FileReader> {
  if (typeof location !== "string" && !(location instanceof URL)) {
    throw new InputError(`The ${noun}'s location is ${describe(location)}, expected a path or a URL.`);
  }
  return globalThis.process?.versions?.node ? diskReader(location, noun) : webReader(location);
}
