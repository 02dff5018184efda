import { dirname, isAbsolute, relative, resolve } from "node:path";
import { parseSystem } from "@ao/optics";
import { geometryOf, pathsIn, presetText, profileScales } from "@ao/optics/internal";
import { openSource } from "../files/input.js";
import { writeTogether } from "../files/output.js";
import { checkSystemOutput, systemName, verbFor } from "../files/system-output.js";
import type { GlobalOptions } from "../options.js";
import { printJson, printLines, tell } from "../terminal.js";
import { counted, shellWord } from "../wording.js";

export interface InitOptions extends GlobalOptions {
  output?: string;
  profile?: string;
}

/** A preset's `profile` key, or its `layers` key with the rows under it. */
const PROFILE_LINES = /^ {2}(?:profile|layers):.*\n(?: {4}- .*\n)*/m;
const SCALE_LINES = /^ {2}r0:.*\n {2}outerScale:.*\n/m;

function withProfile(preset: string, profile: string): string {
  const text = preset.replace(PROFILE_LINES, () => `  profile: ${JSON.stringify(profile)}\n`);
  const scales = profileScales(profile);
  if (!scales) return text;
  return text.replace(SCALE_LINES, `  r0: ${scales.r0} # at 500 nm, at zenith\n  outerScale: ${scales.outerScale}\n`);
}

/** The preset's text with the profile asked for, and the table that it then names. */
function textOf(preset: string, name: string, profile?: string): { text: string; files: Record<string, Uint8Array> } {
  const plain = presetText(preset);
  const text = profile === undefined ? plain : withProfile(plain, profile);
  if (profile === undefined || pathsIn(text).length === 0) return { text, files: {} };
  const source = openSource(profile);
  const bytes = new Uint8Array(source.size);
  source.read(0, bytes);
  // Paths in a system file are relative to it.
  const found = isAbsolute(profile) ? profile : relative(dirname(resolve(name)), resolve(profile));
  const path = /[./\\]/.test(found) ? found.replaceAll("\\", "/") : `./${found}`;
  return { text: withProfile(plain, path), files: { [path]: bytes } };
}

export async function init(preset: string, options: InitOptions): Promise<void> {
  const name = systemName(options.output);
  const { text, files } = textOf(preset, name, options.profile);
  const system = parseSystem(text, { files });
  const { sensors, slopeCount, layers } = geometryOf(system);
  const tables = Object.keys(files).map((path) => resolve(dirname(name), path));
  const output = checkSystemOutput(name, tables, options.output);
  await writeTogether((open) => open(output)(new TextEncoder().encode(text)));

  const { r0, outerScale } = system.atmosphere;
  const kept = `r0 is still the preset's ${r0} m, and outerScale its ${outerScale} m`;
  const notes = tables.length > 0 ? [`${options.profile} gives only the layers: ${kept}.`] : [];
  for (const note of notes) tell(`note: ${note}`);
  const counts = { sensors: sensors.length, slopes: slopeCount, layers: layers.length };
  if (options.json) return printJson({ preset: preset.toLowerCase(), output: name, ...counts, notes });
  const parts = [counted(counts.sensors, "sensor"), counted(slopeCount, "slope"), counted(counts.layers, "layer")];
  printLines([
    `${verbFor(output)} ${name}: ${parts.join(", ")}, r0 of ${r0} m.`,
    `Edit it to match your system. Next: ao budget ${shellWord(name)}`,
  ]);
}
