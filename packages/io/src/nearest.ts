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
export function nearestName(word: string, candidates: readonly string[]): string {
  const typed = word.toLowerCase();
  const distances = candidates.map((candidate) => {
    const known = candidate.toLowerCase();
    const distance = editDistance(typed, known) / Math.max(typed.length, known.length);
    return known.startsWith(typed) || typed.startsWith(known) ? distance / 4 : distance;
  });
  return candidates[distances.indexOf(Math.min(...distances))];
}
