// Compressed rows, unchecked: what the algorithms work on.

/** Where a matrix has entries. Each row's columns ascend, with no repeats. */
export interface Pattern {
  readonly shape: readonly number[];
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
}

/** A matrix in compressed sparse rows: SciPy's `indptr`, `indices` and `data`. */
export interface Csr {
  /** The numbers of rows and of columns. */
  readonly shape: readonly number[];
  /** Row i's entries are those from `rowStarts[i]` up to `rowStarts[i + 1]`. */
  readonly rowStarts: Int32Array;
  /** Each entry's column, from 0. */
  readonly columnIndices: Int32Array;
  /** Each entry's value. */
  readonly values: Float64Array;
  /** If true, each value is two numbers: its real part, then its imaginary part. */
  readonly complex?: boolean;
}

/** How many numbers make a value. */
export const partsOf = (A: { readonly complex?: boolean }): number => (A.complex ? 2 : 1);

/** Every matrix is made here, or with the same fields in the same order: one hidden class keeps the loops fast. */
export function csrOf({ shape, rowStarts, columnIndices }: Pattern, values: Float64Array, complex = false): Csr {
  return { shape, rowStarts, columnIndices, values, complex };
}

/** Turns counts, stored one place late, into starts. */
export function accumulate(starts: Int32Array): void {
  for (let i = 1; i < starts.length; i++) starts[i] += starts[i - 1];
}

export function ascending(length: number): Int32Array {
  const list = new Int32Array(length);
  for (let i = 0; i < length; i++) list[i] = i;
  return list;
}

export function invert(order: Int32Array): Int32Array {
  const ranks = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) ranks[order[i]] = i;
  return ranks;
}

/** The entries of `list` at `places`. */
export function pick(list: Int32Array, places: Int32Array): Int32Array {
  const picked = new Int32Array(places.length);
  for (let i = 0; i < places.length; i++) picked[i] = list[places[i]];
  return picked;
}

export function sortRange(list: Int32Array, start: number, end: number): void {
  if (end - start > 48) {
    list.subarray(start, end).sort();
    return;
  }
  for (let i = start + 1; i < end; i++) {
    const value = list[i];
    let j = i;
    for (; j > start && list[j - 1] > value; j--) list[j] = list[j - 1];
    list[j] = value;
  }
}

/** The list, or a longer copy if it has less than this length. */
export function withRoom(list: Int32Array, length: number): Int32Array {
  if (length <= list.length) return list;
  const longer = new Int32Array(Math.max(length, 2 * list.length));
  longer.set(list);
  return longer;
}

function sameList(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return a.length === b.length;
}

export function samePattern(A: Pattern, B: Pattern): boolean {
  return A.shape[1] === B.shape[1] && sameList(A.rowStarts, B.rowStarts) && sameList(A.columnIndices, B.columnIndices);
}

/** Each entry's row. */
export function rowIndicesOf({ rowStarts }: Pick<Pattern, "rowStarts">): Int32Array {
  const rows = new Int32Array(rowStarts[rowStarts.length - 1]);
  for (let i = 0; i + 1 < rowStarts.length; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) rows[at] = i;
  }
  return rows;
}

/** Where each row's diagonal entry is, or −1. */
export function diagonalPlaces({ shape, rowStarts, columnIndices }: Pattern): Int32Array {
  const places = new Int32Array(Math.min(shape[0], shape[1])).fill(-1);
  for (let i = 0; i < places.length; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1] && columnIndices[at] <= i; at++) {
      if (columnIndices[at] === i) places[i] = at;
    }
  }
  return places;
}

/** The modulus of an entry. */
export function modulus({ values, complex }: Csr, at: number): number {
  if (!complex) return Math.abs(values[at]);
  const square = values[2 * at] ** 2 + values[2 * at + 1] ** 2;
  // Math.hypot is slow, and needed only where the squares overflow or underflow.
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : Math.hypot(values[2 * at], values[2 * at + 1]);
}

/** Aᵀ, or with `conjugate` Aᴴ. */
export function transposed(A: Csr, conjugate = false): Csr {
  const [rows, columns] = A.shape;
  const { complex, rowStarts: starts, columnIndices: indices, values: source } = A;
  const rowStarts = new Int32Array(columns + 1);
  for (let at = 0; at < indices.length; at++) rowStarts[indices[at] + 1]++;
  accumulate(rowStarts);
  const next = rowStarts.slice();
  const columnIndices = new Int32Array(indices.length);
  const values = new Float64Array(source.length);
  for (let i = 0; i < rows; i++) {
    for (let at = starts[i]; at < starts[i + 1]; at++) {
      const to = next[indices[at]]++;
      columnIndices[to] = i;
      if (complex) {
        values[2 * to] = source[2 * at];
        values[2 * to + 1] = conjugate ? 0 - source[2 * at + 1] : source[2 * at + 1];
      } else {
        values[to] = source[at];
      }
    }
  }
  return { shape: [columns, rows], rowStarts, columnIndices, values, complex };
}

/** The same matrix with complex values. */
export function widened(A: Csr): Csr {
  if (A.complex) return A;
  const values = new Float64Array(2 * A.values.length);
  for (let at = 0; at < A.values.length; at++) values[2 * at] = A.values[at];
  return csrOf(A, values, true);
}
