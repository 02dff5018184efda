// Runs assembly/multifrontal.ts, with more room each time that delayed pivots outgrow it.
import type { Kernels } from "@ao/simd/internal";
import { type Csr, invert, partsOf, transposed } from "../compressed.js";
import { type Method, METHODS, type SparseKernels } from "../kernels.js";
import type { Structure } from "./analysis.js";
import type { Scaling } from "./matching.js";
import { type Needs, schedule } from "./schedule.js";
import { type AssemblyTree, entriesBelow } from "./supernodes.js";
import { withWorkspace } from "./workspace.js";

/** A matrix, ready to be factored. */
export interface Problem {
  readonly A: Csr;
  readonly method: Method;
  readonly hermitian: boolean;
  readonly scaling: Scaling;
  readonly structure: Structure;
}

/** The fields of `Outcome` in assembly/job.ts. The side, 0 for L and 1 for U, is added to LABELS and VALUES. */
export const [SIZE, PIVOTS, LABELS, VALUES, OUTCOME_FIELDS] = [0, 1, 2, 4, 8];

/** A factorisation as the kernels left it, until the next one starts. */
export interface Fronts {
  readonly memory: ArrayBufferLike;
  readonly outcomes: Uint32Array;
  /** D's diagonal and the entries below it, by row label. */
  readonly diagonal: Float64Array;
  readonly below: Float64Array;
}

/** The statuses of assembly/job.ts. */
const [DONE, NO_PIVOT, FRONT_FULL, STACK_FULL] = [0, 1, 2, 3];

/** The first pool of a very large factor must not be what makes it too large. */
const MAX_POOL_UNIT = 2 ** 28;

/** Room for delayed pivots, as multiples of the largest front's size, the stack and the factor. */
interface Allowance {
  front: number;
  stack: number;
  pool: number;
}

/** Gives each node the place that its part of the factor takes if no pivot is delayed. */
function placeOutcomes(
  kernels: Kernels<SparseKernels>,
  tree: AssemblyTree,
  entryBytes: number,
  sides: number,
): [outcomes: number, factorBytes: number] {
  const { widths, labelStarts } = tree;
  const outcomes = new Uint32Array(widths.length * OUTCOME_FIELDS);
  let entries = 0;
  for (let node = 0; node < widths.length; node++)
    entries += entriesBelow(widths[node], labelStarts[node + 1] - labelStarts[node]);
  for (let side = 0; side < sides; side++) {
    const labels = kernels.exports.reserve(4 * tree.labels.length);
    let values = kernels.exports.reserve(entries * entryBytes);
    for (let node = 0; node < widths.length; node++) {
      const at = node * OUTCOME_FIELDS;
      outcomes[at + LABELS + side] = outcomes[at + LABELS + 1] = labels + 4 * labelStarts[node];
      outcomes[at + VALUES + side] = values;
      values += entriesBelow(widths[node], labelStarts[node + 1] - labelStarts[node]) * entryBytes;
    }
  }
  return [kernels.upload(Uint32Array, outcomes), sides * (entries * entryBytes + 4 * tree.labels.length)];
}

/** Returns the fronts, or the status that stopped it. */
function attempt(kernels: Kernels<SparseKernels>, problem: Problem, allowance: Allowance): Fronts | number {
  const { A, method, scaling } = problem;
  const { tree, rowOrder } = problem.structure;
  const { exports, upload, view } = kernels;
  const [size, parts, isLu] = [A.shape[0], partsOf(A), method === "lu"];
  const entryBytes = 8 * parts;
  const integers = (list: Int32Array): number => upload(Int32Array, list);
  const compressed = (B: Csr): number[] => [
    integers(B.rowStarts),
    integers(B.columnIndices),
    upload(Float64Array, B.values),
  ];
  /** Uploads something of the rows and of the columns, which only LU tells apart. */
  const pair = (ofRows: number, ofColumns: () => number): number[] => [ofRows, isLu ? ofColumns() : ofRows];

  const plan = schedule(tree, !isLu, kernels.threads);
  const [outcomes, factorBytes] = placeOutcomes(kernels, tree, entryBytes, isLu ? 2 : 1);
  const [diagonal, below] = [0, 1].map(() => exports.reserve(size * entryBytes));
  const poolBytes =
    Math.ceil(
      allowance.pool * Math.min(factorBytes + 4096, MAX_POOL_UNIT) + allowance.stack * plan.handedOver * entryBytes,
    ) +
    16 * plan.subtrees.length;
  const pool = exports.reserve(poolBytes);
  const fronts = exports.reserve(4 * kernels.threads);
  // The fields of `Job`, in order.
  const job = upload(Int32Array, [
    ...[DONE, METHODS.indexOf(method), Number(problem.hermitian), size, tree.widths.length],
    ...compressed(A),
    ...(isLu ? compressed(transposed(A)) : [0, 0, 0]),
    ...pair(upload(Float64Array, scaling.rowScales), () => upload(Float64Array, scaling.columnScales)),
    ...pair(integers(rowOrder), () => integers(tree.order)),
    ...pair(integers(invert(rowOrder)), () => integers(invert(tree.order))),
    ...[tree.labelStarts, tree.labels, tree.widths, tree.firstChildren, tree.siblings].map(integers),
    ...[
      outcomes,
      diagonal,
      below,
      integers(plan.subtrees),
      plan.subtrees.length / 2,
      0,
      pool,
      pool + poolBytes,
      fronts,
    ],
  ]);
  const newFront = ({ front, stack }: Needs, parallel: boolean): number => {
    const capacity = Math.min(size, Math.ceil(allowance.front * (front + 32)));
    return exports.newFront(parts, job, capacity, Math.ceil(allowance.stack * (stack + 1024)) * entryBytes, parallel);
  };
  for (let thread = 0; thread < kernels.threads && plan.subtrees.length > 0; thread++) {
    const front = newFront(plan.inSubtrees, false);
    view(Int32Array, fronts, kernels.threads)[thread] = front;
  }
  const status = exports.factor(parts, job, newFront(plan.aboveSubtrees, kernels.threads > 1));
  if (status !== DONE) return status;
  return {
    memory: view(Uint8Array, 0, 0).buffer,
    outcomes: view(Uint32Array, outcomes, tree.widths.length * OUTCOME_FIELDS),
    diagonal: view(Float64Array, diagonal, size * parts),
    below: view(Float64Array, below, size * parts),
  };
}

/** Returns undefined if at some step there is no pivot: for Cholesky no positive one, otherwise none but zero. */
export function factorFronts(problem: Problem, threads: number): Fronts | undefined {
  const mayDelay = problem.method !== "cholesky";
  const isDominant = problem.scaling.matchedRows === undefined;
  const allowance = mayDelay
    ? { front: 1.25, stack: 1.5, pool: isDominant ? 0.25 : 1.5 }
    : { front: 1, stack: 1, pool: 0 };
  for (;;) {
    const result = withWorkspace(threads, (kernels) => attempt(kernels, problem, allowance));
    if (typeof result !== "number") return result;
    if (result === NO_PIVOT) return undefined;
    if (result === FRONT_FULL) allowance.front *= 1.5;
    if (result === FRONT_FULL || result === STACK_FULL) allowance.stack *= 2;
    else allowance.pool = 2 * allowance.pool + 1;
  }
}
