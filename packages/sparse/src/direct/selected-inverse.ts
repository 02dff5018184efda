// Entries of A⁻¹ from its Cholesky factor, by assembly/selected-inverse.ts.
import { InputError } from "@ao/core";
import { accumulate, ascending, csrOf, invert, rowIndicesOf } from "../compressed.js";
import { type SparseMatrix, wrapResult } from "../matrix.js";
import type { Structure } from "./analysis.js";
import type { StoredFactor } from "./stored-factor.js";
import type { AssemblyTree } from "./supernodes.js";
import { withWorkspace } from "./workspace.js";

/** The kernel pads a front's pivots, and then its rows, to a multiple of four. */
const MAX_PADDING = 6;
/** The columns of L that it holds at once. */
const BLOCK_WIDTH = 32;

/** The rows of the largest front, and the most entries that wait on the stack. */
function roomFor({ widths, labelStarts, firstChildren, siblings }: AssemblyTree): [rows: number, stack: number] {
  const sizeOf = (node: number): number => labelStarts[node + 1] - labelStarts[node];
  const blockOf = (node: number): number => ((sizeOf(node) - widths[node]) * (sizeOf(node) - widths[node] + 1)) / 2;
  let [rows, waiting, stack] = [0, 0, 0];
  for (let node = widths.length - 1; node >= 0; node--) {
    rows = Math.max(rows, sizeOf(node));
    waiting -= blockOf(node);
    for (let child = firstChildren[node]; child >= 0; child = siblings[child]) waiting += blockOf(child);
    stack = Math.max(stack, waiting);
  }
  return [rows + MAX_PADDING, stack];
}

/** A⁻¹ at each (rows[k], columns[k]), all of which lie within the pattern of the factor or of its transpose. */
function inverseEntries(factor: StoredFactor, tree: AssemblyTree, rows: Int32Array, columns: Int32Array): Float64Array {
  if (factor.parts !== 1) throw new InputError("A is complex, expected a real matrix for entries of its inverse.");
  const { size } = factor;
  const ranks = invert(tree.order);
  const starts = new Int32Array(size + 1);
  for (let k = 0; k < rows.length; k++) starts[Math.min(ranks[rows[k]], ranks[columns[k]]) + 1]++;
  accumulate(starts);
  const [next, places, partners] = [starts.slice(), new Int32Array(rows.length), new Int32Array(rows.length)];
  for (let k = 0; k < rows.length; k++) {
    places[k] = next[Math.min(ranks[rows[k]], ranks[columns[k]])]++;
    partners[places[k]] = Math.max(ranks[rows[k]], ranks[columns[k]]);
  }
  const { values, inversePivots, scales } = factor.contents();
  const [frontRows, stack] = roomFor(tree);
  return withWorkspace(1, ({ exports, upload, view }) => {
    const integers = (list: Int32Array): number => upload(Int32Array, list);
    const results = exports.reserve(8 * rows.length);
    // The fields of `Inversion`, in order.
    const job = upload(Int32Array, [
      tree.widths.length,
      ...[tree.labelStarts, tree.labels, tree.widths, tree.firstChildren, tree.siblings].map(integers),
      upload(Float64Array, values) + values.byteLength,
      upload(Float64Array, inversePivots),
      ...[integers(starts), integers(partners), results],
      ...[exports.reserve(8 * frontRows ** 2), 0, exports.reserve(8 * BLOCK_WIDTH * frontRows)],
      ...[exports.reserve(4 * size), exports.reserve(8 * stack)],
    ]);
    exports.invertSelected(job);
    const scaled = view(Float64Array, results, rows.length);
    const entries = new Float64Array(rows.length);
    for (let k = 0; k < rows.length; k++) {
      entries[k] = scaled[places[k]] * (scales[ranks[rows[k]]] * scales[ranks[columns[k]]]);
    }
    return entries;
  });
}

export function inverseDiagonal(factor: StoredFactor, { tree }: Structure): Float64Array {
  const all = ascending(factor.size);
  return inverseEntries(factor, tree, all, all);
}

export function selectedInverse(factor: StoredFactor, { tree, pattern }: Structure): SparseMatrix {
  const values = inverseEntries(factor, tree, rowIndicesOf(pattern), pattern.columnIndices);
  return wrapResult("inverse", csrOf(pattern, values));
}
