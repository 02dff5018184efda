// What src/instantiate.ts provides.

export declare function startWorker(thread: i32): void;
/** Throws. */
export declare function outOfMemory(bytes: f64): void;
/** Throws. */
export declare function workerFailed(): void;
