import { parallelFor } from "../../assembly";

export * from "../../assembly/exports";

function tally(counts: usize, index: i32, thread: i32): void {
  atomic.add<i32>(counts + index * 8, 1);
  store<i32>(counts + index * 8 + 4, thread);
}

/** Each task counts its runs, and records the thread that ran it. */
export function runTally(counts: usize, tasks: i32): void {
  parallelFor<usize>(tally, counts, tasks);
}

function crashOnWorker(_context: usize, _index: i32, thread: i32): void {
  if (thread > 0) unreachable();
}

export function runCrash(tasks: i32): void {
  parallelFor<usize>(crashOnWorker, 0, tasks);
}
