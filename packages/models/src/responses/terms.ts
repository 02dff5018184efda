// A term is the response of one receiver to one source at one shift. Blocks that need the same term share it.
import type { FloatArray } from "@ao/core";
import { accumulate, ascending, pick } from "@ao/sparse/internal";
import { placesOf } from "../aquifer/assembly.js";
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
  readonly blocks: readonly (Pick<ColumnBlock, "rows" | "weights"> & { readonly terms: Int32Array })[];
}

export function listTerms(
  blocks: readonly ColumnBlock[],
  rowCount: number,
  shiftCount: number,
  columns: number,
): Terms {
  const count = blocks.reduce((sum, { shifts }) => sum + shifts.length, 0);
  const [shifts, sources, receivers, termOf] = [0, 1, 2, 3].map(() => new Int32Array(count));
  let end = 0;
  const listed = blocks.map(({ source, receiver, shifts: used, rows, weights }) => {
    const first = end;
    for (let k = 0; k < used.length; k++, end++) {
      shifts[end] = used[k];
      sources[end] = source;
      receivers[end] = receiver;
    }
    return { rows, weights, terms: termOf.subarray(first, end) };
  });
  // A radix sort, after which the uses of one term are together.
  let order = ascending(count);
  for (const keys of [receivers, sources, shifts]) {
    order = pick(order, placesOf(pick(keys, order), Math.max(columns, shiftCount)).places);
  }
  const [starts, firstUses] = [new Int32Array(shiftCount + 1), new Int32Array(count)];
  let termCount = 0;
  for (let k = 0, last = -1; k < count; last = order[k++]) {
    const at = order[k];
    if (k === 0 || shifts[at] !== shifts[last] || sources[at] !== sources[last] || receivers[at] !== receivers[last]) {
      firstUses[termCount++] = at;
      starts[shifts[at] + 1]++;
    }
    termOf[at] = termCount - 1;
  }
  accumulate(starts);
  const distinct = firstUses.subarray(0, termCount);
  return {
    count: termCount,
    rowCount,
    starts,
    sources: pick(sources, distinct),
    receivers: pick(receivers, distinct),
    blocks: listed,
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
