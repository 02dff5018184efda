import { accumulate, type Csr, csrOf } from "../compressed.js";
import type { Aggregates } from "./aggregates.js";

/** What a level must represent exactly, and how its unknowns group into nodes. */
export interface Modes {
  /** Row-major, with one column for each mode. */
  readonly values: Float64Array;
  readonly count: number;
  readonly nodeStarts: Int32Array;
}

/** A mode with less than this share of its norm outside the earlier ones adds nothing on an aggregate. */
const DEPENDENT = 1e-10;

/** The unknowns of each aggregate, as starts and members. */
function listMembers({ count, ofNode }: Aggregates, nodeStarts: Int32Array): [Int32Array, Int32Array] {
  const starts = new Int32Array(count + 1);
  for (let node = 0; node < ofNode.length; node++) {
    if (ofNode[node] >= 0) starts[ofNode[node] + 1] += nodeStarts[node + 1] - nodeStarts[node];
  }
  accumulate(starts);
  const next = starts.slice();
  const members = new Int32Array(starts[count]);
  for (let node = 0; node < ofNode.length; node++) {
    for (let i = nodeStarts[node]; ofNode[node] >= 0 && i < nodeStarts[node + 1]; i++)
      members[next[ofNode[node]]++] = i;
  }
  return [starts, members];
}

/**
 * The tentative prolongator T and the coarse modes, with T · coarse = fine: a QR factorisation on each aggregate, by
 * Gram-Schmidt done twice. An aggregate has one coarse unknown for each mode that is independent on it.
 */
export function tentativeProlongator(aggregates: Aggregates, fine: Modes): [Csr, Modes] {
  const { count } = fine;
  const size = fine.values.length / count;
  const [starts, members] = listMembers(aggregates, fine.nodeStarts);
  const Q = fine.values.slice();
  const R = new Float64Array(aggregates.count * count * count);
  const nodeStarts = new Int32Array(aggregates.count + 1);
  const rowStarts = new Int32Array(size + 1);
  const firstColumns = new Int32Array(size);
  const dot = (group: number, a: number, b: number): number => {
    let sum = 0;
    for (let at = starts[group]; at < starts[group + 1]; at++)
      sum += Q[members[at] * count + a] * Q[members[at] * count + b];
    return sum;
  };
  for (let group = 0; group < aggregates.count; group++) {
    const first = nodeStarts[group];
    let rank = 0;
    for (let mode = 0; mode < count; mode++) {
      const original = Math.sqrt(dot(group, mode, mode));
      for (let step = 0; step < 2 * rank; step++) {
        const k = step % rank;
        const share = dot(group, k, mode);
        R[(first + k) * count + mode] += share;
        for (let at = starts[group]; at < starts[group + 1]; at++)
          Q[members[at] * count + mode] -= share * Q[members[at] * count + k];
      }
      const rest = Math.sqrt(dot(group, mode, mode));
      if (!(rest > DEPENDENT * original)) continue;
      for (let at = starts[group]; at < starts[group + 1]; at++)
        Q[members[at] * count + rank] = Q[members[at] * count + mode] / rest;
      R[(first + rank++) * count + mode] = rest;
    }
    nodeStarts[group + 1] = first + rank;
    for (let at = starts[group]; at < starts[group + 1]; at++) {
      rowStarts[members[at] + 1] = rank;
      firstColumns[members[at]] = first;
    }
  }
  accumulate(rowStarts);
  const columnIndices = new Int32Array(rowStarts[size]);
  const values = new Float64Array(rowStarts[size]);
  for (let i = 0; i < size; i++) {
    for (let at = rowStarts[i], k = 0; at < rowStarts[i + 1]; at++, k++) {
      columnIndices[at] = firstColumns[i] + k;
      values[at] = Q[i * count + k];
    }
  }
  const coarseSize = nodeStarts[aggregates.count];
  const T = csrOf({ shape: [size, coarseSize], rowStarts, columnIndices }, values);
  return [T, { values: R.subarray(0, coarseSize * count), count, nodeStarts }];
}
