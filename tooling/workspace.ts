// What the scripts here share. Each is run from the root of the repository, as npm does.
import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface Manifest {
  name: string;
  dependencies?: Record<string, string>;
  bundleDependencies?: string[];
}

export function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
}

/** The folder of each package. */
export function packageFolders(root = "."): string[] {
  return readdirSync(join(root, "packages"))
    .map((name) => join(root, "packages", name))
    .filter((folder) => existsSync(join(folder, "package.json")))
    .sort();
}

/** Runs a program and returns its standard output. If it fails, throws with all that it printed. */
export function run(program: string, args: string[], options: SpawnSyncOptions = {}): string {
  const result = spawnSync(program, args, { ...options, encoding: "utf8", maxBuffer: Infinity });
  if (result.status === 0) return result.stdout;
  const printed = result.error?.message ?? result.stdout + result.stderr;
  throw new Error(`${[program, ...args].join(" ")} failed (${result.status ?? result.signal}):\n${printed}`);
}

/** Runs the npm that started this script, which needs no shell even on Windows. */
export function npm(args: string[], options?: SpawnSyncOptions): string {
  const script = process.env.npm_execpath;
  return script ? run(process.execPath, [script, ...args], options) : run("npm", args, options);
}

/** Ends a check: prints its problems and fails, or prints what held. */
export function report(problems: string[], success: string): void {
  if (problems.length === 0) return console.log(success);
  console.error(problems.join("\n"));
  process.exitCode = 1;
}
