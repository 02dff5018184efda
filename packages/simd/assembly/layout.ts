// Addresses that all threads agree on. They lie below the static data, which every new instance writes again.
// Words that different threads write are a cache line apart.

export const CACHE_LINE: usize = 64;
export const MAX_THREADS: i32 = 64;

export const HEAP_TOP: usize = 64;
export const THREAD_COUNT: usize = 72;

export const JOB_FUNCTION: usize = 128;
export const JOB_CONTEXT: usize = 132;
/** Counts jobs; idle workers watch it. */
export const JOB_NUMBER: usize = 136;
export const TASKS_LEFT: usize = 192;
export const SLEEPERS: usize = 256;
export const WORKER_FAILED: usize = 260;
/** One word per thread: 1 from when it is started until it retires. */
export const WORKER_ALIVE: usize = 512;
/** One cache line per thread: the half-open range of tasks it has yet to take, as two 32-bit words. */
export const TASK_RANGES: usize = 1024;
