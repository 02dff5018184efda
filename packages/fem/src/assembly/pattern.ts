// Where a form's matrix has entries, and which of them each cell adds to. Both are found once and kept with the mesh.
import { ResourceError } from "@ao/core";
import { accumulate, type Pattern, sortRange } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import type { Space } from "../spaces/space.js";
import { cached, occurrences } from "../support.js";
import type { View } from "./view.js";
import type { Patch } from "./local.js";

const MAX_ENTRIES = 2 ** 31 - 1;
const STRETCH = 1024;

export interface Pair {
  readonly test: Patch;
  readonly trial: Patch;
}

/** Which nodes of two patches meet. */
export interface Links extends Pattern {
  /** For each item, test node and trial node, the entry's place within its row. Narrow ones save time and memory. */
  readonly places: Uint16Array | Int32Array;
}

export interface Placement {
  readonly links: Links;
  /** For each link, the entry that joins its nodes' first unknowns. Without it, the links are the entries. */
  readonly targets: Int32Array | undefined;
}

/** A matrix's pattern, and how each pair of patches lies in it. */
export interface Layout {
  readonly pattern: Pattern;
  readonly placements: readonly Placement[];
}

function checkEntries(count: number): void {
  if (count <= MAX_ENTRIES) return;
  throw new ResourceError(`The matrix needs ${count} entries, more than the ${MAX_ENTRIES} that can be indexed.`);
}

/** The nodes of each item. */
function nodesOf({ space, view: { cells } }: Patch): Int32Array {
  const { cellNodes, width } = space.numbering;
  if (!cells) return cellNodes;
  const nodes = new Int32Array(cells.length * width);
  for (let item = 0; item < cells.length; item++) {
    for (let i = 0; i < width; i++) nodes[item * width + i] = cellNodes[cells[item] * width + i];
  }
  return nodes;
}

/** Calls `work` on stretches of a long loop, which lets the engine optimise it as a whole function, and sooner. */
function inStretches(count: number, work: (start: number, end: number) => void): void {
  for (let start = 0; start < count; start += STRETCH) work(start, Math.min(count, start + STRETCH));
}

/** Going through the columns in order fills each row in order, so nothing is sorted or searched for. */
function link({ test, trial }: Pair, Places: new (length: number) => Links["places"] = Uint16Array): Links {
  const [testNodes, trialNodes] = [nodesOf(test), nodesOf(trial)];
  const { count: rows, width: height } = test.space.numbering;
  const { count: columns, width } = trial.space.numbering;
  checkEntries(testNodes.length * width);
  const [starts, found] = occurrences(trialNodes, columns);
  const places = new Places(testNodes.length * width);
  const columnStarts = new Int32Array(columns + 1);
  // Room for the worst case costs nothing until it is written to.
  const rowsByColumn = new Int32Array(places.length);
  // For each row, one more than its latest column, and its length.
  const states = new Int32Array(2 * rows);
  inStretches(columns, (start, end) =>
    linkColumns(start, end, height, width, starts, found, testNodes, states, places, columnStarts, rowsByColumn),
  );

  const longest = 2 ** (8 * places.BYTES_PER_ELEMENT);
  const rowStarts = new Int32Array(rows + 2);
  for (let row = 0; row < rows; row++) {
    const length = states[2 * row + 1];
    if (length > longest) return link({ test, trial }, Int32Array);
    rowStarts[row + 2] = rowStarts[row + 1] + length;
  }
  const columnIndices = new Int32Array(columnStarts[columns]);
  inStretches(columns, (start, end) => listColumns(start, end, columnStarts, rowsByColumn, rowStarts, columnIndices));
  return { shape: [rows, columns], rowStarts: rowStarts.slice(0, rows + 1), columnIndices, places };
}

function linkColumns(
  start: number,
  end: number,
  height: number,
  width: number,
  starts: Int32Array,
  found: Int32Array,
  testNodes: Int32Array,
  states: Int32Array,
  places: Links["places"],
  columnStarts: Int32Array,
  rowsByColumn: Int32Array,
): void {
  let count = columnStarts[start];
  for (let column = start; column < end; columnStarts[++column] = count) {
    const mark = column + 1;
    for (let at = starts[column], last = starts[mark]; at < last; at++) {
      if (height === 3 && width === 3) {
        // Triangles are the commonest, and a loop of three would cost about as much as its body.
        const node = 3 * ((found[at] / 3) | 0);
        const place = 2 * node + found[at];
        count = meet(testNodes[node], mark, place, count, states, places, rowsByColumn);
        count = meet(testNodes[node + 1], mark, place + 3, count, states, places, rowsByColumn);
        count = meet(testNodes[node + 2], mark, place + 6, count, states, places, rowsByColumn);
        continue;
      }
      const item = (found[at] / width) | 0;
      const node = item * height;
      for (let i = 0, place = (node - item) * width + found[at]; i < height; i++, place += width) {
        count = meet(testNodes[node + i], mark, place, count, states, places, rowsByColumn);
      }
    }
  }
}

