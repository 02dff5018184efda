// The multifrontal method (Duff and Reid, 1983). Threads first take whole subtrees, then share the products of the
// fronts above them. A front's arithmetic is the same either way, so any number of threads gives the same bits.
import { allocate, create, parallelFor, reserve, threadCount } from "../../simd/assembly";
import { assembleFront } from "./assemble-front";
import { eliminate } from "./eliminate";
import { CHOLESKY, Front, LU, PADDING } from "./front";
import { FRONT_FULL, Job, NO_PIVOT, outcomeOf } from "./job";
import { bytes, integerAt } from "./scalars";
import { storeComplement, storeFactor } from "./store-front";
import { SLAB_BYTES } from "./update";

/** Its stack lies above the job's pool, which is how a Schur complement's address tells where it is. */
export function createFront<T>(job: Job, capacity: i32, stackBytes: f64, parallel: bool): Front {
  const front = create<Front>();
  const side = <f64>(capacity + PADDING + 4);
  const entryBytes = <f64>sizeof<T>();
  const panelBytes = side * min(<f64>SLAB_BYTES, side * entryBytes);
  front.method = job.method;
  front.hermitian = job.hermitian !== 0;
  front.parallel = parallel;
  front.capacity = capacity;
  front.data = reserve(side * side * entryBytes);
  front.rowLabels = reserve(side * 4);
  front.columnLabels = job.method === LU ? reserve(side * 4) : front.rowLabels;
  front.diagonal = reserve(side * entryBytes);
  // With a zero before the first pivot.
  front.below = allocate(side * entryBytes) + sizeof<T>();
  front.positions = reserve(<f64>job.size * 4);
  front.offsets = reserve(side * 4);
  front.panelsOfL = reserve((panelBytes * entryBytes) / 8);
  front.panelsOfU = reserve(panelBytes);
  front.stackBottom = front.stackTop = reserve(stackBytes + 16);
  front.stackEnd = front.stackBottom + <usize>stackBytes;
  return front;
}

function factorNode<T>(job: Job, front: Front, node: i32, endsSubtree: bool): void {
  if (!assembleFront<T>(job, front, node)) {
    job.status = FRONT_FULL;
    return;
  }
  eliminate<T>(front);
  const canDelay = job.method !== CHOLESKY && front.summed < front.size;
  if (front.pivots < front.summed && !canDelay) {
    job.status = NO_PIVOT;
    return;
  }
  const outcome = outcomeOf(job, node);
  const outgrown = front.summed > integerAt(job.widths, node);
  if (storeFactor<T>(job, front, outcome, outgrown) && front.pivots < front.size) {
    storeComplement<T>(job, front, outcome, endsSubtree);
  }
}

function isRunning(job: Job): bool {
  return atomic.load<i32>(changetype<usize>(job) + offsetof<Job>("status")) === 0;
}

/** Subtrees differ in size, so threads draw them one at a time, the largest first. */
function factorSubtrees<T>(job: Job, thread: i32): void {
  const front = load<Front>(job.fronts + bytes<usize>(thread));
  const counter = changetype<usize>(job) + offsetof<Job>("nextSubtree");
  for (let next = atomic.add<i32>(counter, 1); next < job.subtreeCount; next = atomic.add<i32>(counter, 1)) {
    const root = integerAt(job.subtrees, 2 * next + 1);
    for (let node = integerAt(job.subtrees, 2 * next); node <= root && isRunning(job); node++) {
      factorNode<T>(job, front, node, node === root);
    }
  }
}

/** `top` is for the nodes that are in no subtree. */
export function factorTree<T>(job: Job, top: Front): void {
  if (job.subtreeCount > 0) {
    parallelFor<Job>((context, _, thread) => factorSubtrees<T>(context, thread), job, threadCount());
  }
  for (let node = 0; node < job.nodeCount && isRunning(job); node++) {
    if (outcomeOf(job, node).size === 0) factorNode<T>(job, top, node, false);
  }
}
