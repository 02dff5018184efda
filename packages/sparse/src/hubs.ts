import type { Pattern } from "./compressed.js";

/** A node with this many times the mean number of entries is a hub. */
const HUB_RATIO = 20;

/** Marks the nodes, which are runs of rows, that are coupled to far more unknowns than the others are. */
export function findHubs({ rowStarts, columnIndices }: Pattern, nodeStarts: Int32Array): Uint8Array {
  const hubs = new Uint8Array(nodeStarts.length - 1);
  const limit = (HUB_RATIO * columnIndices.length) / hubs.length;
  for (let node = 0; node < hubs.length; node++) {
    if (rowStarts[nodeStarts[node + 1]] - rowStarts[nodeStarts[node]] > limit) hubs[node] = 1;
  }
  return hubs;
}
