// Shared by every package's tests.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { createRandom } from "@ao/core";
import { onTestFinished } from "vitest";

export const repository = fileURLToPath(new URL("../..", import.meta.url));

/** The path of a file under AO_DATA. Without it the calling test is skipped, and says so. */
export function dataFile(context, path) {
  const file = process.env.AO_DATA && join(process.env.AO_DATA, path);
  if (!file || !existsSync(file)) {
    console.warn(`Skipped "${context.task.name}": set AO_DATA to a folder that holds ${path}.`);
    context.skip();
  }
  return file;
}

export function randomVector(length, seed, Type = Float64Array) {
  return createRandom(seed).fillNormal(new Type(length));
}

/** ‖actual − expected‖ / ‖expected‖, or NaN if the lengths differ. */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) return NaN;
  let difference = 0;
  let size = 0;
  for (let i = 0; i < expected.length; i++) {
    difference += (actual[i] - expected[i]) ** 2;
    size += expected[i] ** 2;
  }
  return difference === 0 ? 0 : Math.sqrt(difference / size);
}

/** Runs an ES module against the built packages in a new Node process, and returns what it printed. */
export function runScript(source, { flags = [], cwd = repository } = {}) {
  const run = spawnSync(process.execPath, [...flags, "--input-type=module", "-e", source], {
    cwd,
    encoding: "utf8",
    timeout: 100_000,
  });
  if (run.status !== 0) throw new Error(`The script failed (${run.status ?? run.signal}):\n${run.stderr}`);
  return run.stdout;
}

/** Heap bytes that one call allocates once it is warm, to within half a byte. `setup` is module source that defines `call`. */
export function bytesPerCall(setup, calls = 2000) {
  const measure = `
    let least = Infinity;
    for (let round = 0; round < 16 && least >= ${calls} / 2; round++) {
      gc();
      const before = process.memoryUsage().heapUsed;
      for (let i = 0; i < ${calls}; i++) call();
      least = Math.min(least, process.memoryUsage().heapUsed - before);
    }
    console.log(least / ${calls});`;
  // A young generation this large is never collected during a round, so the heap's growth is all that was allocated.
  const flags = ["--expose-gc", "--min-semi-space-size=256", "--max-semi-space-size=256"];
  // Compiling in the foreground makes the warm-up independent of the machine's load.
  return Number(runScript(setup + measure, { flags: [...flags, "--no-concurrent-recompilation"] }));
}

/** A folder that holds these files until the calling test ends. Contents that are not text are written as JSON. */
export function temporaryFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "ao-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof content === "string" ? content : JSON.stringify(content));
  }
  return folder;
}
