// A field as a chain of regressions, each point's on its nearest earlier points (Vecchia, 1988). From coarse to fine, those
// screen off the rest, and the chain is very nearly the field (Guinness, 2018).
import type { NdArray } from "@ao/core";
import { PointTree } from "./point-tree.js";

const NEIGHBORS = 30;
/** A pass takes the points whose gap is at least this share of the widest that is left. */
const PASS = 0.8;
/** White noise, as a share of the variance. It keeps a smooth field's close points from being dependent. */
const NUGGET = 1e-9;

/** The value at step i is Σ weights × the values at the steps `parents`, plus `spreads[i]` × white noise. */
export interface Regressions {
  /** The point of each step. */
  readonly order: Int32Array;
  /** Where each step's parents and weights start, and at last where they end. */
  readonly starts: Int32Array;
  readonly parents: Int32Array;
  readonly weights: Float64Array;
  readonly spreads: Float64Array;
}

/** Each point is about the furthest from those before it. The caller admits it to the tree. */
function* coarseToFine(tree: PointTree, count: number): Generator<number> {
  // Bounds above the distances to the admitted points.
  const gaps = new Float64Array(count).fill(Infinity);
  for (let left = Array.from(gaps.keys()); left.length > 0;) {
    const least = PASS * left.reduce((most, point) => Math.max(most, gaps[point]), 0);
    const later: number[] = [];
    for (const point of left) {
      if (gaps[point] >= least) for (const other of tree.nearest(point, 1)) gaps[point] = tree.distance(point, other);
      if (gaps[point] >= least) yield point;
      else later.push(point);
    }
    left = later;
  }
}

/** Writes the weights of the last point on the others, and returns the deviation that is left. `L` is scratch. */
function regress(points: number[], between: (a: number, b: number) => number, L: Float64Array, out: Float64Array) {
  const size = points.length;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = i === j ? 1 + NUGGET : between(points[i], points[j]);
      for (let k = 0; k < j; k++) rest -= L[i * size + k] * L[j * size + k];
      L[i * size + j] = i === j ? Math.sqrt(Math.max(rest, NUGGET)) : rest / L[j * size + j];
    }
  }
  const last = size - 1;
  for (let j = last - 1; j >= 0; j--) {
    let rest = L[last * size + j];
    for (let k = j + 1; k < last; k++) rest -= L[k * size + j] * out[k];
    out[j] = rest / L[j * size + j];
  }
  return L[last * size + last];
}

/** For a field of unit variance. `correlation` takes a distance. */
export function regressionsOf(points: NdArray, correlation: (distance: number) => number): Regressions {
  const [count] = points.shape;
  const tree = new PointTree(points);
  const between = (a: number, b: number): number => correlation(tree.distance(a, b));
  const [order, steps, starts] = [count, count, count + 1].map((length) => new Int32Array(length));
  const parents = new Int32Array(count * NEIGHBORS);
  const [weights, spreads, scratch] = [parents.length, count, (NEIGHBORS + 1) ** 2].map((n) => new Float64Array(n));
  let step = 0;
  for (const point of coarseToFine(tree, count)) {
    const near = tree.nearest(point, NEIGHBORS);
    const start = starts[step];
    near.forEach((other, k) => (parents[start + k] = steps[other]));
    spreads[step] = regress([...near, point], between, scratch, weights.subarray(start));
    [order[step], steps[point]] = [point, step];
    starts[++step] = start + near.length;
    tree.admit(point);
  }
  return { order, starts, parents, weights, spreads };
}
