import { accumulate, type Pattern } from "../compressed.js";

/** An undirected graph with no loops. Vertex v's neighbours are those from `starts[v]` up to `starts[v + 1]`. */
export interface Graph {
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
}

export function hasSymmetricPattern({ rowStarts, columnIndices }: Pattern): boolean {
  const cursors = rowStarts.slice();
  for (let i = 0; i + 1 < rowStarts.length; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      const j = columnIndices[at];
      if (cursors[j] === rowStarts[j + 1] || columnIndices[cursors[j]++] !== i) return false;
    }
  }
  return true;
}

/** A's pattern with each entry also at its mirror image, so with repeats. */
function mirrored({ rowStarts, columnIndices }: Pattern): Graph {
  const starts = new Int32Array(rowStarts.length);
  for (let i = 1; i < starts.length; i++) starts[i] = rowStarts[i] - rowStarts[i - 1];
  for (let at = 0; at < columnIndices.length; at++) starts[columnIndices[at] + 1]++;
  accumulate(starts);
  const next = starts.slice();
  const neighbours = new Int32Array(2 * columnIndices.length);
  for (let i = 0; i + 1 < starts.length; i++) {
    for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) {
      neighbours[next[i]++] = columnIndices[at];
      neighbours[next[columnIndices[at]]++] = i;
    }
  }
  return { starts, neighbours };
}

/** The graph of A + Aᵀ. */
export function graphOf(A: Pattern): Graph {
  const size = A.shape[0];
  const source = hasSymmetricPattern(A) ? { starts: A.rowStarts, neighbours: A.columnIndices } : mirrored(A);
  const starts = new Int32Array(size + 1);
  const neighbours = new Int32Array(source.neighbours.length);
  const seenBy = new Int32Array(size).fill(-1);
  let count = 0;
  for (let v = 0; v < size; v++) {
    seenBy[v] = v;
    for (let at = source.starts[v]; at < source.starts[v + 1]; at++) {
      const u = source.neighbours[at];
      if (seenBy[u] !== v) neighbours[count++] = u;
      seenBy[u] = v;
    }
    starts[v + 1] = count;
  }
  return { starts, neighbours: neighbours.subarray(0, count) };
}

/** More neighbours than this make a vertex so slow to order, and so sure to come late, that it is simply put last. */
export const denseDegree = (size: number): number => Math.max(16, 10 * Math.sqrt(size));
