import { fork } from "node:child_process";
import { ResourceError } from "@ao/core";
import { onSignal } from "../signals.js";
import { TRIAL_COMMAND } from "./command.js";
import type { Outcome, Trial } from "./trial.js";

/** Runs a trial in a new process. One that is killed, as for want of memory, has failed, and the others go on. */
export async function runApart(trial: Trial): Promise<Outcome> {
  const child = fork(process.argv[1], [TRIAL_COMMAND], {
    execArgv: [...process.execArgv, "--expose-gc"],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  const stopListening = onSignal(() => child.kill());
  let outcome: Outcome | undefined;
  child.on("message", (message: Outcome | "ready") => {
    // A message that cannot be sent means that the child has ended, which "exit" reports.
    if (message === "ready") return void child.send(trial, () => {});
    outcome = message;
    if (child.connected) child.disconnect();
  });
  try {
    return await new Promise((resolve, reject) => {
      child.on("error", (cause) =>
        reject(new ResourceError(`A process cannot be started: ${cause.message}.`, { cause })),
      );
      child.on("exit", (status, signal) =>
        resolve(
          outcome ?? { failed: `Its process ended with ${signal ?? `status ${status}`}, perhaps for want of memory.` },
        ),
      );
    });
  } finally {
    stopListening();
  }
}
