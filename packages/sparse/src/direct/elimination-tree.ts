import { ascending, invert, pick } from "../compressed.js";
import type { Graph } from "../ordering/graph.js";

/** The elimination tree of an order, renumbered so that every subtree is a run of columns that ends at its root. */
export interface EliminationTree {
  /** The vertex of each column. */
  readonly order: Int32Array;
  /** Each column's parent, or −1. */
  readonly parents: Int32Array;
  /** The entries in each column of L, with the diagonal. */
  readonly counts: Int32Array;
  /** The floating-point operations of a real Cholesky factorisation. */
  readonly flops: number;
}

/** Liu's (1986) algorithm, with path compression. */
function findParents({ starts, neighbours }: Graph, order: Int32Array): Int32Array {
  const ranks = invert(order);
  const parents = new Int32Array(order.length).fill(-1);
  const ancestors = ascending(order.length);
  for (let j = 0; j < order.length; j++) {
    for (let at = starts[order[j]], end = starts[order[j] + 1]; at < end; at++) {
      for (let i = ranks[neighbours[at]]; i < j;) {
        const above = ancestors[i];
        ancestors[i] = j;
        if (above === i) parents[i] = j;
        i = above === i ? j : above;
      }
    }
  }
  return parents;
}

/** Each column's place in a postorder, and the first place in its subtree. Parents must follow their children. */
function postorder(parents: Int32Array): [places: Int32Array, firsts: Int32Array] {
  const size = parents.length;
  const sizes = new Int32Array(size).fill(1);
  for (let j = 0; j < size; j++) if (parents[j] >= 0) sizes[parents[j]] += sizes[j];
  const places = new Int32Array(size);
  // The end of the places below each column that are not yet given out. It ends at the subtree's first.
  const ends = new Int32Array(size);
  for (let j = size - 1, rootsEnd = size; j >= 0; j--) {
    places[j] = ends[j] = (parents[j] < 0 ? rootsEnd : ends[parents[j]]) - 1;
    if (parents[j] < 0) rootsEnd -= sizes[j];
    else ends[parents[j]] -= sizes[j];
  }
  return [places, ends];
}

/**
 * Gilbert, Ng and Peyton (1994). Row i of L is a subtree; +1 at its leaves, −1 where consecutive leaves' paths meet
 * and −1 above i sum, over any column's descendants, to whether the row has that column.
 */
function countColumns(
  { starts, neighbours }: Graph,
  order: Int32Array,
  parents: Int32Array,
  firsts: Int32Array,
): Int32Array {
  const size = order.length;
  const ranks = invert(order);
  const counts = new Int32Array(size);
  const lastLeaves = new Int32Array(size).fill(-1);
  const sets = ascending(size);
  for (let j = 0; j < size; j++) {
    if (firsts[j] === j) counts[j]++;
    for (let at = starts[order[j]], end = starts[order[j] + 1]; at < end; at++) {
      const i = ranks[neighbours[at]];
      if (i < j || lastLeaves[i] >= firsts[j]) continue;
      counts[j]++;
      let meeting = lastLeaves[i];
      lastLeaves[i] = j;
      if (meeting < 0) continue;
      while (sets[meeting] !== meeting) meeting = sets[meeting] = sets[sets[meeting]];
      counts[meeting]--;
    }
    if (parents[j] >= 0) {
      sets[j] = parents[j];
      counts[parents[j]]--;
    }
  }
  for (let j = 0; j < size; j++) if (parents[j] >= 0) counts[parents[j]] += counts[j];
  return counts;
}

export function eliminationTree(graph: Graph, givenOrder: Int32Array): EliminationTree {
  const givenParents = findParents(graph, givenOrder);
  const [places, firsts] = postorder(givenParents);
  const columns = invert(places);
  const order = pick(givenOrder, columns);
  const parents = pick(givenParents, columns);
  for (let j = 0; j < parents.length; j++) if (parents[j] >= 0) parents[j] = places[parents[j]];
  const counts = countColumns(graph, order, parents, pick(firsts, columns));
  let flops = 0;
  for (let j = 0; j < counts.length; j++) flops += counts[j] * counts[j];
  return { order, parents, counts, flops };
}
