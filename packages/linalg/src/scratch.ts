// The arenas that calls borrow, one for each thread count, made on first use.
import { checkInteger, checkOptions } from "@ao/core/internal";
import { availableThreads } from "@ao/simd";
import { Arena, fits, tooLarge } from "./arena.js";

/** The option that every dense function takes. */
export interface ThreadOptions {
  /** The most threads to use; all cores by default. Results do not depend on it. */
  threads?: number;
}

/** About a millisecond of work. Less does not repay starting or waking a worker. */
const MIN_PARALLEL_FLOPS = 2e7;
/** WebAssembly memory never shrinks, so an arena that outgrows this is left to the garbage collector between uses. */
const MAX_KEPT_BYTES = 2 ** 25;

const arenas = new Map<number, Arena | WeakRef<Arena>>();
let defaultThreads: number | undefined;

/** Checks a `threads` option, and fills in its default. */
export function resolveThreads(threads: number | undefined): number {
  if (threads === undefined) return (defaultThreads ??= availableThreads());
  checkInteger("threads", threads, 1);
  return threads;
}

/** Checks the options of a function that takes only `threads`, and returns that. */
export function threadsOf(options: ThreadOptions): number {
  checkOptions(options, ["threads"]);
  return resolveThreads(options.threads);
}

/** Whether a job the size of a product of these dimensions is worth more than one thread. */
export function isWorthThreads(rows: number, columns: number, depth: number): boolean {
  return 2 * rows * columns * depth >= MIN_PARALLEL_FLOPS;
}

/** An empty arena for a job on `length` values. It is the caller's until the next call. */
export function borrowArena(threads: number, single: boolean, length: number): Arena {
  const held = arenas.get(threads);
  // A weak reference holds until the event loop turns, so a synchronous loop reuses one memory.
  let arena = held instanceof WeakRef ? held.deref() : held;
  if (!arena) arenas.set(threads, (arena = new Arena(threads)));
  if (length * (single ? 4 : 8) > MAX_KEPT_BYTES && arenas.get(threads) === arena) {
    arenas.set(threads, new WeakRef(arena));
  }
  arena.reset(single);
  return arena;
}

/**
 * A float64 arena for decomposing a matrix of this shape, which takes about `length` values with results and workspace.
 * `verb` begins the error if they do not fit.
 */
export function borrowArenaFor(verb: string, shape: readonly number[], length: number, threads: number): Arena {
  const [rows, columns] = shape;
  if (!fits(length, false)) throw tooLarge(`${verb} a ${rows} x ${columns} matrix`, length, false);
  return borrowArena(isWorthThreads(rows, columns, Math.min(rows, columns) / 3) ? threads : 1, false, length);
}
