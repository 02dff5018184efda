// Where a form's matrix has entries, and which of them each cell adds to. Both are found once and kept with the mesh.
import { accumulate, type Pattern, sortRange } from "@ao/sparse/internal";
import type { Mesh } from "../mesh/api.js";
import type { Space } from "../spaces/space.js";
import { cached } from "../support.js";
import { checkEntries, type Links, linksOf, type Pair } from "./links.js";
import type { Patch } from "./local.js";
import type { View } from "./view.js";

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
