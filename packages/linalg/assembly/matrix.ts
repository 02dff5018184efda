import { reserve } from "../../simd/assembly";

/**
 * A window on a matrix in memory. Strides are in bytes and wrap round, so they may be negative.
 * Making one allocates on the stack: the caller releases it, and tasks cannot.
 */
@unmanaged
export class Matrix {
  data: usize;
  rows: i32;
  columns: i32;
  rowStride: usize;
  columnStride: usize;

  at(row: i32, column: i32): usize {
    return this.data + <usize>row * this.rowStride + <usize>column * this.columnStride;
  }

  block(row: i32, column: i32, rows: i32, columns: i32): Matrix {
    return strided(this.at(row, column), rows, columns, this.rowStride, this.columnStride);
  }

  transposed(): Matrix {
    return strided(this.data, this.columns, this.rows, this.columnStride, this.rowStride);
  }

  upsideDown(): Matrix {
    return strided(this.at(this.rows - 1, 0), this.rows, this.columns, 0 - this.rowStride, this.columnStride);
  }
}

function strided(data: usize, rows: i32, columns: i32, rowStride: usize, columnStride: usize): Matrix {
  const matrix = changetype<Matrix>(reserve(<f64>offsetof<Matrix>()));
  matrix.data = data;
  matrix.rows = rows;
  matrix.columns = columns;
  matrix.rowStride = rowStride;
  matrix.columnStride = columnStride;
  return matrix;
}

export function rowMajor<T>(data: usize, rows: i32, columns: i32): Matrix {
  return strided(data, rows, columns, bytes<T>(columns), sizeof<T>());
}

/** An uninitialised row-major matrix on the stack. */
export function temporary<T>(rows: i32, columns: i32): Matrix {
  return rowMajor<T>(reserve(<f64>rows * <f64>columns * <f64>sizeof<T>()), rows, columns);
}

export function bytes<T>(count: i32): usize {
  return <usize>count * sizeof<T>();
}

export function divideUp(count: i32, group: i32): i32 {
  return (count + group - 1) / group;
}

export function roundUp(count: i32, group: i32): i32 {
  return divideUp(count, group) * group;
}
