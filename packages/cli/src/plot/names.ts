// Users' names, cut to a length that a figure has room for.

const ELLIPSIS = "…";

/** A name with its middle left out, if it has more than `length` characters. `head` of them come from its start. */
export function shortened(name: string, length: number, head = Math.floor(length / 2)): string {
  const letters = [...name];
  if (letters.length <= length) return name;
  return [...letters.slice(0, head), ELLIPSIS, ...letters.slice(letters.length - (length - head - 1))].join("");
}

/** Short forms that tell different names apart: the gap moves, or failing that shrinks, until they do. */
export function shortNames(names: readonly string[], length: number): string[] {
  const distinct = new Set(names).size;
  for (; ; length += 4) {
    for (const head of [Math.floor(length / 2), length - 1, 0]) {
      const short = names.map((name) => shortened(name, length, head));
      if (new Set(short).size === distinct) return short;
    }
  }
}
