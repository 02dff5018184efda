// A k-d tree over fixed points, which are admitted one by one and searched among those admitted so far.
import type { NdArray } from "@ao/core";
import { kdTree } from "@ao/fem/internal";

export class PointTree {
  private readonly data: Float64Array;
  private readonly dimension: number;
  private readonly sorted: Int32Array;
  /** Each point's place in `sorted`. */
  private readonly places: Int32Array;
  /** By node: the axis that it splits, whether its own point is admitted, and whether any in its range is. */
  private readonly axes: Uint8Array;
  private readonly isAdmitted: Uint8Array;
  private readonly isOccupied: Uint8Array;

  constructor({ data, shape: [count, dimension] }: NdArray) {
    this.data = data;
    this.dimension = dimension;
    ({ sorted: this.sorted, axes: this.axes } = kdTree(data, dimension));
    [this.isAdmitted, this.isOccupied] = [0, 1].map(() => new Uint8Array(count));
    this.places = new Int32Array(count);
    this.sorted.forEach((point, place) => (this.places[point] = place));
  }

  distance(a: number, b: number): number {
    const { data, dimension } = this;
    let sum = 0;
    for (let k = 0; k < dimension; k++) sum += (data[a * dimension + k] - data[b * dimension + k]) ** 2;
    return Math.sqrt(sum);
  }

  admit(point: number): void {
    const place = this.places[point];
    this.isAdmitted[place] = 1;
    for (let start = 0, end = this.sorted.length; start < end;) {
      const node = (start + end) >> 1;
      this.isOccupied[node] = 1;
      if (place <= node) end = node;
      if (place >= node) start = node + 1;
    }
  }

  /** The admitted points that are nearest to `point`, nearest first. */
  nearest(point: number, most: number): number[] {
    const { data, dimension, sorted, axes } = this;
    const found: number[] = [];
    const distances: number[] = [];
    const isNear = (distance: number): boolean => found.length < most || distance < distances[most - 1];
    const visit = (start: number, end: number): void => {
      const node = (start + end) >> 1;
      if (start === end || !this.isOccupied[node]) return;
      const offset = data[point * dimension + axes[node]] - data[sorted[node] * dimension + axes[node]];
      if (offset < 0) visit(start, node);
      else visit(node + 1, end);
      if (!isNear(Math.abs(offset))) return;
      const distance = this.distance(point, sorted[node]);
      if (this.isAdmitted[node] && isNear(distance)) {
        let at = Math.min(found.length, most - 1);
        for (; at > 0 && distances[at - 1] > distance; at--) {
          found[at] = found[at - 1];
          distances[at] = distances[at - 1];
        }
        found[at] = sorted[node];
        distances[at] = distance;
      }
      if (offset < 0) visit(node + 1, end);
      else visit(start, node);
    };
    visit(0, sorted.length);
    return found;
  }
}
