// Groups of strongly coupled nodes (Vaněk, Mandel and Brezina, 1996). A node is a run of consecutive unknowns.
import { type Csr, withRoom } from "../compressed.js";
import type { Graph } from "../ordering/graph.js";

/** Each node's aggregate, or −1 for a node with no strong neighbour, which smoothing alone takes care of. */
export interface Aggregates {
  readonly count: number;
  readonly ofNode: Int32Array;
}

/**
 * Joins two nodes if the block between them, with A scaled to a unit diagonal, has at least `strength` times the norm
 * of the first one's largest block. So the graph is directed.
 */
export function strongCouplings(
  A: Csr,
  inverseDiagonal: Float64Array,
  nodeStarts: Int32Array,
  strength: number,
  hubs: Uint8Array,
): Graph {
  const { rowStarts, columnIndices, values } = A;
  const count = nodeStarts.length - 1;
  const nodeOf = new Int32Array(A.shape[0]);
  for (let node = 0; node < count; node++)
    for (let i = nodeStarts[node]; i < nodeStarts[node + 1]; i++) nodeOf[i] = node;
  const starts = new Int32Array(count + 1);
  const squares = new Float64Array(count);
  let neighbours: Int32Array = new Int32Array(count);
  for (let node = 0; node < count; node++) {
    let end = starts[node];
    let largest = 0;
    neighbours = withRoom(neighbours, end + rowStarts[nodeStarts[node + 1]] - rowStarts[nodeStarts[node]]);
    for (let i = nodeStarts[node]; i < nodeStarts[node + 1]; i++) {
      for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
        const other = nodeOf[columnIndices[at]];
        const square = values[at] * inverseDiagonal[i] * (values[at] * inverseDiagonal[columnIndices[at]]);
        if (other === node || hubs[node] || hubs[other] || square < 1e-30) continue;
        if (squares[other] === 0) neighbours[end++] = other;
        largest = Math.max(largest, (squares[other] += square));
      }
    }
    let kept = starts[node];
    for (let at = kept; at < end; at++) {
      const other = neighbours[at];
      if (squares[other] >= strength * strength * largest) neighbours[kept++] = other;
      squares[other] = 0;
    }
    starts[node + 1] = kept;
  }
  return { starts, neighbours };
}

/** A hub is an aggregate of its own. */
export function aggregate({ starts, neighbours }: Graph, hubs: Uint8Array): Aggregates {
  const size = starts.length - 1;
  const seeded = new Int32Array(size).fill(-1);
  let count = 0;
  // A node whose neighbours are all free starts an aggregate with them.
  for (let node = 0; node < size; node++) {
    let isFree = seeded[node] < 0 && (starts[node + 1] > starts[node] || hubs[node] === 1);
    for (let at = starts[node]; isFree && at < starts[node + 1]; at++) isFree = seeded[neighbours[at]] < 0;
    if (!isFree) continue;
    for (let at = starts[node]; at < starts[node + 1]; at++) seeded[neighbours[at]] = count;
    seeded[node] = count++;
  }
  // Every other node with a neighbour has one in such an aggregate, and joins it.
  const ofNode = seeded.slice();
  for (let node = 0; node < size; node++) {
    for (let at = starts[node]; ofNode[node] < 0 && at < starts[node + 1]; at++) ofNode[node] = seeded[neighbours[at]];
  }
  return { count, ofNode };
}
