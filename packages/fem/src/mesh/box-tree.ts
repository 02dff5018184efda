// A tree of bounding boxes. It halves space and not a count, so it adapts to any grading and needs no sorting.
import { ascending } from "@ao/sparse/internal";

const LEAF_SIZE = 8;

export interface BoxTree {
  /** Writes the items whose boxes hold a point to `found`, and returns how many there are. */
  readonly search: (point: Float64Array) => number;
  readonly found: Int32Array;
  /** The items, in the order of the leaves. */
  readonly items: Int32Array;
  /** (nodes, 3), from the root: the start and end of a node's items, and the first of its two children, or 0. */
  readonly links: Int32Array;
  /** (nodes, 2, space): the box around each node's items. */
  readonly bounds: Float64Array;
}

/** `boxes` is (items, 2, space): the lowest corner, then the highest. The tree takes it over. */
export function boxTree(boxes: Float64Array, space: number): BoxTree {
  const stride = 2 * space;
  const items = ascending(boxes.length / stride);
  const nodes = [0, items.length, 0];

  /** Moves the items whose centres are in the lower half of the longest axis to the front, and returns their end. */
  function partition(start: number, end: number): number {
    let [axis, widest, cut] = [0, 0, 0];
    // A sample is enough to choose the cut.
    const step = 1 + ((end - start) >> 5);
    for (let k = 0; k < space; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = start; i < end; i += step) {
        const center = boxes[i * stride + k] + boxes[i * stride + space + k];
        if (center < low) low = center;
        if (center > high) high = center;
      }
      if (high - low > widest) [axis, widest, cut] = [k, high - low, (low + high) / 2];
    }
    const isBelow = (i: number): boolean => boxes[i * stride + axis] + boxes[i * stride + space + axis] < cut;
    let i = start;
    for (let j = end - 1; ;) {
      while (i <= j && isBelow(i)) i++;
      while (i < j && !isBelow(j)) j--;
      if (i >= j) break;
      const item = items[i];
      items[i] = items[j];
      items[j] = item;
      for (let k = 0; k < stride; k++) {
        const bound = boxes[i * stride + k];
        boxes[i * stride + k] = boxes[j * stride + k];
        boxes[j * stride + k] = bound;
      }
    }
    return i > start && i < end ? i : (start + end) >> 1;
  }

  for (let at = 0; at < nodes.length; at += 3) {
    const [start, end] = [nodes[at], nodes[at + 1]];
    if (end - start <= LEAF_SIZE) continue;
    const middle = partition(start, end);
    nodes[at + 2] = nodes.length / 3;
    nodes.push(start, middle, 0, middle, end, 0);
  }
  const links = Int32Array.from(nodes);
  const bounds = new Float64Array((links.length / 3) * stride);
  for (let node = links.length / 3 - 1; node >= 0; node--) {
    const child = links[3 * node + 2];
    const source = child ? bounds : boxes;
    const end = child ? child + 2 : links[3 * node + 1];
    for (let k = 0; k < space; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = child || links[3 * node]; i < end; i++) {
        low = Math.min(low, source[i * stride + k]);
        high = Math.max(high, source[i * stride + space + k]);
      }
      bounds[node * stride + k] = low;
      bounds[node * stride + space + k] = high;
    }
  }
  return searchable(items, boxes, links, bounds, space);
}

function searchable(
  items: Int32Array,
  boxes: Float64Array,
  links: Int32Array,
  bounds: Float64Array,
  space: number,
): BoxTree {
  const stack = new Int32Array(links.length / 3);
  const found = new Int32Array(items.length);
  function holds(table: Float64Array, row: number, point: Float64Array): boolean {
    const at = 2 * space * row;
    for (let k = 0; k < space; k++) if (!(point[k] >= table[at + k] && point[k] <= table[at + space + k])) return false;
    return true;
  }
  function search(point: Float64Array): number {
    let count = 0;
    stack[0] = 0;
    for (let depth = 1; depth > 0;) {
      const node = stack[--depth];
      if (!holds(bounds, node, point)) continue;
      const child = links[3 * node + 2];
      if (child) {
        stack[depth++] = child + 1;
        stack[depth++] = child;
      } else {
        for (let i = links[3 * node]; i < links[3 * node + 1]; i++)
          if (holds(boxes, i, point)) found[count++] = items[i];
      }
    }
    return count;
  }
  return { search, found, items, links, bounds };
}
