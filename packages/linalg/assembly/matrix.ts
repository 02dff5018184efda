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
  /** Whether it is read as the conjugate of what is stored. Real kernels ignore this. */
  conjugated: bool;

  at(row: i32, column: i32): usize {
    return this.data + <usize>row * this.rowStride + <usize>column * this.columnStride;
  }

  block(row: i32, column: i32, rows: i32, columns: i32): Matrix {
    return this.window(this.at(row, column), rows, columns, this.rowStride, this.columnStride);
  }

  transposed(): Matrix {
    return this.window(this.data, this.columns, this.rows, this.columnStride, this.rowStride);
  }

  upsideDown(): Matrix {
    return this.window(this.at(this.rows - 1, 0), this.rows, this.columns, 0 - this.rowStride, this.columnStride);
  }

  /** Both the rows and the columns numbered backwards, which makes an upper triangle a lower one. */
  reversed(): Matrix {
    const last = this.at(this.rows - 1, this.columns - 1);
    return this.window(last, this.rows, this.columns, 0 - this.rowStride, 0 - this.columnStride);
  }

  /** The conjugate transpose. */
  adjoint(): Matrix {
    const adjoint = this.transposed();
    adjoint.conjugated = !this.conjugated;
    return adjoint;
  }

  /** All that lies from this entry down and to the right. */
  corner(row: i32, column: i32): Matrix {
    return this.block(row, column, this.rows - row, this.columns - column);
  }

  private window(data: usize, rows: i32, columns: i32, rowStride: usize, columnStride: usize): Matrix {
    const matrix = strided(data, rows, columns, rowStride, columnStride);
    matrix.conjugated = this.conjugated;
    return matrix;
  }
}

export function strided(data: usize, rows: i32, columns: i32, rowStride: usize, columnStride: usize): Matrix {
  const matrix = changetype<Matrix>(reserve(<f64>offsetof<Matrix>()));
  matrix.data = data;
  matrix.rows = rows;
  matrix.columns = columns;
  matrix.rowStride = rowStride;
  matrix.columnStride = columnStride;
  matrix.conjugated = false;
  return matrix;
}

export function rowMajor<T>(data: usize, rows: i32, columns: i32): Matrix {
  return strided(data, rows, columns, bytes<T>(columns), sizeof<T>());
}

/** An uninitialised row-major matrix on the stack. */
export function temporary<T>(rows: i32, columns: i32): Matrix {
  return rowMajor<T>(reserve(<f64>rows * <f64>columns * <f64>sizeof<T>()), rows, columns);
}

export function columnMajor<T>(data: usize, rows: i32, columns: i32): Matrix {
  return strided(data, rows, columns, sizeof<T>(), bytes<T>(rows));
}

/** An uninitialised column-major matrix on the stack, padded so that a row does not fall in few cache sets. */
export function temporaryColumns<T>(rows: i32, columns: i32): Matrix {
  const stride = bytes<T>(rows) + (bytes<T>(rows) % 512 === 0 ? 64 : 0);
  return strided(reserve(<f64>stride * <f64>columns), rows, columns, sizeof<T>(), stride);
}

/** An uninitialised vector on the stack. */
export function temporaryVector<T>(length: i32): usize {
  return reserve(<f64>length * <f64>sizeof<T>());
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
