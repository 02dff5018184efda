// An ordering says, for each row (or column) of a factored matrix, where it came from and what it was multiplied by:
// two float64 values, so that one 16-byte swap follows a pivot.
import { bytes, Matrix } from "./matrix";
import { complex, scaled, swap } from "./scalar";

export function resetOrdering(ordering: usize, size: i32): void {
  for (let i = 0; i < size; i++) v128.store(ordering + bytes<v128>(i), complex(<f64>i, 1));
}

export function swapOrder(ordering: usize, first: i32, second: i32): void {
  swap<v128>(ordering + bytes<v128>(first), ordering + bytes<v128>(second));
}

export function scaleAt(ordering: usize, index: i32): f64 {
  return load<f64>(ordering + bytes<v128>(index), 8);
}

export function setScale(ordering: usize, index: i32, scale: f64): void {
  store<f64>(ordering + bytes<v128>(index), scale, 8);
}

/** Copies rows, with their scales, from the caller's order in `original` to that of `ordered`, or back. */
export function reorderRows<T>(original: Matrix, ordered: Matrix, ordering: usize, back: bool): void {
  for (let i = 0; i < ordered.rows; i++) {
    const source = <i32>load<f64>(ordering + bytes<v128>(i));
    const scale = scaleAt(ordering, i);
    for (let j = 0; j < ordered.columns; j++) {
      if (back) store<T>(original.at(source, j), scaled<T>(load<T>(ordered.at(i, j)), scale));
      else store<T>(ordered.at(i, j), scaled<T>(load<T>(original.at(source, j)), scale));
    }
  }
}
