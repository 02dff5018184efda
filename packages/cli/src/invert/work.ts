// The working thread: from the problem file to the bytes of the result. It writes and prints nothing.
import { once } from "node:events";
import { type MessagePort, parentPort } from "node:worker_threads";
import { AoError, InputError } from "@ao/core";
import { createInversion, type Inversion, type InversionResult, loadProblem } from "@ao/toolkit";
import type { Message, Start, Task } from "./messages.js";
import { reporterOf } from "./reports/models.js";

const port = parentPort as MessagePort;
const post = (message: Message): void => port.postMessage(message);

function solve(inversion: Inversion, maxIterations?: number, resume?: Uint8Array): InversionResult {
  try {
    return inversion.run({
      resume,
      maxIterations,
      callback: (progress) => {
        const { stage, iterations, rmse } = progress;
        post({ kind: "iteration", stage, iterations, rmse, checkpoint: progress.checkpoint() });
      },
    });
  } catch (error) {
    if (!(resume && error instanceof InputError && error.message.startsWith("The checkpoint "))) throw error;
    post({ kind: "refused", reason: error.message.replace(/^The checkpoint |(, expected .*|\.)$/gs, "") });
    return solve(inversion, maxIterations);
  }
}

export async function work({ path, threads, maxIterations }: Task): Promise<void> {
  try {
    const problem = await loadProblem(path);
    const inversion = createInversion(problem, { threads });
    const reporter = reporterOf(problem);
    post({ kind: "ready", names: reporter.names, unit: reporter.unit });
    const [{ resume }] = (await once(port, "message")) as [Start];
    const result = solve(inversion, maxIterations, resume);
    post({ kind: "drawing" });
    const { model, status, iterations, notes } = result;
    post({ kind: "done", model, status, iterations, notes, report: await reporter.report(problem, result) });
  } catch (error) {
    post({ kind: "failed", code: error instanceof AoError ? error.code : undefined, error });
  }
}
