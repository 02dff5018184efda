// The vectors that divide and conquer builds up. When only values are wanted, just their first and last rows are kept,
// which is all that a merge reads: the work is then O(n²), and the values are the same.
import { mark, release } from "../../simd/assembly";
import { identity, largestIn, scaleVector } from "./entries";
import { product } from "./general-product";
import { List, list } from "./list";
import { bytes, Matrix, temporaryColumns } from "./matrix";
import { vectorNorm } from "./matrix-vector";
import { fromReal } from "./scalar";

/** The vectors of `size` problems of one unknown each. */
export function startBasis(size: i32, edgesOnly: bool): Matrix {
  if (!edgesOnly) return identity<f64>(size, size);
  const edges = temporaryColumns<f64>(2, size);
  for (let j = 0; j < size; j++) v128.store(edges.at(0, j), f64x2.splat(1));
  return edges;
}

/** The part of a basis that belongs to `count` unknowns from `first` on. */
export function partOf(basis: Matrix, first: i32, count: i32, edgesOnly: bool): Matrix {
  return edgesOnly ? basis.block(0, first, 2, count) : basis.block(first, first, count, count);
}

/**
 * The rows at the joint of two solved halves: `left` times the last row of the `head` columns of the first, and then
 * `right` times the first row of the second. Afterwards the basis is block diagonal, even if it is only edges.
 */
export function takeJoint(basis: Matrix, head: i32, left: f64, right: f64, edgesOnly: bool): List<f64> {
  const z = list<f64>(basis.columns);
  for (let j = 0; j < basis.columns; j++) {
    const at = j < head ? basis.at(edgesOnly ? 1 : head - 1, j) : basis.at(edgesOnly ? 0 : head, j);
    z.set(j, (j < head ? left : right) * load<f64>(at));
    if (edgesOnly) store<f64>(at, 0);
  }
  return z;
}

/** Replaces the listed columns by their combinations, sparing the product those that are zero. */
function combineRows(rows: Matrix, columns: List<i32>, weights: Matrix): void {
  const top = mark();
  const count = weights.rows;
  const used = list<i32>(count);
  let depth = 0;
  for (let j = 0; j < count; j++) if (largestIn<f64>(rows.at(0, columns.get(j)), rows.rows) > 0) used.set(depth++, j);
  const left = temporaryColumns<f64>(rows.rows, depth);
  const right = temporaryColumns<f64>(depth, count);
  const result = temporaryColumns<f64>(rows.rows, count);
  for (let k = 0; k < depth; k++)
    memory.copy(left.at(0, k), rows.at(0, columns.get(used.get(k))), bytes<f64>(rows.rows));
  for (let j = 0; j < count; j++) {
    const from = changetype<List<f64>>(weights.at(0, j));
    const to = changetype<List<f64>>(right.at(0, j));
    for (let k = 0; k < depth; k++) to.set(k, from.get(used.get(k)));
  }
  product<f64>(1, left, right, 0, result);
  for (let j = 0; j < count; j++) memory.copy(rows.at(0, columns.get(j)), result.at(0, j), bytes<f64>(rows.rows));
  release(top);
}

/** Brings the columns of `weights` to unit length, and multiplies the listed columns of the basis by them. */
export function combine(basis: Matrix, headRows: i32, columns: List<i32>, weights: Matrix): void {
  for (let j = 0; j < weights.columns; j++) {
    scaleVector<f64>(weights.at(0, j), weights.rows, 1 / vectorNorm<f64>(weights.at(0, j), weights.rows));
  }
  // Most columns are zero in one half or the other, but a small basis is quicker taken whole.
  const split = basis.columns > 16 ? headRows : 0;
  if (split > 0) combineRows(basis.block(0, 0, split, basis.columns), columns, weights);
  combineRows(basis.corner(split, 0), columns, weights);
}

/** A real basis with its columns in the given order, in the top left of an identity in either field. */
export function arrange<T>(basis: Matrix, order: List<i32>, rows: i32, columns: i32): Matrix {
  const result = identity<T>(rows, columns);
  for (let j = 0; j < basis.columns; j++) {
    const from = changetype<List<f64>>(basis.at(0, order.get(j)));
    const to = changetype<List<T>>(result.at(0, j));
    for (let i = 0; i < basis.rows; i++) to.set(i, fromReal<T>(from.get(i)));
  }
  return result;
}
