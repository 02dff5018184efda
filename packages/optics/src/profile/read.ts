import { InputError } from "@ao/core";
import { decodeSavedText } from "@ao/io/internal";
import type { Layer } from "../system.js";
import { layersFrom } from "./columns.js";
import { isMaos, readMaos } from "./maos.js";
import { readProfileTable } from "./table.js";

/** Nothing in such a file says which row or column is which. */
const ARRAY_FILE = /\.(fits?|fts|np[yz]|mat)(\.gz)?$/i;

/** The layers in a table of text, or in a configuration file of MAOS. */
export function readProfile(bytes: Uint8Array, name: string): Layer[] {
  if (ARRAY_FILE.test(name)) {
    const expected = 'a text table with a row for each layer, headed as in "altitude (m), fraction"';
    throw new InputError(
      `${name} is a file of arrays without headings, expected ${expected}, or a name such as eso-35.`,
    );
  }
  const text = decodeSavedText(bytes, name);
  const columns = isMaos(text) ? readMaos(text, name) : readProfileTable(bytes, name);
  if (columns.strengths.some((strength) => strength > 0)) return layersFrom(columns);
  throw new InputError(`${name} has no layer with any strength, expected at least one.`);
}
