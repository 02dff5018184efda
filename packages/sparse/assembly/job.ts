// The records that the multifrontal method shares with src/direct/multifrontal.ts. Every field is 32 bits wide, and
// that file lists them in the same order.

// Why a factorisation stopped.
export const NO_PIVOT: i32 = 1;
export const FRONT_FULL: i32 = 2;
export const STACK_FULL: i32 = 3;
export const POOL_FULL: i32 = 4;

@unmanaged
export class Job {
  status: i32;
  method: i32;
  hermitian: i32;
  size: i32;
  nodeCount: i32;
  /** The rows of A, and for LU its columns, compressed. */
  rowStarts: usize;
  columnIndices: usize;
  rowValues: usize;
  columnStarts: usize;
  rowIndices: usize;
  columnValues: usize;
  /** A's rows and columns are multiplied by these as they are read. */
  rowScales: usize;
  columnScales: usize;
  /** From labels to A's rows and columns, and back. */
  rowOrder: usize;
  columnOrder: usize;
  rowRanks: usize;
  columnRanks: usize;
  /** The assembly tree, as src/direct/supernodes.ts describes it. */
  labelStarts: usize;
  labels: usize;
  widths: usize;
  firstChildren: usize;
  siblings: usize;
  /** An `Outcome` for each node. */
  outcomes: usize;
  /** D's diagonal and the entries below it, by row label. */
  diagonal: usize;
  below: usize;
  /** The first node and the root of each subtree that one thread takes whole. */
  subtrees: usize;
  subtreeCount: i32;
  nextSubtree: i32;
  /** Room that any thread may take: for factors that outgrow their place, and the subtrees' Schur complements. */
  pool: usize;
  poolEnd: usize;
  /** A `Front` for each thread, by address. */
  fronts: usize;
}

/** What became of a node. Its pointers start at places that fit if no pivot is delayed. */
@unmanaged
export class Outcome {
  /** Zero until it is done. */
  size: i32;
  pivots: i32;
  rowLabels: usize;
  columnLabels: usize;
  /** Its columns of L and of Uᵀ, as sweeps.ts reads them. */
  lower: usize;
  upper: usize;
  /** Column after column; from the diagonal down for the symmetric methods. */
  complement: usize;
  delayed: i32;
}

export function outcomeOf(job: Job, node: i32): Outcome {
  return changetype<Outcome>(job.outcomes + <usize>node * offsetof<Outcome>());
}

/** Returns 0, and stops the job, if the pool has too little left. */
export function takeFromPool(job: Job, length: usize): usize {
  const cursor = changetype<usize>(job) + offsetof<Job>("pool");
  const padded = (length + 31) & ~15;
  let start = atomic.load<usize>(cursor);
  while (padded <= job.poolEnd - start) {
    const seen = atomic.cmpxchg<usize>(cursor, start, start + padded);
    if (seen === start) return start;
    start = seen;
  }
  job.status = POOL_FULL;
  return 0;
}
