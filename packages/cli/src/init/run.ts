import { dirname, relative, resolve } from "node:path";
import { InputError } from "@ao/core";
import { parseSystem } from "@ao/optics";
import { geometryOf, pathsIn, presetText } from "@ao/optics/internal";
import { openSource } from "../files/input.js";
import { checkOutput, writeTogether } from "../files/output.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines } from "../terminal.js";
import { counted } from "../wording.js";

export interface InitOptions extends GlobalOptions {
  output: string;
  profile?: string;
  force?: boolean;
}

/** A preset's `profile` key, or its `layers` key with the rows under it. */
const PROFILE_LINES = /^ {2}(?:profile|layers):.*\n(?: {4}- .*\n)*/m;

const withProfile = (text: string, profile: string): string =>
  text.replace(PROFILE_LINES, () => `  profile: ${JSON.stringify(profile)}\n`);

/** The preset's text with the profile asked for, and the table that it then names. */
function textOf(preset: string, { profile, output }: InitOptions): { text: string; files: Record<string, Uint8Array> } {
  const plain = presetText(preset);
  const text = profile === undefined ? plain : withProfile(plain, profile);
  if (profile === undefined || pathsIn(text).length === 0) return { text, files: {} };
  const source = openSource(profile);
  const bytes = new Uint8Array(source.size);
  source.read(0, bytes);
  // Paths in a system file are relative to it.
  const path = relative(dirname(resolve(output)), resolve(profile)).replaceAll("\\", "/");
  return { text: withProfile(plain, `./${path}`), files: { [`./${path}`]: bytes } };
}

export async function init(preset: string, options: InitOptions): Promise<void> {
  const { text, files } = textOf(preset, options);
  const { sensors, slopeCount, layers } = geometryOf(parseSystem(text, { files }));
  if (!/\.ya?ml$/i.test(options.output)) {
    throw new InputError(`--output is ${options.output}, expected a name that ends in .yaml.`);
  }
  const output = checkOutput(options.output);
  if (output.old && !options.force) {
    throw new InputError(`${output.name} exists already; give another name with -o, or replace it with --force.`);
  }
  await writeTogether((open) => open(output)(new TextEncoder().encode(text)));
  const counts = { sensors: sensors.length, slopes: slopeCount, layers: layers.length };
  if (options.json) return printJson({ preset: preset.toLowerCase(), output: output.name, ...counts });
  printLines([
    `Wrote ${output.name}: ${counted(counts.sensors, "sensor")}, ${counted(slopeCount, "slope")}, ${counted(counts.layers, "layer")}.`,
    'Edit it, and give it to "ao budget", "ao simulate" or "ao matrix".',
  ]);
}
