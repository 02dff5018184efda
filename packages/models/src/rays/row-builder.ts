import { ResourceError } from "@ao/core";
import { formatBytes } from "@ao/core/internal";
import type { SparseMatrix } from "@ao/sparse";
import { sortRange, withRoom, wrap } from "@ao/sparse/internal";

/** Products keep a matrix in one WebAssembly memory. */
const MOST_ENTRIES = 2 ** 28;

/** Adds up a sparse matrix's positive terms, one row after another. */
export class RowBuilder {
  readonly #sums: Float64Array;
  readonly #rowStarts: Int32Array;
  #columnIndices: Int32Array = new Int32Array(0);
  #values = new Float64Array(0);
  #row = 0;
  #count = 0;

  constructor(rows: number, columns: number) {
    this.#sums = new Float64Array(columns);
    this.#rowStarts = new Int32Array(rows + 1);
    this.#reserveRow();
  }

  add(column: number, term: number): void {
    if (!(term > 0)) return;
    if (this.#sums[column] === 0) this.#columnIndices[this.#count++] = column;
    this.#sums[column] += term;
  }

  /** Sums that do not exceed `negligible` are left out. */
  endRow(negligible: number): void {
    const [sums, columns, end] = [this.#sums, this.#columnIndices, this.#count];
    let count = this.#rowStarts[this.#row];
    sortRange(columns, count, end);
    for (let at = count; at < end; at++) {
      const column = columns[at];
      if (sums[column] > negligible) {
        this.#values[count] = sums[column];
        columns[count++] = column;
      }
      sums[column] = 0;
    }
    this.#rowStarts[++this.#row] = this.#count = count;
    this.#reserveRow();
  }

  matrix(): SparseMatrix {
    return wrap({
      shape: [this.#row, this.#sums.length],
      rowStarts: this.#rowStarts,
      columnIndices: this.#columnIndices.slice(0, this.#count),
      values: this.#values.slice(0, this.#count),
    });
  }

  #reserveRow(): void {
    const needed = this.#count + this.#sums.length;
    if (needed <= this.#values.length) return;
    if (needed > MOST_ENTRIES) {
      throw new ResourceError(
        `The first ${this.#row} rays fill ${formatBytes(12 * needed)}, which is the most that one matrix can hold.`,
      );
    }
    this.#columnIndices = withRoom(this.#columnIndices, needed);
    const values = new Float64Array(this.#columnIndices.length);
    values.set(this.#values);
    this.#values = values;
  }
}
