// Solves with L D Lᵀ, for a matrix whose rows are some vectors long. With a complex factor (T = v128) each vector is a
// complex number; with a real one (T = f64) it is two real right-hand sides. A tile is a panel by one or two vectors.
import { addProduct, joined, times, timesI, vectors } from "./lanes";
import { Panel, Pencil, recordAt } from "./records";

/** The factor's entry at this address, times x. */
function scale<T>(entry: usize, x: v128): v128 {
  return isVector<T>() ? times<v128>(v128.load(entry), x) : f64x2.mul(v128.load64_splat(entry), x);
}

function forwardTile<T>(panel: Panel, labels: usize, values: usize, x: usize, stride: usize, isWide: bool): void {
  const zero = f64x2(0, 0);
  const pivots = x + <usize>panel.first * stride;
  const first0 = v128.load(pivots);
  const first1 = isWide ? v128.load(pivots, 16) : zero;
  let second0 = zero;
  let second1 = zero;
  if (panel.isPair) {
    second0 = v128.load(pivots + stride);
    if (isWide) second1 = v128.load(pivots + stride, 16);
  }
  // A well's load reaches only the panels on its way to the root.
  if (!v128.any_true(v128.or(v128.or(first0, first1), v128.or(second0, second1)))) return;
  if (panel.isPair) {
    second0 = f64x2.sub(second0, scale<T>(values + 2 * sizeof<T>(), first0));
    v128.store(pivots + stride, second0);
    if (isWide) {
      second1 = f64x2.sub(second1, scale<T>(values + 2 * sizeof<T>(), first1));
      v128.store(pivots + stride, second1, 16);
    }
  }
  const turnedFirst0 = timesI(first0);
  const turnedFirst1 = timesI(first1);
  const turnedSecond0 = timesI(second0);
  const turnedSecond1 = timesI(second1);
  const end = labels + ((<usize>panel.endRow) << 2);
  values += 4 * sizeof<T>();
  for (let at = labels + ((<usize>panel.firstRow) << 2); at !== end; at += 4, values += 2 * sizeof<T>()) {
    const row = x + <usize>load<i32>(at) * stride;
    let part = v128.load64_splat(values);
    let sum0 = f64x2.mul(part, first0);
    let sum1 = f64x2.mul(part, first1);
    part = v128.load64_splat(values, sizeof<T>());
    sum0 = addProduct(sum0, part, second0);
    sum1 = addProduct(sum1, part, second1);
    if (isVector<T>()) {
      part = v128.load64_splat(values, 8);
      sum0 = addProduct(sum0, part, turnedFirst0);
      sum1 = addProduct(sum1, part, turnedFirst1);
      part = v128.load64_splat(values, 24);
      sum0 = addProduct(sum0, part, turnedSecond0);
      sum1 = addProduct(sum1, part, turnedSecond1);
    }
    v128.store(row, f64x2.sub(v128.load(row), sum0));
    if (isWide) v128.store(row, f64x2.sub(v128.load(row, 16), sum1), 16);
  }
}

function finishPivots<T>(panel: Panel, values: usize, pivots: usize, stride: usize, first: v128, second: v128): void {
  let x = f64x2.sub(scale<T>(values, v128.load(pivots)), first);
  if (panel.isPair) {
    const next = f64x2.sub(scale<T>(values + sizeof<T>(), v128.load(pivots + stride)), second);
    v128.store(pivots + stride, next);
    x = f64x2.sub(x, scale<T>(values + 2 * sizeof<T>(), next));
  }
  v128.store(pivots, x);
}

function backwardTile<T>(panel: Panel, labels: usize, values: usize, x: usize, stride: usize, isWide: bool): void {
  const zero = f64x2(0, 0);
  let first0 = zero;
  let first1 = zero;
  let second0 = zero;
  let second1 = zero;
  let crossedFirst0 = zero;
  let crossedFirst1 = zero;
  let crossedSecond0 = zero;
  let crossedSecond1 = zero;
  // From the last row up: the factor is then read in one direction, and the rows just written are needed last.
  const end = labels + ((<usize>panel.firstRow) << 2);
  let entries = values + <usize>(panel.endRow - panel.firstRow + 1) * 2 * sizeof<T>();
  for (let at = labels + ((<usize>panel.endRow) << 2); at !== end; entries -= 2 * sizeof<T>()) {
    at -= 4;
    const row = x + <usize>load<i32>(at) * stride;
    const x0 = v128.load(row);
    const x1 = isWide ? v128.load(row, 16) : zero;
    let part = v128.load64_splat(entries);
    first0 = addProduct(first0, part, x0);
    first1 = addProduct(first1, part, x1);
    part = v128.load64_splat(entries, sizeof<T>());
    second0 = addProduct(second0, part, x0);
    second1 = addProduct(second1, part, x1);
    if (isVector<T>()) {
      part = v128.load64_splat(entries, 8);
      crossedFirst0 = addProduct(crossedFirst0, part, x0);
      crossedFirst1 = addProduct(crossedFirst1, part, x1);
      part = v128.load64_splat(entries, 24);
      crossedSecond0 = addProduct(crossedSecond0, part, x0);
      crossedSecond1 = addProduct(crossedSecond1, part, x1);
    }
  }
  if (isVector<T>()) {
    first0 = joined(first0, crossedFirst0);
    first1 = joined(first1, crossedFirst1);
    second0 = joined(second0, crossedSecond0);
    second1 = joined(second1, crossedSecond1);
  }
  const pivots = x + <usize>panel.first * stride;
  inline.always(finishPivots<T>(panel, values, pivots, stride, first0, second0));
  if (isWide) inline.always(finishPivots<T>(panel, values, pivots + 16, stride, first1, second1));
}

/** Overwrites `count` columns of vectors at x, whose rows are `stride` bytes apart, with the solution. */
export function solve<T>(pencil: Pencil, factor: usize, x: usize, stride: usize, count: i32): void {
  const labels = changetype<usize>(pencil.labels);
  const wideEnd = x + vectors(count & ~1);
  for (let index = 0; index < pencil.panelCount; index++) {
    const panel = recordAt<Panel>(pencil.panels, index);
    const values = factor + <usize>panel.offset * 2 * sizeof<T>();
    for (let at = x; at !== wideEnd; at += 32) inline.always(forwardTile<T>(panel, labels, values, at, stride, true));
    if (count & 1) inline.always(forwardTile<T>(panel, labels, values, wideEnd, stride, false));
  }
  for (let index = pencil.panelCount - 1; index >= 0; index--) {
    const panel = recordAt<Panel>(pencil.panels, index);
    const values = factor + <usize>panel.offset * 2 * sizeof<T>();
    for (let at = x; at !== wideEnd; at += 32) inline.always(backwardTile<T>(panel, labels, values, at, stride, true));
    if (count & 1) inline.always(backwardTile<T>(panel, labels, values, wideEnd, stride, false));
  }
}
