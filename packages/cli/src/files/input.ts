import { openSync, readFileSync, readSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";
import type { ByteSource } from "@ao/io";
import { decodeText } from "@ao/io/internal";
import { pathsIn } from "@ao/optics/internal";

const unreadable = (path: string, reason: string): InputError => new InputError(`${path} cannot be read: ${reason}.`);

function attempt<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw unreadable(path, describeFileError(error));
  }
}

/** Opens a file, to be read in pieces for as long as the process lives. */
export function openSource(path: string): ByteSource {
  const stats = attempt(path, () => statSync(path));
  if (stats.isDirectory()) throw unreadable(path, "it is a folder");
  if (!stats.isFile()) throw unreadable(path, "it is a pipe or a device, so save its contents to a file first");
  const descriptor = attempt(path, () => openSync(path, "r"));
  function read(offset: number, target: Uint8Array): void {
    for (let done = 0; done < target.length;) {
      const count = attempt(path, () => readSync(descriptor, target, done, target.length - done, offset + done));
      if (count === 0) throw unreadable(path, `it has shrunk to under ${offset + done + 1} bytes since it was opened`);
      done += count;
    }
  }
  return { size: stats.size, read };
}

/** The files that a valid system file names. */
export function filesNamedBy(path: string): string[] {
  // A pipe gives its text only once.
  if (!statSync(path).isFile()) return [];
  return pathsIn(decodeText(readFileSync(path), path)).map((named) =>
    resolve(dirname(path), named.replaceAll("\\", "/")),
  );
}
