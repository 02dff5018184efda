// A stack allocator. Nothing is freed singly: the whole memory goes when JavaScript drops its owner.
// Only the calling thread allocates; tasks do not.
import { outOfMemory } from "./host";
import { CACHE_LINE, HEAP_TOP } from "./layout";

const PAGE: f64 = 65536;
const MAX_PAGES: f64 = 65535;

/** The top of the stack, for `release`. */
export function mark(): usize {
  return max(load<usize>(HEAP_TOP), __heap_base);
}

/** Gives back all that was allocated since `mark` returned `top`. */
export function release(top: usize): void {
  store<usize>(HEAP_TOP, top);
}

/** Uninitialised bytes on a cache-line boundary. The count is a float so that no size wraps round unnoticed. */
export function reserve(bytes: f64): usize {
  const start = (mark() + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
  const end = <f64>start + bytes;
  const pages = Math.ceil(end / PAGE);
  const held = memory.size();
  if (pages > <f64>held) {
    // Growing is slow, so ask for an eighth more than is needed first.
    const ample = <i32>min(pages * 1.125 + 4, MAX_PAGES);
    if (pages > MAX_PAGES || (memory.grow(ample - held) < 0 && memory.grow(<i32>pages - held) < 0)) outOfMemory(end);
  }
  release(<usize>end);
  return start;
}

/** Zeroed bytes on a cache-line boundary. */
export function allocate(bytes: f64): usize {
  const start = reserve(bytes);
  memory.fill(start, 0, <usize>bytes);
  return start;
}

/** A zeroed instance of an unmanaged class. Field initialisers do not run. */
export function create<T>(): T {
  return changetype<T>(allocate(<f64>offsetof<T>()));
}
