import { type NumericArray, ResourceError } from "@ao/core";
import { checkInteger, formatBytes } from "@ao/core/internal";
import { compile } from "./compile.js";
import { canShareMemory } from "./platform.js";
import { startWorker } from "./workers.js";

const MAX_PAGES = 65536;
const MAX_THREADS = 64;

/** The stack allocator that every module exports. Pointers are byte offsets into its memory. */
export interface Allocator {
  /** Zeroed bytes on a cache-line boundary. Throws a `ResourceError` if they do not fit. */
  allocate(bytes: number): number;
  /** Like `allocate`, but uninitialised. */
  reserve(bytes: number): number;
  /** The top of the stack. */
  mark(): number;
  /** Gives back all that was allocated since `mark` returned `top`. */
  release(top: number): void;
}

/** A typed array's constructor. */
export interface ArrayType<T extends NumericArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  /** The size of an element. */
  readonly BYTES_PER_ELEMENT: number;
}

/** A module with a memory and threads of its own, all of which go when it is no longer referenced. */
export interface Kernels<Exports> {
  /** The module's functions. */
  readonly exports: Exports & Allocator;
  /** How many threads may run its tasks, the caller's included. */
  readonly threads: number;
  /** A window on its memory. Any later allocation may grow the memory and so invalidate the window. */
  view: <T extends NumericArray>(Type: ArrayType<T>, pointer: number, length: number) => T;
  /** Copies values into newly allocated memory, and returns the pointer. */
  upload: <T extends NumericArray>(Type: ArrayType<T>, values: ArrayLike<number>) => number;
}

/** How many threads an instance gets if it asks for `wanted`. */
export const usableThreads = (wanted: number): number => (canShareMemory() ? Math.min(wanted, MAX_THREADS) : 1);

function createMemory(shared: boolean): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared });
  } catch (cause) {
    throw new ResourceError(
      "No address space is left for a WebAssembly memory, which reserves about 10 GB of it; lift any `ulimit -v`, or hold fewer plans at once.",
      { cause },
    );
  }
}

/**
 * Instantiates a base64 binary that was built on this package's `assembly` folder.
 * `threads` is 1 by default, and wherever memory cannot be shared. Workers start with the first parallel job.
 */
export function instantiate<Exports>(binary: string, options: { threads?: number } = {}): Kernels<Exports> {
  const { threads: wanted = 1 } = options;
  checkInteger("threads", wanted, 1);
  const threads = usableThreads(wanted);
  const module = compile(binary, threads > 1);
  const memory = createMemory(threads > 1);
  const host = {
    startWorker: (thread: number) => startWorker({ module, memory, thread }),
    outOfMemory(bytes: number) {
      throw new ResourceError(
        `This needs ${formatBytes(bytes)} of WebAssembly memory, more than can be had (4.29 GB at most).`,
      );
    },
    workerFailed() {
      throw new Error("A kernel crashed on a worker thread.");
    },
  };
  const instance = new WebAssembly.Instance(module, { env: { memory }, host });
  const exports = instance.exports as Exports & Allocator & { setThreadCount(count: number): void };
  exports.setThreadCount(threads);

  // Pointers above 2 GiB reach JavaScript as negative integers.
  const view: Kernels<Exports>["view"] = (Type, pointer, length) => new Type(memory.buffer, pointer >>> 0, length);
  return {
    exports,
    threads,
    view,
    upload(Type, values) {
      const pointer = exports.reserve(values.length * Type.BYTES_PER_ELEMENT);
      view(Type, pointer, values.length).set(values);
      return pointer;
    },
  };
}
