// The product that applies a run of pivots to a block of a front, on @ao/linalg's tile kernel. A complex product is
// the real one [L, iL] [Re U; Im U] on interleaved columns, so it runs on the same kernel.
import { multiplyTile } from "../../linalg/assembly/tile";
import { parallelFor } from "../../simd/assembly";
import { subtractColumn } from "./columns";
import { entry, Front, LU, mirror } from "./front";
import { bothReal, bytes, get, times, timesI } from "./scalars";

/** The depth of a packed panel, in bytes of one row: two panels share the level 1 cache. */
export const SLAB_BYTES: i32 = 2048;
const TASK_COLUMNS: i32 = 32;
const BLOCK_ROWS: i32 = 128;
/** Multiplications that repay handing out tasks. */
const MIN_PARALLEL_WORK: f64 = 1e5;

function tileHeight<T>(): i32 {
  return isVector<T>() ? 2 : 4;
}

function packRowsOfL<T>(front: Front, block: i32): void {
  const depth = front.endPivot - front.firstPivot;
  const stride = front.stride;
  const first = front.firstRow + block * BLOCK_ROWS;
  const end = min(first + BLOCK_ROWS, front.endRow);
  const step: usize = isVector<T>() ? 64 : 32;
  let to = front.panelsOfL + <usize>((block * BLOCK_ROWS) / tileHeight<T>()) * <usize>depth * step;
  for (let row = first; row < end; row += tileHeight<T>()) {
    let from = entry<T>(front, row, front.firstPivot);
    for (let left = depth; left > 0; left--, from += stride, to += step) {
      const upper = v128.load(from);
      const lower = v128.load(from, 16);
      v128.store(to, upper);
      v128.store(to, lower, 16);
      if (isVector<T>()) {
        v128.store(to, inline.always(timesI(upper)), 32);
        v128.store(to, inline.always(timesI(lower)), 48);
      }
    }
  }
}

function storePacked<T>(to: usize, value: v128): void {
  store<f64>(to, f64x2.extract_lane(value, 0));
  if (isVector<T>()) store<f64>(to, f64x2.extract_lane(value, 1), 32);
}

function packColumnsOfU<T>(front: Front, panel: usize, column: i32): void {
  for (let c = 0; c < 4; c++) {
    let from = entry<T>(front, front.firstPivot, min(column + c, front.endColumn - 1));
    let to = panel + bytes<f64>(c);
    for (let left = front.endPivot - front.firstPivot; left > 0; left--, from += sizeof<T>(), to += bytes<T>(4)) {
      storePacked<T>(to, get<T>(from));
    }
  }
}

/** Adds `factor` times four mirrored entries of L to one level of a packed panel. */
function addPacked<T>(front: Front, to: usize, from: usize, factor: v128): void {
  for (let c = 0; c < 4; c++, to += 8, from += sizeof<T>()) {
    const term = times<T>(factor, mirror<T>(front, get<T>(from)));
    store<f64>(to, load<f64>(to) + f64x2.extract_lane(term, 0));
    if (isVector<T>()) store<f64>(to, load<f64>(to, 32) + f64x2.extract_lane(term, 1), 32);
  }
}

/** Packs four columns of D Lᵀ (or D Lᴴ), which a symmetric front does not store. */
function packMirroredColumns<T>(front: Front, to: usize, column: i32): void {
  const stride = front.stride;
  let from = entry<T>(front, column, front.firstPivot);
  for (let p = front.firstPivot; p < front.endPivot; p++, from += stride, to += bytes<T>(4)) {
    const pivot = get<T>(front.diagonal + bytes<T>(p));
    if (isVector<T>()) {
      for (let c = 0; c < 4; c++) {
        const value = inline.always(mirror<T>(front, get<T>(from + bytes<T>(c))));
        storePacked<T>(to + bytes<f64>(c), inline.always(times<T>(pivot, value)));
      }
    } else {
      v128.store(to, f64x2.mul(bothReal(pivot), v128.load(from)));
      v128.store(to, f64x2.mul(bothReal(pivot), v128.load(from, 16)), 16);
    }
    const after = get<T>(front.below + bytes<T>(p));
    const before = get<T>(front.below + bytes<T>(p - 1));
    if (v128.any_true(after)) addPacked<T>(front, to, from + stride, mirror<T>(front, after));
    if (v128.any_true(before)) addPacked<T>(front, to, from - stride, before);
  }
}

