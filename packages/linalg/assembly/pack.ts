// A panel is `width` rows of a matrix, stored column after column in the order that the tile kernel reads them.
import { bytes, Matrix } from "./matrix";

/** Copies four rows, a column at a time, to addresses `step` apart. */
function packFourRows<T>(to: usize, step: usize, source: Matrix, row: i32): void {
  const rowStride = source.rowStride;
  const columnStride = source.columnStride;
  const end = to + <usize>source.columns * step;
  let from = source.at(row, 0);
  if (rowStride === sizeof<T>()) {
    for (; to !== end; to += step, from += columnStride) {
      v128.store(to, v128.load(from));
      if (sizeof<T>() === 8) v128.store(to, v128.load(from, 16), 16);
    }
    return;
  }
  for (; to !== end; to += step, from += columnStride) {
    store<T>(to, load<T>(from));
    store<T>(to, load<T>(from + rowStride), sizeof<T>());
    store<T>(to, load<T>(from + 2 * rowStride), 2 * sizeof<T>());
    store<T>(to, load<T>(from + 3 * rowStride), 3 * sizeof<T>());
  }
}

/** Packs the `width` rows of `source` from `firstRow` on. Rows past its end are zero. */
export function packPanel<T>(panel: usize, width: i32, source: Matrix, firstRow: i32): void {
  const step = bytes<T>(width);
  const rows = min(width, source.rows - firstRow);
  const columnStride = source.columnStride;
  let row = 0;
  for (; row + 4 <= rows; row += 4) packFourRows<T>(panel + bytes<T>(row), step, source, firstRow + row);
  for (; row < width; row++) {
    let to = panel + bytes<T>(row);
    let from = source.at(firstRow + row, 0);
    for (let left = source.columns; left > 0; left--, to += step, from += columnStride) {
      store<T>(to, row < rows ? load<T>(from) : <T>0);
    }
  }
}

/** The reverse of `packPanel`. */
export function unpackPanel<T>(panel: usize, width: i32, target: Matrix, firstRow: i32): void {
  const rows = min(width, target.rows - firstRow);
  const rowStride = target.rowStride;
  for (let column = 0; column < target.columns; column++, panel += bytes<T>(width)) {
    let to = target.at(firstRow, column);
    for (let row = 0; row < rows; row++, to += rowStride) store<T>(to, load<T>(panel + bytes<T>(row)));
  }
}

/** Packs rows `firstRow` up to `endRow` of `source`, each panel at its place among those of the whole matrix. */
export function packPanels<T>(panels: usize, width: i32, source: Matrix, firstRow: i32, endRow: i32): void {
  for (let row = firstRow; row < min(endRow, source.rows); row += width) {
    packPanel<T>(panels + bytes<T>(row * source.columns), width, source, row);
  }
}
