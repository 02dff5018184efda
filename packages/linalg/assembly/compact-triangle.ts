// A lower triangle stored row after row with no gaps: half the memory, and read in order by a vector solve.
import { bytes } from "./matrix";
import { dot, subtractFourDots, subtractFourRows, subtractRow } from "./vectors";

function rowOf<T>(triangle: usize, row: i32): usize {
  return triangle + ((<usize>row * <usize>(row + 1)) >> 1) * sizeof<T>();
}

/** Turns a row-major square into its compact lower triangle, in place. */
export function compact<T>(data: usize, size: i32): void {
  for (let i = 1; i < size; i++) memory.copy(rowOf<T>(data, i), data + bytes<T>(i * size), bytes<T>(i + 1));
}

/** The reverse of `compact`. What is left above the diagonal means nothing. */
export function expand<T>(data: usize, size: i32): void {
  for (let i = size - 1; i > 0; i--) memory.copy(data + bytes<T>(i * size), rowOf<T>(data, i), bytes<T>(i + 1));
}

/** x = L⁻¹ x. */
export function substituteForward<T>(L: usize, size: i32, x: usize): void {
  for (let first = 0; first < size; first += 4) {
    // Columns before `done` are dealt with four rows at a time.
    const done = first + 4 <= size ? first : 0;
    if (done > 0) {
      const out = x + bytes<T>(first);
      const row0 = rowOf<T>(L, first);
      subtractFourDots<T>(out, row0, rowOf<T>(L, first + 1), rowOf<T>(L, first + 2), rowOf<T>(L, first + 3), x, done);
    }
    for (let i = first; i < min(first + 4, size); i++) {
      const row = rowOf<T>(L, i);
      const known = dot<T>(row + bytes<T>(done), x + bytes<T>(done), i - done);
      store<T>(x + bytes<T>(i), (load<T>(x + bytes<T>(i)) - known) / load<T>(row + bytes<T>(i)));
    }
  }
}

/** x = L⁻ᵀ x. */
export function substituteBackward<T>(L: usize, size: i32, x: usize): void {
  for (let end = size; end > 0; end -= 4) {
    const first = max(end - 4, 0);
    const block = x + bytes<T>(first);
    for (let i = end - 1; i >= first; i--) {
      const row = rowOf<T>(L, i);
      const unknown: T = load<T>(x + bytes<T>(i)) / load<T>(row + bytes<T>(i));
      store<T>(x + bytes<T>(i), unknown);
      subtractRow<T>(block, row + bytes<T>(first), unknown, i - first);
    }
    if (first > 0) {
      const row0 = rowOf<T>(L, first);
      subtractFourRows<T>(x, row0, rowOf<T>(L, end - 3), rowOf<T>(L, end - 2), rowOf<T>(L, end - 1), block, first);
    }
  }
}
