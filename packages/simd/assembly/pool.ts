// A work-stealing thread pool. The caller works too and never waits for a worker to start or wake, so a job finishes
// with any number of them present.
import { startWorker, workerFailed } from "./host";
import {
  CACHE_LINE,
  JOB_CONTEXT,
  JOB_FUNCTION,
  JOB_NUMBER,
  MAX_THREADS,
  SLEEPERS,
  TASK_RANGES,
  TASKS_LEFT,
  THREAD_COUNT,
  WORKER_ALIVE,
  WORKER_FAILED,
} from "./layout";

/** About 100 µs: longer than the gap between the jobs of one computation. Waking from sleep costs 10 to 50 µs. */
const SPINS_BEFORE_SLEEP: i32 = 200_000;
/** An idle worker exits, so that it does not hold the memory after its owner is dropped. */
const NANOSECONDS_BEFORE_RETIRING: i64 = 2_000_000_000;
const TIMED_OUT: i32 = 2;

export function setThreadCount(count: i32): void {
  store<i32>(THREAD_COUNT, min(count, MAX_THREADS));
}

/** How many threads may run tasks: allocate scratch for each. */
export function threadCount(): i32 {
  return load<i32>(THREAD_COUNT);
}

function rangeOf(thread: i32): usize {
  return TASK_RANGES + <usize>thread * CACHE_LINE;
}

/**
 * Takes a quarter of what is left of a range, as a range; an empty one if nothing is. Its owner takes from the front
 * and thieves from the back. Several tasks go at once, since an atomic waits for all earlier stores to land.
 */
function claim(range: usize, isOwner: bool): u64 {
  let bounds = atomic.load<u64>(range);
  while (<u32>bounds < <u32>(bounds >> 32)) {
    const first = <u64>(<u32>bounds);
    const end = bounds >> 32;
    const share = (end - first + 3) / 4;
    const cut = isOwner ? first + share : end - share;
    const front = (cut << 32) | first;
    const back = (end << 32) | cut;
    const seen = atomic.cmpxchg<u64>(range, bounds, isOwner ? back : front);
    if (seen === bounds) return isOwner ? front : back;
    bounds = seen;
  }
  return 0;
}

function work(thread: i32): void {
  const threads = threadCount();
  let done = 0;
  for (let offset = 0; offset < threads; offset++) {
    const range = rangeOf((thread + offset) % threads);
    for (let tasks = claim(range, offset === 0); tasks !== 0; tasks = claim(range, offset === 0)) {
      for (let task = <i32>tasks; task < <i32>(tasks >> 32); task++, done++) {
        // Read after the claim: a job cannot end, and be replaced, while one of its tasks is held.
        call_indirect<void>(load<u32>(JOB_FUNCTION), load<usize>(JOB_CONTEXT), task, thread);
      }
    }
  }
  if (done > 0) atomic.sub<i32>(TASKS_LEFT, done);
}

/**
 * Runs `task(context, index, thread)` for each index below `count`, and returns when all are done. Not re-entrant.
 * Each thread starts with the same share in every job, which keeps its data in its own cache. A task's result must
 * not depend on `thread`, which only selects scratch: then any number of threads gives the same bits.
 */
export function parallelFor<C>(task: (context: C, index: i32, thread: i32) => void, context: C, count: i32): void {
  const threads = threadCount();
  if (threads === 1 || count <= 1) {
    for (let index = 0; index < count; index++) task(context, index, 0);
    return;
  }
  store<u32>(JOB_FUNCTION, task.index);
  store<usize>(JOB_CONTEXT, changetype<usize>(context));
  atomic.store<i32>(TASKS_LEFT, count);
  for (let thread = 0; thread < threads; thread++) {
    const first = (<u64>count * <u64>thread) / <u64>threads;
    const end = (<u64>count * <u64>(thread + 1)) / <u64>threads;
    atomic.store<u64>(rangeOf(thread), (end << 32) | first);
  }
  atomic.add<i32>(JOB_NUMBER, 1);
  if (atomic.load<i32>(SLEEPERS) > 0) atomic.notify(JOB_NUMBER, threads);
  for (let thread = 1; thread < threads; thread++) {
    const alive = WORKER_ALIVE + <usize>thread * 4;
    if (atomic.load<i32>(alive) === 0) {
      atomic.store<i32>(alive, 1);
      startWorker(thread);
    }
  }
  work(0);
  // A browser's main thread may not sleep, and the wait is at most one claim long.
  while (atomic.load<i32>(TASKS_LEFT) > 0) {
    if (atomic.load<i32>(WORKER_FAILED) !== 0) workerFailed();
  }
}

/** Returns false if no job came after job number `last` for so long that the worker should retire. */
function awaitJob(last: i32): bool {
  for (let spin = 0; spin < SPINS_BEFORE_SLEEP; spin++) {
    if (atomic.load<i32>(JOB_NUMBER) !== last) return true;
  }
  atomic.add<i32>(SLEEPERS, 1);
  const outcome = <i32>atomic.wait<i32>(JOB_NUMBER, last, NANOSECONDS_BEFORE_RETIRING);
  atomic.sub<i32>(SLEEPERS, 1);
  return outcome !== TIMED_OUT;
}

/** A worker's whole life. */
export function serve(thread: i32): void {
  let job: i32;
  do {
    job = atomic.load<i32>(JOB_NUMBER);
    work(thread);
  } while (awaitJob(job));
  atomic.store<i32>(WORKER_ALIVE + <usize>thread * 4, 0);
}

/** Called by a worker whose task trapped, so that the caller does not wait for ever. */
export function reportFailure(): void {
  atomic.store<i32>(WORKER_FAILED, 1);
}
