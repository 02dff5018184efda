// For a measurement in a process of its own, whose peak memory is then that of its task.
import { spawnSync } from "node:child_process";

/** Runs a script, and returns the JSON that it prints. */
export function runApart<Result>(script: string, args: (string | number)[]): Result {
  const command = [...process.execArgv, "--expose-gc", script, ...args.map(String)];
  const run = spawnSync(process.execPath, command, { encoding: "utf8" });
  if (run.status !== 0) throw new Error(`${args.join(" ")} failed (${run.status ?? run.signal}).\n${run.stderr}`);
  return JSON.parse(run.stdout) as Result;
}

/** Returns a function that gives the peak memory in megabytes, beyond what is in use now. */
export function watchMemory(): () => number {
  globalThis.gc?.();
  const before = process.memoryUsage.rss();
  return () => (1024 * process.resourceUsage().maxRSS - before) / 1e6;
}
