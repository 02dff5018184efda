import { ResourceError } from "@ao/core";
import { invert, sortRange } from "../compressed.js";
import type { Graph } from "../ordering/graph.js";
import type { EliminationTree } from "./elimination-tree.js";

/** The fronts of the multifrontal method, children first. A label is a place in the elimination order. */
export interface AssemblyTree {
  /** The vertex of each label. */
  readonly order: Int32Array;
  /** How many pivots each node has. */
  readonly widths: Int32Array;
  /** Each node's labels, ascending, so its pivots first. */
  readonly labelStarts: Int32Array;
  readonly labels: Int32Array;
  /** Links between nodes; −1 for none. */
  readonly parents: Int32Array;
  readonly firstChildren: Int32Array;
  readonly siblings: Int32Array;
}

/** The entries below the diagonal in a front's pivot columns. */
export const entriesBelow = (width: number, height: number): number => width * height - (width * (width + 1)) / 2;

/** A front has a fixed cost, and so has each panel in a solve, which a few stored zeros are worth. */
function isWorthMerging(width: number, height: number, zeros: number): boolean {
  const share = width <= 4 ? 0.5 : width <= 8 ? 0.25 : width <= 16 ? 0.1 : 0.03;
  return zeros <= share * entriesBelow(width, height);
}

/** Merges columns into their parents (Ashcraft and Grimes, 1989). A group is known by its last column. */
function amalgamate({ parents, counts }: EliminationTree): { owners: Int32Array; widths: Int32Array } {
  const size = parents.length;
  const owners = new Int32Array(size).fill(-1);
  const widths = new Int32Array(size).fill(1);
  const zeros = new Float64Array(size);
  // Chains that need no zeros come first; `owners` leads up each to its last column.
  const continued = new Uint8Array(size);
  for (let j = 0; j < size; j++) {
    const parent = parents[j];
    if (parent < 0 || continued[parent] || counts[j] !== counts[parent] + 1) continue;
    continued[parent] = 1;
    owners[j] = parent;
    widths[parent] += widths[j];
  }
  const resolve = (): void => {
    for (let j = size - 1; j >= 0; j--) if (owners[j] >= 0 && owners[owners[j]] >= 0) owners[j] = owners[owners[j]];
  };
  resolve();
  for (let j = 0; j < size; j++) {
    if (owners[j] >= 0 || parents[j] < 0) continue;
    const parent = owners[parents[j]] < 0 ? parents[j] : owners[parents[j]];
    const width = widths[j] + widths[parent];
    const merged = zeros[j] + zeros[parent] + widths[j] * (widths[parent] + counts[parent] - counts[j]);
    if (!isWorthMerging(width, width + counts[parent] - 1, merged)) continue;
    owners[j] = parent;
    widths[parent] = width;
    zeros[parent] = merged;
  }
  resolve();
  return { owners, widths };
}

/** A node's labels are its pivots, their later neighbours, and what its children leave. */
function listLabels({ starts, neighbours }: Graph, tree: AssemblyTree): void {
  const { order, widths, labelStarts, labels, firstChildren, siblings } = tree;
  const ranks = invert(order);
  const listedBy = new Int32Array(order.length).fill(-1);
  for (let node = 0, first = 0; node < widths.length; first += widths[node++]) {
    const end = first + widths[node];
    let to = labelStarts[node];
    for (let label = first; label < end; label++) labels[to++] = label;
    for (let child = firstChildren[node]; child >= 0; child = siblings[child]) {
      for (let at = labelStarts[child] + widths[child]; at < labelStarts[child + 1]; at++) {
        const other = labels[at];
        if (other < end || listedBy[other] === node) continue;
        listedBy[other] = node;
        labels[to++] = other;
      }
    }
    for (let label = first; label < end && to < labelStarts[node + 1]; label++) {
      for (let at = starts[order[label]]; at < starts[order[label] + 1]; at++) {
        const other = ranks[neighbours[at]];
        if (other < end || listedBy[other] === node) continue;
        listedBy[other] = node;
        labels[to++] = other;
      }
    }
    sortRange(labels, labelStarts[node] + widths[node], to);
  }
}

export function assemblyTree(graph: Graph, columns: EliminationTree): AssemblyTree {
  const size = columns.order.length;
  const groups = amalgamate(columns);
  const nodes = new Int32Array(size);
  let count = 0;
  for (let j = 0; j < size; j++) if (groups.owners[j] < 0) nodes[j] = count++;
  for (let j = 0; j < size; j++) if (groups.owners[j] >= 0) nodes[j] = nodes[groups.owners[j]];

  const [widths, nextLabels] = [new Int32Array(count), new Int32Array(count)];
  const [parents, firstChildren, siblings] = [0, 1, 2].map(() => new Int32Array(count).fill(-1));
  const labelStarts = new Int32Array(count + 1);
  for (let j = 0, first = 0; j < size; j++) {
    if (groups.owners[j] >= 0) continue;
    const node = nodes[j];
    const end = labelStarts[node] + groups.widths[j] + columns.counts[j] - 1;
    if (end >= 2 ** 30)
      throw new ResourceError("The factor of A would need more than the 4.29 GB that WebAssembly memory holds.");
    labelStarts[node + 1] = end;
    widths[node] = groups.widths[j];
    nextLabels[node] = first;
    first += widths[node];
    if (columns.parents[j] < 0) continue;
    parents[node] = nodes[columns.parents[j]];
    siblings[node] = firstChildren[parents[node]];
    firstChildren[parents[node]] = node;
  }
  const order = new Int32Array(size);
  for (let j = 0; j < size; j++) order[nextLabels[nodes[j]]++] = columns.order[j];
  const tree = {
    order,
    widths,
    labelStarts,
    labels: new Int32Array(labelStarts[count]),
    parents,
    firstChildren,
    siblings,
  };
  listLabels(graph, tree);
  return tree;
}
