// Nested dissection (George, 1973): a separator goes last, after the two halves that it leaves.
import { ascending, pick } from "../compressed.js";
import { Heap } from "../heap.js";
import { denseDegree, type Graph } from "./graph.js";
import { minimumDegree } from "./minimum-degree.js";
import { findSeparator, SEPARATOR } from "./separator.js";

/** Parts this small are ordered by minimum degree. */
const LEAF_SIZE = 200;

/**
 * The graph on some vertices; with `withHalo`, followed by their other neighbours.
 * `ranks` is scratch that holds −1 before and after.
 */
function subgraph(graph: Graph, inner: Int32Array, withHalo: boolean, ranks: Int32Array): Graph {
  const halo: number[] = [];
  let bound = 0;
  for (let i = 0; i < inner.length; i++) {
    ranks[inner[i]] = i;
    bound += graph.starts[inner[i] + 1] - graph.starts[inner[i]];
  }
  const neighbours = new Int32Array(withHalo ? 2 * bound : bound);
  const starts = new Int32Array(inner.length + 1 + (withHalo ? bound : 0));
  const haloLists: number[][] = [];
  let count = 0;
  for (let i = 0; i < inner.length; i++) {
    for (let at = graph.starts[inner[i]]; at < graph.starts[inner[i] + 1]; at++) {
      const u = graph.neighbours[at];
      if (ranks[u] < 0) {
        if (!withHalo) continue;
        ranks[u] = inner.length + halo.length;
        halo.push(u);
        haloLists.push([]);
      }
      neighbours[count++] = ranks[u];
      if (ranks[u] >= inner.length) haloLists[ranks[u] - inner.length].push(i);
    }
    starts[i + 1] = count;
  }
  for (let h = 0; h < halo.length; h++) {
    for (const i of haloLists[h]) neighbours[count++] = i;
    starts[inner.length + h + 1] = count;
    ranks[halo[h]] = -1;
  }
  for (let i = 0; i < inner.length; i++) ranks[inner[i]] = -1;
  return { starts: starts.subarray(0, inner.length + halo.length + 1), neighbours: neighbours.subarray(0, count) };
}

/** Sorts vertices by side, in place, and returns the parts on sides 0 and 1. */
function groupBySide(vertices: Int32Array, sides: Uint8Array): Int32Array[] {
  const unsorted = vertices.slice();
  const ends = [0, 0, 0];
  for (let side = 0, to = 0; side <= SEPARATOR; side++) {
    for (let i = 0; i < unsorted.length; i++) if (sides[i] === side) vertices[to++] = unsorted[i];
    ends[side] = to;
  }
  return [vertices.subarray(0, ends[0]), vertices.subarray(ends[0], ends[1])];
}

export function nestedDissection(graph: Graph): Int32Array {
  const size = graph.starts.length - 1;
  const order = ascending(size);
  const ranks = new Int32Array(size).fill(-1);
  const heap = new Heap(size);
  const isDense = (v: number): boolean => graph.starts[v + 1] - graph.starts[v] > denseDegree(size);
  // Windows on the order.
  const pending = [
    groupBySide(
      order,
      Uint8Array.from(order, (v) => (isDense(v) ? SEPARATOR : 0)),
    )[0],
  ];
  for (let part = pending.pop(); part; part = pending.pop()) {
    const halves =
      part.length > LEAF_SIZE && groupBySide(part, findSeparator(subgraph(graph, part, false, ranks), heap));
    if (halves && halves.every((half) => half.length > 0)) pending.push(...halves);
    else part.set(pick(part, minimumDegree(subgraph(graph, part, true, ranks), part.length)));
  }
  return order;
}
