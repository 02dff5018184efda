// Where a form's matrix has entries, and which of them each cell adds to. Both are found once and kept with the mesh.
import { ResourceError } from "@ao/core";
import { type Pattern, sortRange } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import { cached, occurrences } from "../support.js";
import type { View } from "./view.js";
import type { Patch } from "./local.js";

const MAX_ENTRIES = 2 ** 31 - 1;

export interface Pair {
  readonly test: Patch;
  readonly trial: Patch;
}

/** Which nodes of two patches meet. */
interface Links extends Pattern {
  /** For each item, test node and trial node, its entry. */
  readonly places: Int32Array;
}

/** A matrix's pattern, and how each pair of patches lies in it. */
export interface Layout {
  readonly pattern: Pattern;
  /** `targets` leads from `places` to the entry for the nodes' first unknowns. Without it they are the same. */
  readonly placements: readonly { readonly places: Int32Array; readonly targets: Int32Array | undefined }[];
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

function link({ test, trial }: Pair): Links {
  const [testNodes, trialNodes] = [nodesOf(test), nodesOf(trial)];
  const { count: rows, width: height } = test.space.numbering;
  const { count: columns, width } = trial.space.numbering;
  checkEntries(testNodes.length * width);
  const [starts, found] = occurrences(testNodes, rows);
  const rowStarts = new Int32Array(rows + 1);
  const places = new Int32Array(testNodes.length * width);
  const entryOf = new Int32Array(columns).fill(-1);
  // Room for the worst case costs nothing until it is written to.
  const indices = new Int32Array(places.length);
  const linkRow = (row: number): void => {
    const first = rowStarts[row];
    const [start, end] = [starts[row], starts[row + 1]];
    let count = first;
    for (let at = start; at < end; at++) {
      const from = ((found[at] / height) | 0) * width;
      for (let j = 0; j < width; j++) {
        const column = trialNodes[from + j];
        if (entryOf[column] >= first) continue;
        entryOf[column] = count;
        indices[count++] = column;
      }
    }
    sortRange(indices, first, count);
    for (let at = first; at < count; at++) entryOf[indices[at]] = at;
    for (let at = start; at < end; at++) {
      const k = found[at];
      const from = ((k / height) | 0) * width;
      for (let j = 0; j < width; j++) places[k * width + j] = entryOf[trialNodes[from + j]];
    }
    rowStarts[row + 1] = count;
  };
  for (let row = 0; row < rows; row++) linkRow(row);
  return { shape: [rows, columns], rowStarts, columnIndices: indices.slice(0, rowStarts[rows]), places };
}

const LINKS = new WeakMap<View, WeakMap<View, Map<string, Links>>>();

function linksOf(pair: Pair): Links {
  const byTrial = cached(LINKS, pair.test.view, () => new WeakMap());
  const byFamilies = cached(byTrial, pair.trial.view, () => new Map());
  return cached(byFamilies, `${pair.test.space.family} ${pair.trial.space.family}`, () => link(pair));
}

/** The union of the pairs' links, with each node widened to its unknowns. */
function unite(shape: readonly number[], pairs: readonly Pair[]): Layout {
  const parts = pairs.map((pair) => {
    const links = linksOf(pair);
    return {
      ...links,
      rows: pair.test.space,
      columns: pair.trial.space,
      targets: new Int32Array(links.columnIndices.length),
    };
  });
  const bound = parts.reduce(
    (sum, { targets, rows, columns }) => sum + targets.length * rows.copies * columns.copies,
    0,
  );
  checkEntries(bound);
  const rowStarts = new Int32Array(shape[0] + 1);
  const indices = new Int32Array(bound);
  const entryOf = new Int32Array(shape[1]).fill(-1);
  for (let row = 0, count = 0; row < shape[0]; rowStarts[++row] = count) {
    const first = count;
    for (const { rows, columns, rowStarts: starts, columnIndices: nodes } of parts) {
      if (row < rows.offset || row >= rows.offset + rows.size) continue;
      const node = ((row - rows.offset) / rows.copies) | 0;
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const column = columns.offset + nodes[at] * columns.copies;
        if (entryOf[column] >= first) continue;
        entryOf[column] = count;
        for (let copy = 0; copy < columns.copies; copy++) indices[count++] = column + copy;
      }
    }
    sortRange(indices, first, count);
    for (let at = first; at < count; at++) entryOf[indices[at]] = at;
    for (const { rows, columns, rowStarts: starts, columnIndices: nodes, targets } of parts) {
      if (row < rows.offset || row >= rows.offset + rows.size || (row - rows.offset) % rows.copies !== 0) continue;
      const node = ((row - rows.offset) / rows.copies) | 0;
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        targets[at] = entryOf[columns.offset + nodes[at] * columns.copies];
      }
    }
  }
  const pattern = { shape, rowStarts, columnIndices: indices.slice(0, rowStarts[shape[0]]) };
  return { pattern, placements: parts.map(({ places, targets }) => ({ places, targets })) };
}

const LAYOUTS = new WeakMap<Mesh, { ids: Map<View, number>; layouts: Map<string, Layout> }>();

export function layoutOf(mesh: Mesh, shape: readonly number[], pairs: readonly Pair[]): Layout {
  const links = pairs.map(linksOf);
  if (links.length > 0 && links.every((each) => each === links[0]) && links[0].shape.join() === shape.join()) {
    const { rowStarts, columnIndices, places } = links[0];
    return {
      pattern: { shape, rowStarts, columnIndices },
      placements: pairs.map(() => ({ places, targets: undefined })),
    };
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
