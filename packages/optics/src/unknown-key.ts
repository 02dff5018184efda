/** What papers and other programs call some keys, in lower case. */
const SYNONYMS = new Map(
  Object.entries({
    altitude: ["h", "height"],
    fraction: ["cn2", "strength", "weight"],
    obscuration: ["centralobscuration", "centralobstruction"],
    outerScale: ["l0"],
    r0: ["seeing"],
    sensors: ["stars", "wfs"],
    subapertures: ["n", "lenslets", "nlenslet"],
  }).flatMap(([key, words]) => words.map((word) => [word, key])),
);

/** Levenshtein's distance. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

/** The candidate that `word` is most likely a slip for. One that only adds a unit ("noise", "noiseArcsec") is near. */
function nearest(word: string, candidates: readonly string[]): string {
  const typed = word.toLowerCase();
  const synonym = SYNONYMS.get(typed);
  if (synonym !== undefined && candidates.includes(synonym)) return synonym;
  const distances = candidates.map((candidate) => {
    const known = candidate.toLowerCase();
    if (known.startsWith(typed) || typed.startsWith(known)) return 0;
    return editDistance(typed, known) / Math.max(typed.length, known.length);
  });
  return candidates[distances.indexOf(Math.min(...distances))];
}

/** A clause on how to mend a key that is not among the `known`. `homes` are the sections that do have it. */
export function adviceOn(key: string, known: readonly string[], homes: readonly string[]): string {
  if (homes.length > 0) return `it belongs in ${homes.join(" or ")}`;
  // Between braces, "0,75" and "altitude:0" are both valid YAML, and each makes a key.
  if (/^\d+$/.test(key)) return "write numbers with a decimal point and no commas";
  if (key.includes(":")) return "put a space after the colon";
  return `the nearest is "${nearest(key, known)}"`;
}
