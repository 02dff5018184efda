// A term is the response of one receiver to one source at one shift. Blocks that need the same term share it.
import type { FloatArray } from "@ao/core";
import { accumulate } from "@ao/sparse/internal";
import type { ResponseBlock } from "./api.js";

/** A block whose source and receiver are columns of some fields. */
export interface ColumnBlock extends Omit<ResponseBlock, "source"> {
  readonly source: number;
}

/** Numbered by shift, then source, then receiver. */
export interface Terms {
  readonly count: number;
  readonly rowCount: number;
  /** Each shift's first term. */
  readonly starts: Int32Array;
  /** Each term's columns. */
  readonly sources: Int32Array;
  readonly receivers: Int32Array;
  /** The blocks, each with the term at each of its shifts. */
  readonly blocks: readonly (ColumnBlock & { readonly terms: Int32Array })[];
}

export function listTerms(
  blocks: readonly ColumnBlock[],
  rowCount: number,
  shiftCount: number,
  columns: number,
): Terms {
  const keysOf = ({ source, receiver, shifts }: ColumnBlock): number[] =>
    Array.from(shifts, (shift) => (shift * columns + source) * columns + receiver);
  const keys = Float64Array.from(new Set(blocks.flatMap(keysOf))).sort();
  const termOf = new Map(Array.from(keys, (key, term) => [key, term]));
  const starts = new Int32Array(shiftCount + 1);
  for (const key of keys) starts[Math.floor(key / columns ** 2) + 1]++;
  accumulate(starts);
  return {
    count: keys.length,
    rowCount,
    starts,
    sources: Int32Array.from(keys, (key) => Math.floor(key / columns) % columns),
    receivers: Int32Array.from(keys, (key) => key % columns),
    blocks: blocks.map((block) => ({
      ...block,
      terms: Int32Array.from(keysOf(block), (key) => termOf.get(key) as number),
    })),
  };
}

/** Adds the weighted sums of the terms' complex values to `out`, where row i is at `first` + i · `stride`. */
export function addRows({ blocks }: Terms, values: Float64Array, out: FloatArray, first = 0, stride = 1): void {
  for (const { rows, terms, weights } of blocks) {
    for (let row = 0, at = 0; row < rows.length; row++) {
      let sum = 0;
      for (let k = 0; k < terms.length; k++, at += 2) {
        sum += weights[at] * values[2 * terms[k]] - weights[at + 1] * values[2 * terms[k] + 1];
      }
      out[first + rows[row] * stride] += sum;
    }
  }
}

/** Each term's complex weight in Σ yᵢ · row i. */
export function termWeights({ count, blocks }: Terms, y: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(2 * count);
  for (const { rows, terms, weights } of blocks) {
    for (let row = 0, at = 0; row < rows.length; row++) {
      const factor = y[rows[row]];
      for (let k = 0; k < terms.length; k++, at += 2) {
        sums[2 * terms[k]] += factor * weights[at];
        sums[2 * terms[k] + 1] += factor * weights[at + 1];
      }
    }
  }
  return sums;
}
