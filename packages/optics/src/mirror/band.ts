// Banded matrices: what a separable operator does along one axis.

/** A row's nonzero entries, from the column `first` on. */
export interface BandRow {
  readonly first: number;
  readonly taps: Float64Array;
}

export interface Band {
  readonly rows: readonly BandRow[];
  readonly columns: number;
}

/** The row whose entries are `value(column)` for the columns strictly between `from` and `to`. */
export function rowBetween(columns: number, from: number, to: number, value: (column: number) => number): BandRow {
  const first = Math.min(Math.max(Math.floor(from) + 1, 0), columns);
  const taps = new Float64Array(Math.max(Math.min(Math.ceil(to), columns) - first, 0));
  for (let k = 0; k < taps.length; k++) taps[k] = value(first + k);
  return { first, taps };
}

export const entryOf = ({ first, taps }: BandRow, column: number): number =>
  column >= first && column < first + taps.length ? taps[column - first] : 0;

export function transposed({ rows, columns }: Band): Band {
  const firsts = new Int32Array(columns).fill(rows.length);
  const ends = new Int32Array(columns);
  rows.forEach(({ first, taps }, row) => {
    for (let column = first; column < first + taps.length; column++) {
      firsts[column] = Math.min(firsts[column], row);
      ends[column] = row + 1;
    }
  });
  return {
    rows: Array.from(firsts, (first, column) =>
      rowBetween(rows.length, first - 1, ends[column], (row) => entryOf(rows[row], column)),
    ),
    columns: rows.length,
  };
}

/** The layout that assembly/separable.ts reads. */
export function packed({ rows }: Band): Float64Array {
  const values: number[] = [];
  for (let row = 0; row < rows.length; row += 2) {
    const [upper, lower = upper] = rows.slice(row, row + 2);
    const used = [upper, lower].filter(({ taps }) => taps.length > 0);
    const end = Math.max(0, ...used.map(({ first, taps }) => first + taps.length));
    const first = Math.min(end, ...used.map((each) => each.first));
    values.push(first, end - first);
    for (let column = first; column < end; column++) values.push(entryOf(upper, column), entryOf(lower, column));
  }
  return Float64Array.from(values);
}
