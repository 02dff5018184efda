import { readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "@ao/core";
import { describeFileError } from "@ao/core/internal";
import { decodeSavedText } from "@ao/io/internal";
import type { ImportFormat } from "@ao/optics";
import { importWith, reportLines } from "@ao/optics/internal";
import { writeTogether } from "../files/output.js";
import { checkSystemOutput, systemName, verbFor, YAML } from "../files/system-output.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines } from "../terminal.js";
import { counted, listed, shellWord } from "../wording.js";

export interface ImportOptions extends GlobalOptions {
  output?: string;
  from?: ImportFormat;
}

function read(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${path} cannot be read: ${describeFileError(error)}.`);
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Where a path from a parameter file leads. The programs start from the working folder, and files travel. */
function locate(named: string, source: string): string | undefined {
  const path = named.replaceAll("\\", "/");
  const folder = dirname(source);
  return [resolve(folder, path), resolve(path), join(folder, basename(path))].find(isFile);
}

export async function importFile(source: string, options: ImportOptions): Promise<void> {
  const name = systemName(options.output);
  const inputs = [source];
  function find(named: string): Uint8Array | undefined {
    const path = locate(named, source);
    if (path === undefined) return undefined;
    inputs.push(path);
    return read(path);
  }
  const imported = importWith(decodeSavedText(read(source), source), {
    name: source,
    label: basename(source),
    format: options.from,
    find,
    pupilPath: basename(name).replace(YAML, "-pupil.fits"),
  });
  const { format, system, text, files, assumed, notCarried } = imported;
  const drafts = [
    { output: checkSystemOutput(name, inputs, options.output), bytes: new TextEncoder().encode(text) },
    ...Object.entries(files).map(([path, bytes]) => ({
      output: checkSystemOutput(join(dirname(name), path), inputs, options.output),
      bytes,
    })),
  ];
  await writeTogether((open) => drafts.forEach(({ output, bytes }) => open(output)(bytes)));

  const written = drafts.map(({ output }) => output.name);
  const counts = {
    sensors: system.sensors.length,
    layers: (system.truth?.atmosphere?.layers ?? system.atmosphere.layers)?.length ?? 0,
    mirrors: system.mirrors?.length ?? 1,
    targets: system.targets?.length ?? 1,
  };
  if (options.json) return printJson({ format, output: name, written, ...counts, assumed, notCarried });
  const parts = Object.entries(counts).map(([plural, count]) => counted(count, plural.slice(0, -1)));
  printLines([
    `Read ${source} (${format}): ${listed(parts, "and")}.`,
    ...reportLines(imported),
    "",
    `${verbFor(drafts[0].output)} ${listed(written, "and")}. Next: ao budget ${shellWord(name)}`,
  ]);
}
