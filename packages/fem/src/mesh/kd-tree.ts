/** A balanced k-d tree. Each node is a range of `sorted`, and is named by its middle, where its own point lies. */
export interface KdTree {
  /** The points' numbers. */
  readonly sorted: Int32Array;
  /** The axis that each node splits. */
  readonly axes: Uint8Array;
}

/** Of points that have `space` coordinates each. A node splits its widest axis, since graded points lie in thin clusters. */
export function kdTree(points: Float64Array, space: number): KdTree {
  const sorted = Int32Array.from({ length: points.length / space }, (_, i) => i);
  const axes = new Uint8Array(sorted.length);
  function arrange(start: number, end: number): void {
    if (end - start < 2) return;
    const part = sorted.subarray(start, end);
    const spreads = Array.from({ length: space }, (_, k) =>
      part.reduce(
        (most, point) => Math.max(most, Math.abs(points[point * space + k] - points[part[0] * space + k])),
        0,
      ),
    );
    const middle = (start + end) >> 1;
    const axis = (axes[middle] = spreads.indexOf(Math.max(...spreads)));
    part.sort((a, b) => points[a * space + axis] - points[b * space + axis]);
    arrange(start, middle);
    arrange(middle + 1, end);
  }
  arrange(0, sorted.length);
  return { sorted, axes };
}
