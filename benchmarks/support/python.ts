import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const PYTHON = process.env.AO_PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");

/** Runs a script of benchmarks/peers on `threads` OpenBLAS threads, and returns the JSON that it prints. */
export function runPeer<Result>(script: string, args: (string | number)[], threads: number): Result {
  const env: NodeJS.ProcessEnv = { ...process.env, OPENBLAS_NUM_THREADS: String(threads) };
  // Where these are set they hold OpenBLAS to an older, slower kernel.
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  const path = fileURLToPath(new URL(`../peers/${script}`, import.meta.url));
  const run = spawnSync(PYTHON, [path, ...args.map(String)], { env, encoding: "utf8" });
  if (run.status !== 0) {
    const needs = "python3-numpy, python3-scipy, python3-threadpoolctl and libopenblas0-pthread";
    throw new Error(`The peer ${script} failed; it needs Debian's ${needs}.\n${run.error?.message ?? run.stderr}`);
  }
  return JSON.parse(run.stdout) as Result;
}
