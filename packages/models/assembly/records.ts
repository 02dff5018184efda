// What src/responses shares with the kernels. Every field is 32 bits wide, and is written there in the same order.
import { List } from "../../linalg/assembly/list";

/** K and M, with their unknowns in the order of elimination, and the structure of the factor of K + σ M. */
@unmanaged
export class Pencil {
  size: i32;
  rowStarts: List<i32>;
  columns: List<i32>;
  K: List<f64>;
  M: List<f64>;
  /** The assembly tree, as @ao/sparse describes it. */
  nodeCount: i32;
  widths: List<i32>;
  labelStarts: List<i32>;
  labels: List<i32>;
  firstChildren: List<i32>;
  siblings: List<i32>;
  /** Where on the stack each node leaves its update, in complex numbers. */
  updates: List<i32>;
  panelCount: i32;
  panels: usize;
}

/**
 * Two columns of L, or one beside zeros. Its values are pairs of real or complex numbers: the inverses of its pivots,
 * the entry of L between them, and a pair for each row below.
 */
@unmanaged
export class Panel {
  first: i32;
  isPair: i32;
  /** The range of the pencil's labels that lists the rows below. */
  firstRow: i32;
  endRow: i32;
  /** How many pairs of values come before its own. */
  offset: i32;
}

@unmanaged
export class SparseVector {
  count: i32;
  indices: List<i32>;
  values: List<f64>;
}

/** A (unknowns, columns) complex matrix for each shift of a batch. */
@unmanaged
export class Fields {
  shiftCount: i32;
  shifts: List<v128>;
  columns: i32;
  matrices: List<usize>;
}

/** The record of this index, in a table of them. */
export function recordAt<T>(table: usize, index: i32): T {
  return changetype<T>(table + <usize>index * offsetof<T>());
}
