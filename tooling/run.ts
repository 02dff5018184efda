// Builds the packages, then runs one example or benchmark. Usage: run.ts FOLDER [NAME [ARGUMENTS...]]
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { constants } from "node:os";
import { basename, join } from "node:path";
import { npm } from "./workspace.js";

/** The script for each name: FOLDER/NAME.ts, or FOLDER/NAME/index.ts. */
function findScripts(folder: string): Map<string, string> {
  const scripts = new Map<string, string>();
  for (const entry of existsSync(folder) ? readdirSync(folder).sort() : []) {
    const script = entry.endsWith(".ts") ? join(folder, entry) : join(folder, entry, "index.ts");
    if (existsSync(script)) scripts.set(basename(entry, ".ts"), script);
  }
  return scripts;
}

function main([folder, name, ...args]: string[]): number {
  const scripts = findScripts(folder);
  const script = scripts.get(name);
  const list = [`The ${folder} are:`, ...scripts.keys()].join("\n  ");
  if (name === undefined) {
    console.log(list);
    return 0;
  }
  if (script === undefined) {
    console.error(`There is no ${JSON.stringify(name)} in ${folder}. ${list}`);
    return 2;
  }
  // Always asked for, since turbo knows what is stale and returns at once if nothing is.
  npm(["run", "build:code"]);
  const loader = import.meta.resolve("tsx");
  const { status, signal } = spawnSync(process.execPath, ["--import", loader, script, ...args], { stdio: "inherit" });
  return signal ? 128 + constants.signals[signal] : (status ?? 1);
}

process.exitCode = main(process.argv.slice(2));
