// The blocked product: slabs of A and B are packed once, then tasks multiply them into disjoint blocks of C.
// The order of every sum is fixed by the shapes alone, so any number of threads gives the same bits.
import { mark, parallelFor, release, reserve } from "../../simd/assembly";
import { bytes, divideUp, Matrix, roundUp, temporary } from "./matrix";
import { packPanels } from "./pack";
import { isThin, multiplyThin } from "./thin-product";
import { multiplyTile, TILE_ROWS, tileColumns } from "./tile";

/** A panel of A and one of B this deep share the level 1 cache. */
const SLAB_DEPTH: i32 = 256;
/** Bounds the packed copies, to 8 MB together in float64. */
const SLAB_SIDE: i32 = 2048;
/** A task's panels of B stay in the level 2 cache while those of A pass by. */
const TASK_COLUMNS: i32 = 96;
const TASK_ROWS: i32 = 128;
const PACK_TASK_ROWS: i32 = 64;

/** C = alpha · A Bᵀ + beta · C on one slab. */
@unmanaged
class Slab {
  A: Matrix;
  B: Matrix;
  C: Matrix;
  panelsOfA: usize;
  panelsOfB: usize;
  alpha: f64;
  beta: f64;
  /** Entries whose column exceeds their row by more than this are not needed. */
  band: i32;
}

function packTask<T>(slab: Slab, task: i32): void {
  const row = (task >> 1) * PACK_TASK_ROWS;
  if (task & 1) packPanels<T>(slab.panelsOfB, tileColumns<T>(), slab.B, row, row + PACK_TASK_ROWS);
  else packPanels<T>(slab.panelsOfA, TILE_ROWS, slab.A, row, row + PACK_TASK_ROWS);
}

function multiplyTask<T>(slab: Slab, task: i32): void {
  const C = slab.C;
  const depth = slab.A.columns;
  const tasksDown = divideUp(C.rows, TASK_ROWS);
  const firstRow = (task % tasksDown) * TASK_ROWS;
  const firstColumn = (task / tasksDown) * TASK_COLUMNS;
  const endRow = min(firstRow + TASK_ROWS, C.rows);
  for (let i = firstRow; i < endRow; i += TILE_ROWS) {
    const a = slab.panelsOfA + bytes<T>(i * depth);
    const endColumn = min(min(firstColumn + TASK_COLUMNS, C.columns), i + TILE_ROWS + slab.band);
    for (let j = firstColumn; j < endColumn; j += tileColumns<T>()) {
      const b = slab.panelsOfB + bytes<T>(j * depth);
      multiplyTile<T>(a, b, depth, C.at(i, j), C.rowStride, C.rows - i, C.columns - j, <T>slab.alpha, <T>slab.beta);
    }
  }
}

function multiplySlab<T>(slab: Slab): void {
  const rows = slab.C.rows;
  const columns = slab.C.columns;
  const depth = slab.A.columns;
  slab.panelsOfA = temporary<T>(roundUp(rows, TILE_ROWS), depth).data;
  slab.panelsOfB = temporary<T>(roundUp(columns, tileColumns<T>()), depth).data;
  const packTasks = 2 * divideUp(max(rows, columns), PACK_TASK_ROWS);
  const multiplyTasks = divideUp(rows, TASK_ROWS) * divideUp(columns, TASK_COLUMNS);
  parallelFor<Slab>((context, task) => packTask<T>(context, task), slab, packTasks);
  parallelFor<Slab>((context, task) => multiplyTask<T>(context, task), slab, multiplyTasks);
}

/** Needs contiguous rows in C. The caller releases the stack. */
function multiplyBlocked<T>(alpha: T, A: Matrix, B: Matrix, beta: T, C: Matrix, lowerOnly: bool): void {
  const slab = changetype<Slab>(reserve(<f64>offsetof<Slab>()));
  const top = mark();
  // Slabs of equal depth, so that the last is not a sliver.
  const depth = divideUp(A.columns, divideUp(A.columns, SLAB_DEPTH));
  slab.alpha = <f64>alpha;
  for (let i = 0; i < C.rows; i += SLAB_SIDE) {
    const endColumn = lowerOnly ? i + 1 : C.columns;
    for (let j = 0; j < endColumn; j += SLAB_SIDE) {
      for (let k = 0; k < A.columns; k += depth) {
        slab.C = C.block(i, j, min(SLAB_SIDE, C.rows - i), min(SLAB_SIDE, C.columns - j));
        slab.A = A.block(i, k, slab.C.rows, min(depth, A.columns - k));
        slab.B = B.block(k, j, slab.A.columns, slab.C.columns).transposed();
        slab.beta = k === 0 ? <f64>beta : 1;
        slab.band = lowerOnly ? i - j : SLAB_SIDE;
        multiplySlab<T>(slab);
        release(top);
      }
    }
  }
}

function scale<T>(factor: T, C: Matrix): void {
  for (let i = 0; i < C.rows; i++) {
    for (let j = 0; j < C.columns; j++) store<T>(C.at(i, j), factor === 0 ? <T>0 : factor * load<T>(C.at(i, j)));
  }
}

/**
 * C = alpha · A B + beta · C. A and B may have any strides; C's rows or its columns must be contiguous, and it must
 * not overlap the others. With beta zero, C is not read.
 */
export function multiply<T>(alpha: T, A: Matrix, B: Matrix, beta: T, C: Matrix): void {
  const top = mark();
  const Bt = B.transposed();
  if (A.columns === 0) scale<T>(beta, C);
  else if (C.columns <= C.rows && isThin<T>(A, C.columns)) multiplyThin<T>(alpha, A, B, beta, C);
  else if (isThin<T>(Bt, C.rows)) multiplyThin<T>(alpha, Bt, A.transposed(), beta, C.transposed());
  else if (C.columnStride === sizeof<T>()) multiplyBlocked<T>(alpha, A, B, beta, C, false);
  else multiplyBlocked<T>(alpha, Bt, A.transposed(), beta, C.transposed(), false);
  release(top);
}

/** C −= A Aᵀ on and below the diagonal; entries just above it are spoilt. C's rows must be contiguous. */
export function subtractGram<T>(A: Matrix, C: Matrix): void {
  const top = mark();
  multiplyBlocked<T>(-1, A, A.transposed(), 1, C, true);
  release(top);
}
