import { nearestName } from "@ao/io/internal";

/** For each key, what papers and other programs call it, in lower case. */
export type Synonyms = Readonly<Record<string, readonly string[]>>;

/** A clause on how to mend a key that is not among the `known`. `homes` are the sections that do have it. */
export function adviceOn(key: string, known: readonly string[], homes: readonly string[], synonyms: Synonyms): string {
  const meant = known.find((candidate) => synonyms[candidate]?.includes(key.toLowerCase()));
  if (homes.length > 0 && meant === undefined) return `it belongs in ${homes.join(" or ")}`;
  // Between braces, "0,75" and "altitude:0" are both valid YAML, and each makes a key.
  if (/^\d+(\s|$)/.test(key)) return "write numbers with a decimal point and no commas";
  if (key.includes(":")) return "put a space after the colon";
  return `the nearest is "${meant ?? nearestName(key, known)}"`;
}
