// Which nodes of two patches meet in an item, and where in its row each cell's entry goes.
import { ResourceError } from "@ao/core";
import { accumulate, type Pattern, sortRange } from "@ao/sparse/internal";
import { cached, occurrences } from "../support.js";
import type { Patch } from "./local.js";
import type { View } from "./view.js";

const MAX_ENTRIES = 2 ** 31 - 1;
const STRETCH = 512;

export interface Pair {
  readonly test: Patch;
  readonly trial: Patch;
}

/** Which nodes of two patches meet. */
export interface Links extends Pattern {
  /** For each item, test node and trial node, the entry's place within its row. Narrow ones save time and memory. */
  readonly places: Uint8Array | Int32Array;
}

export function checkEntries(count: number): void {
  if (count <= MAX_ENTRIES) return;
  throw new ResourceError(`The matrix needs ${count} entries, more than the ${MAX_ENTRIES} that can be indexed.`);
}

/** Calls `work` on stretches of a long loop, which lets the engine optimise it as a whole function, and sooner. */
function inStretches(count: number, work: (start: number, end: number) => void): void {
  for (let start = 0; start < count; start += STRETCH) work(start, Math.min(count, start + STRETCH));
}

/** The nodes of each item. */
function nodesOf({ space, view: { cells } }: Patch): Int32Array {
  const { cellNodes, width } = space.numbering;
  if (!cells) return cellNodes;
  const nodes = new Int32Array(cells.length * width);
  inStretches(cells.length, (start, end) => copyRows(cellNodes, width, cells, start, end, nodes));
  return nodes;
}

/** A column at a time: so short a loop has many cache misses in flight at once. */
function copyRows(
  table: Int32Array,
  width: number,
  rows: Int32Array,
  start: number,
  end: number,
  out: Int32Array,
): void {
  for (let i = 0; i < width; i++) {
    for (let at = start; at < end; at++) out[Math.imul(at, width) + i] = table[Math.imul(rows[at], width) + i];
  }
}

/** Some nodes numbered from 0 as they first appear, and the node that has each new number. */
function renumber(nodes: Int32Array, count: number): [labels: Int32Array, originals: Int32Array] {
  const [known, originals, labels] = [new Int32Array(count), new Int32Array(count), new Int32Array(nodes.length)];
  let used = 0;
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at];
    if (known[node] === 0) {
      originals[used] = node;
      known[node] = ++used;
    }
    labels[at] = known[node] - 1;
  }
  return [labels, originals.subarray(0, used)];
}

/** Moves each row k to row `originals[k]` of a pattern with this many. */
function restoreRows(starts: Int32Array, columns: Int32Array, originals: Int32Array, rows: number) {
  const rowStarts = new Int32Array(rows + 1);
  for (let k = 0; k < originals.length; k++) rowStarts[originals[k] + 1] = starts[k + 1] - starts[k];
  accumulate(rowStarts);
  const targets = new Int32Array(originals.length);
  for (let k = 0; k < originals.length; k++) targets[k] = rowStarts[originals[k]];
  const columnIndices = new Int32Array(rowStarts[rows]);
  for (let k = 0, at = 0; k < originals.length; k++) {
    for (let to = targets[k], end = starts[k + 1]; at < end;) columnIndices[to++] = columns[at++];
  }
  return { rowStarts, columnIndices };
}

/** The arrays that linking works on. */
interface Linking {
  readonly height: number;
  readonly width: number;
  /** Where each row is among the items' test nodes: from `starts[row]` up to `starts[row + 1]` of `found`. */
  readonly starts: Int32Array;
  readonly found: Int32Array;
  readonly trialNodes: Int32Array;
  /** One more than each column's latest entry. */
  readonly entryOf: Int32Array;
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  readonly places: Links["places"];
}

