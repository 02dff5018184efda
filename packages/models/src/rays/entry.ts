import type { Mesh } from "@ao/fem";
import { cellTreeOf } from "@ao/fem/internal";
import type { Clipper, Line } from "./clip.js";

/** Finds where a line next meets a mesh, in the tree of its cells' boxes. */
export class EntryFinder {
  /** From where the line is in the cell that `firstAfter` found. */
  entry = 0.5;
  readonly #dimension: number;
  readonly #tree: ReturnType<typeof cellTreeOf>;
  readonly #clipper: Clipper;
  readonly #margin: number;
  #found = -1;

  /** The boxes are swollen by `margin`, as the clipper's cells are. */
  constructor(mesh: Mesh, clipper: Clipper, margin: number) {
    this.#dimension = mesh.dimension;
    this.#tree = cellTreeOf(mesh);
    this.#clipper = clipper;
    this.#margin = margin;
  }

  /** The first cell that holds some of the line between `from` and `to`, or -1. */
  firstAfter(line: Line, from: number, to: number): number {
    this.entry = to;
    this.#found = -1;
    this.#search(line, from, 0);
    return this.#found;
  }

  /** Where the line enters a node's box, but no earlier than `from`. Infinity if it does not. */
  #reach({ origin, direction }: Line, from: number, node: number): number {
    const { bounds } = this.#tree;
    const dimension = this.#dimension;
    let entry = from;
    let exit = Infinity;
    for (let axis = 0, at = 2 * dimension * node; axis < dimension; axis++, at++) {
      const low = bounds[at] - this.#margin - origin[axis];
      const high = bounds[at + dimension] + this.#margin - origin[axis];
      const slope = direction[axis];
      if (slope !== 0) {
        entry = Math.max(entry, (slope > 0 ? low : high) / slope);
        exit = Math.min(exit, (slope > 0 ? high : low) / slope);
      } else if (low > 0 || high < 0) return Infinity;
    }
    return entry <= exit ? entry : Infinity;
  }

  #search(line: Line, from: number, node: number): void {
    const { items, links } = this.#tree;
    const child = links[3 * node + 2];
    if (child) {
      const first = this.#reach(line, from, child);
      const second = this.#reach(line, from, child + 1);
      // The nearer half comes first, since what it holds usually rules out the other.
      if (first <= second && first < this.entry) this.#search(line, from, child);
      if (second < this.entry) this.#search(line, from, child + 1);
      if (first > second && first < this.entry) this.#search(line, from, child);
      return;
    }
    for (let at = links[3 * node]; at < links[3 * node + 1]; at++) {
      this.#clipper.clip(line, items[at]);
      const entry = Math.max(this.#clipper.entry, from);
      if (entry >= this.#clipper.exit || entry >= this.entry) continue;
      this.entry = entry;
      this.#found = items[at];
    }
  }
}
