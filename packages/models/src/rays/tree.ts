// A tree of boxes around the cells, to find where a line next meets the mesh.
import { ascending } from "@ao/sparse/internal";
import type { Clipper, Line, Simplices } from "./clip.js";

const LEAF_SIZE = 8;

/** Reorders part of a list so that no key before `middle` exceeds one from there on (Hoare's selection). */
function partition(list: Int32Array, start: number, end: number, middle: number, key: (item: number) => number): void {
  for (let low = start, high = end - 1; low < high;) {
    const pivot = key(list[middle]);
    let i = low;
    let j = high;
    while (i <= j) {
      while (key(list[i]) < pivot) i++;
      while (key(list[j]) > pivot) j--;
      if (i > j) break;
      const item = list[i];
      list[i++] = list[j];
      list[j--] = item;
    }
    if (j < middle) low = i;
    if (middle < i) high = j;
  }
}

/** Node 1 holds all the cells. Node n gives the first half of its own to node 2n, and the rest to node 2n + 1. */
export class CellTree {
  /** From where the line is in the cell that `firstAfter` found. */
  entry = 0.5;
  readonly #dimension: number;
  readonly #order: Int32Array;
  /** For each node and axis, the least and the greatest coordinate. */
  readonly #boxes: Float64Array;
  readonly #clipper: Clipper;
  #found = -1;

  constructor({ dimension, points, cells }: Simplices, clipper: Clipper, margin: number) {
    const corners = dimension + 1;
    const count = cells.length / corners;
    const order = ascending(count);
    const nodes = 2 * 2 ** Math.ceil(Math.log2(Math.max(1, count / LEAF_SIZE)));
    const boxes = Float64Array.from({ length: 2 * dimension * nodes }, (_, at) => (at % 2 ? -Infinity : Infinity));
    const centers = new Float64Array(dimension * count);
    for (let at = 0; at < cells.length; at++) {
      const cell = Math.floor(at / corners);
      for (let axis = 0; axis < dimension; axis++) centers[axis * count + cell] += points[dimension * cells[at] + axis];
    }
    const widestAxis = (start: number, end: number): number => {
      let [best, widest] = [0, 0];
      for (let axis = 0; axis < dimension; axis++) {
        let [low, high] = [Infinity, -Infinity];
        for (let at = start; at < end; at++) {
          const center = centers[axis * count + order[at]];
          if (center < low) low = center;
          if (center > high) high = center;
        }
        if (high - low > widest) [best, widest] = [axis, high - low];
      }
      return best;
    };
    const widen = (node: number, axis: number, low: number, high: number): void => {
      const at = 2 * (dimension * node + axis);
      if (low < boxes[at]) boxes[at] = low;
      if (high > boxes[at + 1]) boxes[at + 1] = high;
    };
    const build = (node: number, start: number, end: number): void => {
      if (end - start > LEAF_SIZE) {
        const [middle, offset] = [(start + end) >>> 1, count * widestAxis(start, end)];
        partition(order, start, end, middle, (cell) => centers[offset + cell]);
        build(2 * node, start, middle);
        build(2 * node + 1, middle, end);
        for (let k = 0, at = 4 * dimension * node; k < 2 * dimension; k++, at += 2) {
          widen(node, k % dimension, boxes[at], boxes[at + 1]);
        }
        return;
      }
      for (let at = start; at < end; at++) {
        for (let k = corners * order[at]; k < corners * (order[at] + 1); k++) {
          for (let axis = 0; axis < dimension; axis++) {
            const coordinate = points[dimension * cells[k] + axis];
            widen(node, axis, coordinate - margin, coordinate + margin);
          }
        }
      }
    };
    build(1, 0, count);
    this.#dimension = dimension;
    this.#order = order;
    this.#boxes = boxes;
    this.#clipper = clipper;
  }

  /** The first cell that holds some of the line between `from` and `to`, or -1. */
  firstAfter(line: Line, from: number, to: number): number {
    this.entry = to;
    this.#found = -1;
    this.#search(line, from, 1, 0, this.#order.length);
    return this.#found;
  }

  /** Where the line enters a node's box, but no earlier than `from`. Infinity if it does not. */
  #reach({ origin, direction }: Line, from: number, node: number): number {
    let entry = from;
    let exit = Infinity;
    for (let axis = 0, at = 2 * this.#dimension * node; axis < this.#dimension; axis++, at += 2) {
      const low = this.#boxes[at] - origin[axis];
      const high = this.#boxes[at + 1] - origin[axis];
      const slope = direction[axis];
      if (slope !== 0) {
        entry = Math.max(entry, (slope > 0 ? low : high) / slope);
        exit = Math.min(exit, (slope > 0 ? high : low) / slope);
      } else if (low > 0 || high < 0) return Infinity;
    }
    return entry <= exit ? entry : Infinity;
  }

  #search(line: Line, from: number, node: number, start: number, end: number): void {
    if (end - start > LEAF_SIZE) {
      const middle = (start + end) >>> 1;
      const first = this.#reach(line, from, 2 * node);
      const second = this.#reach(line, from, 2 * node + 1);
      // The nearer half comes first, since what it holds usually rules out the other.
      if (first <= second && first < this.entry) this.#search(line, from, 2 * node, start, middle);
      if (second < this.entry) this.#search(line, from, 2 * node + 1, middle, end);
      if (first > second && first < this.entry) this.#search(line, from, 2 * node, start, middle);
      return;
    }
    for (let at = start; at < end; at++) {
      this.#clipper.clip(line, this.#order[at]);
      const entry = Math.max(this.#clipper.entry, from);
      if (entry >= this.#clipper.exit || entry >= this.entry) continue;
      this.entry = entry;
      this.#found = this.#order[at];
    }
  }
}