/** Each row gathers its columns from its own items. If those are picked from the mesh, the rows follow their order. */
function link({ test, trial }: Pair, Places: new (length: number) => Links["places"] = Uint8Array): Links {
  const { count: rows, width: height } = test.space.numbering;
  const { count: columns, width } = trial.space.numbering;
  const testNodes = nodesOf(test);
  const isSquare = test.view === trial.view && test.space.numbering === trial.space.numbering;
  const trialNodes = isSquare ? testNodes : nodesOf(trial);
  checkEntries(testNodes.length * width);
  const [labels, originals] = test.view.cells ? renumber(testNodes, rows) : [testNodes];
  const count = originals?.length ?? rows;
  const [starts, found] = occurrences(labels, count);
  const places = new Places(testNodes.length * width);
  const [rowStarts, entryOf] = [new Int32Array(count + 1), new Int32Array(columns)];
  // Room for the worst case costs nothing until it is written to.
  const columnIndices = new Int32Array(places.length);
  const linking = { height, width, starts, found, trialNodes, entryOf, rowStarts, columnIndices, places };
  const linkRows = height === 3 && width === 3 ? linkTriangles : linkAny;
  let longest = 0;
  inStretches(count, (start, end) => (longest = Math.max(longest, linkRows(linking, start, end))));
  if (longest > 2 ** (8 * places.BYTES_PER_ELEMENT)) return link({ test, trial }, Int32Array);
  const pattern = originals
    ? restoreRows(rowStarts, columnIndices, originals, rows)
    : { rowStarts, columnIndices: columnIndices.slice(0, rowStarts[rows]) };
  return { shape: [rows, columns], ...pattern, places };
}

/** Lists a column unless the row that starts at `first` has it, and returns the new count. */
function meet(column: number, first: number, count: number, entryOf: Int32Array, columnIndices: Int32Array): number {
  if (entryOf[column] > first) return count;
  entryOf[column] = first + 1;
  columnIndices[count] = column;
  return (count + 1) | 0;
}

function sortRow(first: number, count: number, entryOf: Int32Array, columnIndices: Int32Array): void {
  sortRange(columnIndices, first, count);
  for (let at = first; at < count; at++) entryOf[columnIndices[at]] = at + 1;
}

/** Links some rows, and returns the length of the longest. */
function linkAny(linking: Linking, start: number, end: number): number {
  const { height, width, starts, found, trialNodes, entryOf, rowStarts, columnIndices, places } = linking;
  let longest = 0;
  for (let row = start, count = rowStarts[start]; row < end; rowStarts[++row] = count) {
    const first = count;
    const last = starts[row + 1];
    for (let at = starts[row]; at < last; at++) {
      const node = ((found[at] / height) | 0) * width;
      for (let j = 0; j < width; j++) count = meet(trialNodes[node + j], first, count, entryOf, columnIndices);
    }
    sortRow(first, count, entryOf, columnIndices);
    for (let at = starts[row]; at < last; at++) {
      const node = ((found[at] / height) | 0) * width;
      const place = found[at] * width;
      for (let j = 0; j < width; j++) places[place + j] = entryOf[trialNodes[node + j]] - first - 1;
    }
    longest = Math.max(longest, count - first);
  }
  return longest;
}

/** The same for 3 x 3 cell matrices, the commonest, where a loop of three would cost about as much as its body. */
function linkTriangles(linking: Linking, start: number, end: number): number {
  const { starts, found, trialNodes, entryOf, rowStarts, columnIndices, places } = linking;
  let longest = 0;
  for (let row = start, count = rowStarts[start]; row < end; rowStarts[++row] = count) {
    const first = count;
    const last = starts[row + 1];
    for (let at = starts[row]; at < last; at++) {
      const node = 3 * ((found[at] / 3) | 0);
      count = meet(trialNodes[node], first, count, entryOf, columnIndices);
      count = meet(trialNodes[node + 1], first, count, entryOf, columnIndices);
      count = meet(trialNodes[node + 2], first, count, entryOf, columnIndices);
    }
    sortRow(first, count, entryOf, columnIndices);
    for (let at = starts[row]; at < last; at++) {
      const node = 3 * ((found[at] / 3) | 0);
      const place = 3 * found[at];
      places[place] = entryOf[trialNodes[node]] - first - 1;
      places[place + 1] = entryOf[trialNodes[node + 1]] - first - 1;
      places[place + 2] = entryOf[trialNodes[node + 2]] - first - 1;
    }
    longest = Math.max(longest, count - first);
  }
  return longest;
}

const LINKS = new WeakMap<View, WeakMap<View, Map<string, Links>>>();

export function linksOf(pair: Pair): Links {
  const byTrial = cached(LINKS, pair.test.view, () => new WeakMap());
  const byFamilies = cached(byTrial, pair.trial.view, () => new Map());
  return cached(byFamilies, `${pair.test.space.family} ${pair.trial.space.family}`, () => link(pair));
}
