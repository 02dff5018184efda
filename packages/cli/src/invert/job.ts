// The library is synchronous, so it gets a thread of its own. The main one stays free for signals, files and progress.
import { on } from "node:events";
import { isMainThread, Worker, workerData } from "node:worker_threads";
import { InputError, NumericalError, ResourceError } from "@ao/core";
import type { Message, Start, Task } from "./messages.js";

const FAILURES = { input: InputError, numerical: NumericalError, resource: ResourceError };

export interface Job {
  /** The thread's next message. Throws whatever it failed with. */
  next(): Promise<Exclude<Message, { kind: "failed" }>>;
  start(start: Start): void;
  stop(): Promise<unknown>;
}

/** Starts by reading the problem, and then waits for {@link Job.start}. */
export function startJob(task: Task): Job {
  // This module is the thread's entry too, since it alone knows what the bundler has called it.
  const worker = new Worker(new URL(import.meta.url), { workerData: { inversionTask: task } });
  const messages = on(worker, "message");
  worker.on("error", () => {});
  return {
    async next() {
      const [message] = (await messages.next().catch(explain)).value as [Message];
      if (message.kind !== "failed") return message;
      const { code, error } = message;
      throw code ? new FAILURES[code]((error as Error).message, { cause: error }) : error;
    },
    start: (start) => worker.postMessage(start),
    stop: () => worker.terminate(),
  };
}

function explain(error: unknown): never {
  if ((error as { code?: string }).code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
  throw new ResourceError("The inversion ran out of memory; try a coarser mesh or fewer readings.", { cause: error });
}

const task = isMainThread ? undefined : (workerData as { inversionTask?: Task } | null)?.inversionTask;
if (task) void import("./work.js").then(({ work }) => work(task));
