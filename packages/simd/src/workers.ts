import { builtin } from "./platform.js";

/** What a worker needs to join a pool. */
export interface WorkerSetup {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  thread: number;
}

// Workers start from source text, so that there is no file for a bundler to lose.
const SERVE = `({ module, memory, thread }) => {
  const unused = () => {};
  const host = { startWorker: unused, outOfMemory: unused, workerFailed: unused };
  const { exports } = new WebAssembly.Instance(module, { env: { memory }, host });
  try { exports.serve(thread); } catch { exports.reportFailure(); }
}`;

let browserScript: string | undefined;

/** Starts a worker that serves the pool until it has long been idle. One that fails to start is simply not missed. */
export function startWorker(setup: WorkerSetup): void {
  const threads = builtin("node:worker_threads");
  try {
    if (threads) {
      const source = `(${SERVE})(require("node:worker_threads").workerData)`;
      // Inherited flags such as --input-type, and preloads in NODE_OPTIONS, have no business in a worker.
      const worker = new threads.Worker(source, { eval: true, workerData: setup, execArgv: [], env: {} });
      worker.on("error", () => {}).unref();
    } else {
      const source = `onmessage = ({ data }) => { (${SERVE})(data); close(); }`;
      browserScript ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
      new Worker(browserScript).postMessage(setup);
    }
  } catch {
    // Refused by a permission model or a security policy: the other threads take its share.
  }
}
