// Triangular solves with many right-hand sides. Halving turns nearly all of the work into products.
import { mark, parallelFor, release, reserve, threadCount } from "../../simd/assembly";
import { bytes, divideUp, Matrix, roundUp, temporary } from "./matrix";
import { packPanel, packPanels, unpackPanel } from "./pack";
import { multiply } from "./product";
import { multiplyTile, TILE_ROW_BYTES, TILE_ROWS, tileColumns } from "./tile";

/** A triangle this small is packed whole, and stays in the level 2 cache. */
export const LEAF_SIZE: i32 = 256;
const TASK_COLUMNS: i32 = 32;

@unmanaged
class Leaf {
  panelsOfL: usize;
  /** The right-hand sides, one in each row. */
  sides: Matrix;
  /** Room for one panel of them in each row, a row to a thread. */
  scratch: Matrix;
  unitDiagonal: bool;
}

/** Forward substitution on one tile x, with the packed triangle on the diagonal beside it. */
function substituteTile<T>(triangle: usize, x: usize, rows: i32, unitDiagonal: bool): void {
  for (let i = 0; i < rows; i++) {
    const row = x + <usize>i * TILE_ROW_BYTES;
    let left = v128.load(row);
    let right = v128.load(row, 16);
    for (let j = 0; j < i; j++) {
      const entry = v128.load_splat<T>(triangle + bytes<T>(j * TILE_ROWS + i));
      left = v128.sub<T>(left, v128.mul<T>(entry, v128.load(x + <usize>j * TILE_ROW_BYTES)));
      right = v128.sub<T>(right, v128.mul<T>(entry, v128.load(x + <usize>j * TILE_ROW_BYTES, 16)));
    }
    const pivot = unitDiagonal ? v128.splat<T>(1) : v128.load_splat<T>(triangle + bytes<T>(i * TILE_ROWS + i));
    v128.store(row, v128.div<T>(left, pivot));
    v128.store(row, v128.div<T>(right, pivot), 16);
  }
}

function leafTask<T>(leaf: Leaf, task: i32, thread: i32): void {
  const size = leaf.sides.columns;
  const width = tileColumns<T>();
  const panel = leaf.scratch.at(thread, 0);
  const end = min((task + 1) * TASK_COLUMNS, leaf.sides.rows);
  for (let side = task * TASK_COLUMNS; side < end; side += width) {
    packPanel<T>(panel, width, leaf.sides, side);
    for (let i = 0; i < size; i += TILE_ROWS) {
      const rowsOfL = leaf.panelsOfL + bytes<T>(i * size);
      const tile = panel + <usize>i * TILE_ROW_BYTES;
      if (i > 0) multiplyTile<T>(rowsOfL, panel, i, tile, TILE_ROW_BYTES, size - i, width, -1, 1);
      substituteTile<T>(rowsOfL + bytes<T>(i * TILE_ROWS), tile, min(TILE_ROWS, size - i), leaf.unitDiagonal);
    }
    unpackPanel<T>(panel, width, leaf.sides, side);
  }
}

/** X = L⁻¹ X, with any strides, for L of at most `LEAF_SIZE` rows. The caller releases the stack. */
export function solveLeaf<T>(L: Matrix, X: Matrix, unitDiagonal: bool): void {
  const leaf = changetype<Leaf>(reserve(<f64>offsetof<Leaf>()));
  const paddedSize = roundUp(L.rows, TILE_ROWS);
  leaf.panelsOfL = temporary<T>(paddedSize, L.rows).data;
  leaf.sides = X.transposed();
  leaf.unitDiagonal = unitDiagonal;
  leaf.scratch = temporary<T>(threadCount(), paddedSize * tileColumns<T>());
  packPanels<T>(leaf.panelsOfL, TILE_ROWS, L, 0, L.rows);
  const tasks = divideUp(X.columns, TASK_COLUMNS);
  parallelFor<Leaf>((context, task, thread) => leafTask<T>(context, task, thread), leaf, tasks);
}

/** Where to halve a matrix so that the first part is whole tiles. */
export function splitPoint(size: i32): i32 {
  return roundUp(size / 2, 8);
}

/** X = L⁻¹ X. What lies above L's diagonal is ignored. X's rows or its columns must be contiguous. */
export function solveLower<T>(L: Matrix, X: Matrix): void {
  const top = mark();
  if (L.rows <= LEAF_SIZE) {
    solveLeaf<T>(L, X, false);
  } else {
    const head = splitPoint(L.rows);
    const tail = L.rows - head;
    const X1 = X.block(0, 0, head, X.columns);
    const X2 = X.block(head, 0, tail, X.columns);
    solveLower<T>(L.block(0, 0, head, head), X1);
    multiply<T>(-1, L.block(head, 0, tail, head), X1, 1, X2);
    solveLower<T>(L.block(head, head, tail, tail), X2);
  }
  release(top);
}

/** X = U⁻¹ X. What lies below U's diagonal is ignored. X's rows must be contiguous. */
export function solveUpper<T>(U: Matrix, X: Matrix): void {
  const top = mark();
  // Numbering the equations and the unknowns backwards makes the triangle a lower one.
  solveLower<T>(U.reversed(), X.upsideDown());
  release(top);
}
