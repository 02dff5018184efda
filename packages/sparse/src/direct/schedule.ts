import type { AssemblyTree } from "./supernodes.js";

/** The room that a thread needs if no pivot is delayed: its largest front's size, and its stack in entries. */
export interface Needs {
  front: number;
  stack: number;
}

/** How a factorisation is shared among threads. */
export interface Schedule {
  /** The first node and the root of each subtree that one thread takes whole, the most work first. */
  readonly subtrees: Int32Array;
  readonly inSubtrees: Needs;
  readonly aboveSubtrees: Needs;
  /** The entries of the subtrees' Schur complements. */
  readonly handedOver: number;
}

const SUBTREES_PER_THREAD = 6;
/** Assembling an entry of a front takes about as long as this many flops. */
const FLOPS_PER_ENTRY = 20;

export function schedule(tree: AssemblyTree, symmetric: boolean, threads: number): Schedule {
  const { widths, labelStarts, parents } = tree;
  const count = widths.length;
  const work = new Float64Array(count);
  const descendants = new Int32Array(count);
  let total = 0;
  for (let node = 0; node < count; node++) {
    const size = labelStarts[node + 1] - labelStarts[node];
    const rest = size - widths[node];
    const own = (size * size * size - rest * rest * rest) / 3 + FLOPS_PER_ENTRY * size * size;
    total += own;
    work[node] += own;
    if (parents[node] < 0) continue;
    work[parents[node]] += work[node];
    descendants[parents[node]] += descendants[node] + 1;
  }

  const limit = threads > 1 ? total / (SUBTREES_PER_THREAD * threads) : 0;
  const roots: number[] = [];
  const [inSubtrees, aboveSubtrees] = [0, 1].map(() => ({ front: 0, stack: 0 }));
  const heights = new Float64Array(2);
  const stackedByChildren = new Float64Array(count);
  let handedOver = 0;
  for (let node = 0; node < count; node++) {
    const size = labelStarts[node + 1] - labelStarts[node];
    const rest = size - widths[node];
    const complement = symmetric ? (rest * (rest + 1)) / 2 : rest * rest;
    const level = work[node] <= limit ? 0 : 1;
    const needs = level === 0 ? inSubtrees : aboveSubtrees;
    needs.front = Math.max(needs.front, size);
    heights[level] -= stackedByChildren[node];
    if (level === 0 && (parents[node] < 0 || work[parents[node]] > limit)) {
      roots.push(node);
      handedOver += complement;
    } else if (parents[node] >= 0) {
      stackedByChildren[parents[node]] += complement;
      needs.stack = Math.max(needs.stack, (heights[level] += complement));
    }
  }
  roots.sort((a, b) => work[b] - work[a]);
  const subtrees = Int32Array.from(roots.flatMap((root) => [root - descendants[root], root]));
  return { subtrees, inSubtrees, aboveSubtrees, handedOver };
}
