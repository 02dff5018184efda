import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { join } from "node:path";
import { repository } from "./helpers.js";

export const resolveModule = createRequire(import.meta.url).resolve;

/** Runs a script of the tooling folder on the repository at `cwd`. */
export function runTool(script, cwd, args = []) {
  const command = [resolveModule("tsx/cli"), join(repository, "tooling", script), ...args];
  return spawnSync(process.execPath, command, { cwd, encoding: "utf8" });
}