function multiplyColumns<T>(front: Front, task: i32): void {
  const parts = isVector<T>() ? 2 : 1;
  const depth = (front.endPivot - front.firstPivot) * parts;
  const panelBytes = <usize>depth * 32;
  const first = front.firstColumn + task * TASK_COLUMNS;
  const end = min(first + TASK_COLUMNS, front.endColumn);
  const panels = front.panelsOfU + <usize>((task * TASK_COLUMNS) / 4) * panelBytes;
  const symmetric = front.method !== LU;
  for (let column = first, u = panels; column < end; column += 4, u += panelBytes) {
    if (symmetric) packMirroredColumns<T>(front, u, column);
    else packColumnsOfU<T>(front, u, column);
  }
  const firstRow = front.firstRow;
  const endRow = front.endRow;
  const stride = front.stride;
  const writableEnd = endRow === front.size ? endRow + 4 : endRow;
  for (let block = symmetric ? first : firstRow; block < endRow; block += BLOCK_ROWS) {
    const blockEnd = min(block + BLOCK_ROWS, endRow);
    for (let column = first, u = panels; column < end; column += 4, u += panelBytes) {
      let row = symmetric ? max(block, column) : block;
      let l = front.panelsOfL + <usize>((row - firstRow) / tileHeight<T>()) * panelBytes;
      for (let c = entry<T>(front, row, column); row < blockEnd; row += tileHeight<T>(), l += panelBytes, c += 32) {
        inline.always(multiplyTile<f64>(u, l, depth, c, stride, end - column, (writableEnd - row) * parts, -1, 1));
      }
    }
  }
}

function columnTasks(front: Front): i32 {
  return (front.endColumn - front.firstColumn + TASK_COLUMNS - 1) / TASK_COLUMNS;
}

/** Alternates long and short columns of the triangle, so that equal shares of tasks are equal shares of work. */
function multiplyBalanced<T>(front: Front, task: i32): void {
  multiplyColumns<T>(front, task & 1 ? columnTasks(front) - 1 - (task >> 1) : task >> 1);
}

/** Subtracts L D U over a range of pivots from a range of rows, in the columns of the product in progress. */
function subtractProduct<T>(front: Front, firstPivot: i32, endPivot: i32, firstRow: i32, endRow: i32): void {
  const slab = SLAB_BYTES / <i32>sizeof<T>();
  const blocks = (endRow - firstRow + BLOCK_ROWS - 1) / BLOCK_ROWS;
  const area = <f64>(endRow - firstRow) * <f64>(front.endColumn - front.firstColumn);
  front.firstRow = firstRow;
  front.endRow = endRow;
  for (let p = firstPivot; p < endPivot; p += slab) {
    front.firstPivot = p;
    front.endPivot = min(p + slab, endPivot);
    if (front.parallel && columnTasks(front) > 1 && area * <f64>(front.endPivot - p) > MIN_PARALLEL_WORK) {
      parallelFor<Front>((context, block) => packRowsOfL<T>(context, block), front, blocks);
      parallelFor<Front>((context, task) => multiplyBalanced<T>(context, task), front, columnTasks(front));
    } else {
      for (let block = 0; block < blocks; block++) packRowsOfL<T>(front, block);
      for (let task = 0; task < columnTasks(front); task++) multiplyColumns<T>(front, task);
    }
  }
}

/** Turns the pivots' rows into rows of D U, by forward substitution with their triangle of L. */
function solvePivotRows<T>(front: Front, first: i32, end: i32): void {
  if (end - first > 4) {
    const middle = first + ((((end - first) >> 1) + 3) & ~3);
    solvePivotRows<T>(front, first, middle);
    subtractProduct<T>(front, first, middle, middle, end);
    solvePivotRows<T>(front, middle, end);
    return;
  }
  for (let column = front.firstColumn; column < front.endColumn; column++) {
    for (let p = first; p < end - 1; p++) {
      const known = entry<T>(front, p, column);
      inline.always(subtractColumn<T>(known + sizeof<T>(), entry<T>(front, p + 1, p), get<T>(known), end - p - 1));
    }
  }
}

/** Applies the pivots from `firstPivot` on to a range of columns that has had all earlier ones. */
export function updateColumns<T>(front: Front, firstPivot: i32, firstColumn: i32, endColumn: i32): void {
  if (firstPivot === front.pivots || firstColumn === endColumn) return;
  front.firstColumn = firstColumn;
  front.endColumn = endColumn;
  if (front.method === LU) solvePivotRows<T>(front, firstPivot, front.pivots);
  subtractProduct<T>(front, firstPivot, front.pivots, front.method === LU ? front.pivots : firstColumn, front.size);
}
