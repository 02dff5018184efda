// A small set of vertices that cuts a graph in two: found on a coarsened graph, and improved on each finer one by
// moving vertices as Fiduccia and Mattheyses (1982) do.
import type { Heap } from "../heap.js";
import { coarsen, type WeightedGraph } from "./coarsen.js";
import type { Graph } from "./graph.js";

/** The side of a vertex in the separator; the others are on side 0 or 1. */
export const SEPARATOR = 2;
const COARSEST_SIZE = 60;
const STARTS = 4;
const MAX_PASSES = 10;
/** The largest share of the weight that a move may leave on one side. */
const MAX_SHARE = 0.65;

class Partition {
  readonly totals = new Int32Array(3);
  /** Each change of side in this pass, as 4 · vertex + its side before. */
  private readonly history: number[] = [];

  constructor(
    private readonly graph: WeightedGraph,
    readonly sides: Uint8Array,
    private readonly heap: Heap,
  ) {
    for (let v = 0; v < sides.length; v++) this.totals[sides[v]] += graph.weights[v];
  }

  /** The separator's weight, with a penalty for unequal sides. */
  cost(): number {
    const { totals } = this;
    return (totals[SEPARATOR] + 0.1) / Math.sqrt((totals[0] + 0.01) * (totals[1] + 0.01));
  }

  refine(): this {
    let side = this.totals[0] < this.totals[1] ? 0 : 1;
    for (let pass = 0, failures = 0; pass < MAX_PASSES && failures < 2; pass++, side = 1 - side) {
      failures = this.push(side) ? 0 : failures + 1;
    }
    return this;
  }

  private assign(v: number, side: number): void {
    this.totals[this.sides[v]] -= this.graph.weights[v];
    this.totals[side] += this.graph.weights[v];
    this.sides[v] = side;
  }

  /** Queues a separator vertex by what the separator would gain in weight if it left for `side`. */
  private offer(v: number, side: number): void {
    const { starts, neighbours, weights } = this.graph;
    let growth = -weights[v];
    for (let at = starts[v]; at < starts[v + 1]; at++) {
      if (this.sides[neighbours[at]] === 1 - side) growth += weights[neighbours[at]];
    }
    this.heap.keys[v] = growth;
    this.heap.update(v);
  }

  /** Moves a vertex from the separator to a side, and its neighbours on the other side into the separator. */
  private move(v: number, side: number): void {
    const { starts, neighbours, weights } = this.graph;
    const { heap, sides } = this;
    this.history.push(4 * v + SEPARATOR);
    this.assign(v, side);
    for (let at = starts[v]; at < starts[v + 1]; at++) {
      const u = neighbours[at];
      if (sides[u] !== 1 - side) continue;
      this.history.push(4 * u + sides[u]);
      this.assign(u, SEPARATOR);
      for (let k = starts[u]; k < starts[u + 1]; k++) {
        if (!heap.has(neighbours[k])) continue;
        heap.keys[neighbours[k]] -= weights[u];
        heap.update(neighbours[k]);
      }
      this.offer(u, side);
    }
  }

  /** Grows one side, through worse states too, and keeps the best. Returns whether that is a new one. */
  private push(side: number): boolean {
    const { heap, sides, totals, history } = this;
    const limit = MAX_SHARE * (totals[0] + totals[1] + totals[SEPARATOR]);
    for (let v = 0; v < sides.length; v++) if (sides[v] === SEPARATOR) this.offer(v, side);
    const patience = Math.min(3 * heap.length, 400);
    let best = this.cost();
    let improved = false;
    for (
      let idle = 0;
      heap.length > 0 && idle < patience && totals[side] + this.graph.weights[heap.first] <= limit;
      idle++
    ) {
      const v = heap.first;
      heap.remove(v);
      this.move(v, side);
      if (this.cost() < best) {
        best = this.cost();
        improved = true;
        idle = history.length = 0;
      }
    }
    for (let change = history.pop(); change !== undefined; change = history.pop()) this.assign(change >> 2, change & 3);
    heap.clear();
    return improved;
  }
}

/** Side 0 grows breadth first from a seed to nearly half of the weight; its frontier is the separator. */
function growSide({ starts, neighbours, weights }: WeightedGraph, seed: number, total: number): Uint8Array {
  const sides = new Uint8Array(weights.length).fill(1);
  const queue = [seed];
  for (let head = 0, grown = 0; grown < 0.4 * total; head++) {
    if (head === queue.length) queue.push(sides.indexOf(1));
    const v = queue[head];
    sides[v] = 0;
    grown += weights[v];
    for (let at = starts[v]; at < starts[v + 1]; at++) {
      if (sides[neighbours[at]] !== 1) continue;
      sides[neighbours[at]] = SEPARATOR;
      queue.push(neighbours[at]);
    }
  }
  return sides;
}

function bisect(graph: WeightedGraph, total: number, heap: Heap): Partition {
  const size = graph.weights.length;
  if (size > COARSEST_SIZE) {
    const [coarse, images] = coarsen(graph, Math.max(2, (2 * total) / COARSEST_SIZE));
    if (coarse.weights.length < 0.9 * size) {
      const coarseSides = bisect(coarse, total, heap).sides;
      const sides = new Uint8Array(size);
      for (let v = 0; v < size; v++) sides[v] = coarseSides[images[v]];
      return new Partition(graph, sides, heap).refine();
    }
  }
  const attempts = Array.from({ length: STARTS }, (_, k) => {
    return new Partition(graph, growSide(graph, Math.floor((k * size) / STARTS), total), heap).refine();
  });
  return attempts.reduce((best, attempt) => (attempt.cost() < best.cost() ? attempt : best));
}

/** Each vertex's side. The heap is scratch, at least as large as the graph. */
export function findSeparator(graph: Graph, heap: Heap): Uint8Array {
  const size = graph.starts.length - 1;
  const ones = new Int32Array(Math.max(size, graph.neighbours.length)).fill(1);
  return bisect({ ...graph, weights: ones.subarray(0, size), edgeWeights: ones }, size, heap).sides;
}
