import { fileURLToPath } from "node:url";
import { ResourceError } from "@ao/core";
import { expect, test } from "vitest";
import { assemble } from "../../../tooling/assemble.js";
import { availableThreads, hasSimd } from "../src/index.js";
import { instantiate } from "../src/internal.js";

const binary = assemble(fileURLToPath(new URL("assembly/index.ts", import.meta.url)));

/** Runs jobs until a worker has taken part, and returns how many it ran. */
function runUntilWorkerJoins(kernels, pointer, tasks) {
  const records = kernels.view(Int32Array, pointer, 2 * tasks);
  for (let jobs = 1; jobs < 1e6; jobs++) {
    kernels.exports.runTally(pointer, tasks);
    if (records.some((thread, i) => i % 2 === 1 && thread > 0)) return jobs;
  }
  throw new Error("No worker ever took a task.");
}

test("Node has SIMD and threads", () => {
  expect(hasSimd()).toBe(true);
  expect(availableThreads()).toBeGreaterThanOrEqual(1);
});

test.each([2, 5])("each task of each job runs exactly once on %i threads", (threads) => {
  const tasks = 1001;
  const kernels = instantiate(binary, { threads });
  const pointer = kernels.exports.allocate(8 * tasks);
  const jobs = runUntilWorkerJoins(kernels, pointer, tasks);
  for (let job = 0; job < 2000; job++) kernels.exports.runTally(pointer, tasks);
  const counts = kernels.view(Int32Array, pointer, 2 * tasks).filter((_, i) => i % 2 === 0);
  expect(new Set(counts)).toEqual(new Set([jobs + 2000]));
});

test("a worker that retired is started again", async () => {
  const kernels = instantiate(binary, { threads: 2 });
  const pointer = kernels.exports.allocate(8 * 500);
  runUntilWorkerJoins(kernels, pointer, 500);
  const workerAlive = kernels.view(Int32Array, 512 + 4, 1);
  await expect.poll(() => Atomics.load(workerAlive, 0), { timeout: 60_000 }).toBe(0);
  expect(runUntilWorkerJoins(kernels, pointer, 500)).toBeGreaterThan(0);
});

test("a crash on a worker reaches the caller", () => {
  const { exports } = instantiate(binary, { threads: 2 });
  expect(() => {
    for (let job = 0; job < 1e6; job++) exports.runCrash(1000);
  }).toThrow("crashed on a worker");
});

test("one thread uses ordinary memory", () => {
  const kernels = instantiate(binary);
  const pointer = kernels.upload(Int32Array, [5, 9, 7, 9]);
  kernels.exports.runTally(pointer, 2);
  const records = kernels.view(Int32Array, pointer, 4);
  expect([...records]).toEqual([6, 0, 8, 0]);
  expect(records.buffer).toBeInstanceOf(ArrayBuffer);
});

test("released memory comes back zeroed and aligned", () => {
  const kernels = instantiate(binary);
  const top = kernels.exports.mark();
  const pointer = kernels.upload(Float64Array, new Float64Array(100_000).fill(3));
  kernels.exports.release(top);
  expect(kernels.exports.allocate(800_000)).toBe(pointer);
  expect(pointer % 64).toBe(0);
  expect(kernels.view(Float64Array, pointer, 100_000).every((value) => value === 0)).toBe(true);
});

test("a request beyond 4 GiB is refused, not wrapped", () => {
  const { exports } = instantiate(binary);
  expect(() => exports.allocate(2 ** 32 + 64)).toThrow(ResourceError);
  expect(() => instantiate(binary, { threads: 0 })).toThrow("threads is 0");
});
