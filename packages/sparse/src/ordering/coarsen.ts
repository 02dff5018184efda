import type { Graph } from "./graph.js";

/** A graph whose vertices and edges each stand for several of a finer one. */
export interface WeightedGraph extends Graph {
  readonly weights: Int32Array;
  readonly edgeWeights: Int32Array;
}

/** Pairs each vertex with the free neighbour across its heaviest edge, or with itself. */
function matchHeavyEdges({ starts, neighbours, weights, edgeWeights }: WeightedGraph, maxWeight: number): Int32Array {
  const size = weights.length;
  const mates = new Int32Array(size).fill(-1);
  for (let v = 0; v < size; v++) {
    if (mates[v] >= 0) continue;
    let mate = v;
    let heaviest = 0;
    for (let at = starts[v]; at < starts[v + 1]; at++) {
      const u = neighbours[at];
      if (mates[u] >= 0 || weights[u] + weights[v] > maxWeight) continue;
      // A hash breaks ties: always taking the first would give a grid only separators along its axes.
      const strength = edgeWeights[at] + (Math.imul(at, 0x9e3779b1) >>> 22) / 1024;
      if (strength > heaviest) {
        mate = u;
        heaviest = strength;
      }
    }
    mates[v] = mate;
    mates[mate] = v;
  }
  return mates;
}

/** Contracts a heavy-edge matching (Karypis and Kumar, 1998). Returns the graph, and each vertex's image in it. */
export function coarsen(fine: WeightedGraph, maxWeight: number): [WeightedGraph, Int32Array] {
  const mates = matchHeavyEdges(fine, maxWeight);
  const images = new Int32Array(mates.length);
  let size = 0;
  for (let v = 0; v < mates.length; v++) if (mates[v] >= v) images[v] = images[mates[v]] = size++;
  const starts = new Int32Array(size + 1);
  const weights = new Int32Array(size);
  const neighbours = new Int32Array(fine.neighbours.length);
  const edgeWeights = new Int32Array(fine.neighbours.length);
  const places = new Int32Array(size).fill(-1);
  let count = 0;
  for (let v = 0; v < mates.length; v++) {
    if (mates[v] < v) continue;
    const image = images[v];
    for (let member = v; ; member = mates[v]) {
      weights[image] += fine.weights[member];
      for (let at = fine.starts[member]; at < fine.starts[member + 1]; at++) {
        const u = images[fine.neighbours[at]];
        if (u === image) continue;
        if (places[u] < starts[image]) neighbours[(places[u] = count++)] = u;
        edgeWeights[places[u]] += fine.edgeWeights[at];
      }
      if (member === mates[v]) break;
    }
    starts[image + 1] = count;
  }
  return [{ starts, neighbours: neighbours.subarray(0, count), weights, edgeWeights }, images];
}