/** Notes a cell's entry in a row and the current column. If the entry is new it is listed, and the count goes up. */
function meet(
  row: number,
  mark: number,
  place: number,
  count: number,
  states: Int32Array,
  places: Links["places"],
  rowsByColumn: Int32Array,
): number {
  const state = row << 1;
  const length = states[state | 1];
  if (states[state] === mark) {
    places[place] = length - 1;
    return count;
  }
  states[state] = mark;
  states[state | 1] = length + 1;
  places[place] = length;
  rowsByColumn[count] = row;
  return count + 1;
}

/** `next` holds each row's start one place late, and ends up holding the starts. */
function listColumns(
  start: number,
  end: number,
  columnStarts: Int32Array,
  rows: Int32Array,
  next: Int32Array,
  columns: Int32Array,
): void {
  for (let column = start, at = columnStarts[start]; column < end; column++) {
    for (const last = columnStarts[column + 1]; at < last; at++) columns[next[(rows[at] + 1) | 0]++] = column;
  }
}

const LINKS = new WeakMap<View, WeakMap<View, Map<string, Links>>>();

function linksOf(pair: Pair): Links {
  const byTrial = cached(LINKS, pair.test.view, () => new WeakMap());
  const byFamilies = cached(byTrial, pair.trial.view, () => new Map());
  return cached(byFamilies, `${pair.test.space.family} ${pair.trial.space.family}`, () => link(pair));
}

interface Part extends Placement {
  readonly targets: Int32Array;
  readonly rows: Space;
  readonly columns: Space;
}

/** Appends the columns that a test node has in some parts, from `first` on, and returns where they end. */
function uniteNode(
  node: number,
  parts: readonly Part[],
  entryOf: Int32Array,
  indices: Int32Array,
  first: number,
): number {
  let count = first;
  for (let p = 0; p < parts.length; p++) {
    const { rowStarts, columnIndices } = parts[p].links;
    const { offset, copies } = parts[p].columns;
    for (let at = rowStarts[node], end = rowStarts[node + 1]; at < end; at++) {
      const column = offset + columnIndices[at] * copies;
      if (entryOf[column] >= first) continue;
      entryOf[column] = count;
      for (let copy = 0; copy < copies; copy++) indices[count++] = column + copy;
    }
  }
  let sorted = true;
  for (let at = first + 1; at < count && sorted; at++) sorted = indices[at - 1] < indices[at];
  if (!sorted) {
    sortRange(indices, first, count);
    for (let at = first; at < count; at++) entryOf[indices[at]] = at;
  }
  for (let p = 0; p < parts.length; p++) {
    const {
      links: { rowStarts, columnIndices },
      columns: { offset, copies },
      targets,
    } = parts[p];
    for (let at = rowStarts[node], end = rowStarts[node + 1]; at < end; at++) {
      targets[at] = entryOf[offset + columnIndices[at] * copies];
    }
  }
  return count;
}

/** The union of the pairs' links, with each node widened to its unknowns. */
function unite(shape: readonly number[], pairs: readonly Pair[]): Layout {
  const parts = pairs.map((pair): Part => {
    const links = linksOf(pair);
    return {
      links,
      targets: new Int32Array(links.columnIndices.length),
      rows: pair.test.space,
      columns: pair.trial.space,
    };
  });
  const bound = parts.reduce((sum, part) => sum + part.targets.length * part.rows.copies * part.columns.copies, 0);
  checkEntries(bound);
  const rowStarts = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(bound);
  const entryOf = new Int32Array(shape[1]).fill(-1);
  let count = 0;
  for (const space of [...new Set(parts.map(({ rows }) => rows))].sort((a, b) => a.offset - b.offset)) {
    const own = parts.filter(({ rows }) => rows === space).sort((a, b) => a.columns.offset - b.columns.offset);
    for (let node = 0, row = space.offset; node < space.numbering.count; node++) {
      const length = (rowStarts[++row] = uniteNode(node, own, entryOf, indices, count) - count);
      count += length;
      for (let copy = 1; copy < space.copies; copy++, count += length) {
        indices.copyWithin(count, count - length, count);
        rowStarts[++row] = length;
      }
    }
  }
  accumulate(rowStarts);
  const columnIndices = count === bound ? indices : indices.slice(0, count);
  return {
    pattern: { shape, rowStarts, columnIndices },
    placements: parts.map(({ links, targets }) => ({ links, targets })),
  };
}

const LAYOUTS = new WeakMap<Mesh, { ids: Map<View, number>; layouts: Map<string, Layout> }>();

export function layoutOf(mesh: Mesh, shape: readonly number[], pairs: readonly Pair[]): Layout {
  const links = pairs.map(linksOf);
  if (links.length > 0 && links.every((each) => each === links[0]) && links[0].shape.join() === shape.join()) {
    return { pattern: links[0], placements: links.map((each) => ({ links: each, targets: undefined })) };
  }
  const { ids, layouts } = cached(LAYOUTS, mesh, () => ({ ids: new Map(), layouts: new Map() }));
  const keyOf = ({ space, view }: Patch) => [
    cached(ids, view, () => ids.size),
    space.family,
    space.copies,
    space.offset,
  ];
  const key = JSON.stringify([shape, pairs.map(({ test, trial }) => [keyOf(test), keyOf(trial)])]);
  return cached(layouts, key, () => unite(shape, pairs));
}
