import { copyFileSync, existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { createInversion, loadProblem, models } from "@ao/toolkit";
import { expect, onTestFinished, test, vi } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { startProgress } from "../src/invert/progress.js";
import { clearProgress } from "../src/terminal.js";
import { ao, at, bin, expectFailure, load, start } from "./support.js";

const WELLS = [
  { name: "=1+1", x: 0, y: 0 },
  { name: "<b>a,b", x: 12, y: 0 },
  { name: "../x", x: 3, y: 7 },
];
const TIMES = [30, 100, 300];

/** Each piezometer sees a transmissivity of its own, so that there is a misfit. */
function readingsOf({ name, x, y }, transmissivity) {
  const drawdowns = models.wellDrawdown({ transmissivity, storativity: 1e-3 }, 0.002, Math.hypot(x, y), TIMES);
  return TIMES.map((time, k) => ({ well: name, time, drawdown: drawdowns[k] }));
}

const PROBLEM = {
  model: "transient-hydraulic",
  field: "uniform",
  wells: WELLS,
  tests: [{ pump: "=1+1", rate: 0.002, data: [...readingsOf(WELLS[1], 1e-3), ...readingsOf(WELLS[2], 1.3e-3)] }],
};
const INVERT = "invert problem.json -o . --threads 1 --json --plot copy.png";
const CHECKPOINT = "ao-invert.checkpoint";
const POLLING = { timeout: 100_000, interval: 5 };

/** Sends a signal as soon as `isDue` holds for the process. */
async function interrupt(folder, signal, isDue) {
  const { child, result } = start(folder, INVERT);
  onTestFinished(() => void child.kill("SIGKILL"));
  await vi.waitUntil(() => isDue(child), POLLING);
  child.kill(signal);
  return result;
}

test.skipIf(process.platform === "win32")(
  "an inversion outlives a bad checkpoint, its limit, a kill and Ctrl-C, and ends as an unbroken one does",
  async () => {
    const files = { "problem.json": PROBLEM, "map.png": "mine" };
    const first = temporaryFolder({ ...files, [CHECKPOINT]: "rubbish" });
    const limiting = bin(first, `${INVERT} --max-iterations 1`);
    const unbroken = createInversion(await loadProblem(join(first, "problem.json")), { threads: 1 }).run();
    await vi.waitUntil(() => statSync(join(first, CHECKPOINT)).size > "rubbish".length, POLLING);

    // The others go on from its checkpoint elsewhere, while it draws.
    const folder = temporaryFolder(files);
    const [checkpoint, lock] = [CHECKPOINT, ".ao-invert.lock"].map((name) => join(folder, name));
    const text = (name) => readFileSync(join(folder, name), "utf8");
    copyFileSync(join(first, CHECKPOINT), checkpoint);
    const kept = [CHECKPOINT, "map.png", "problem.json"];

    const savedAt = statSync(checkpoint).mtimeMs;
    const killed = await interrupt(folder, "SIGKILL", () => statSync(checkpoint).mtimeMs !== savedAt);
    expect([killed.signal, existsSync(lock)]).toEqual(["SIGKILL", true]);

    const isHeldBy = ({ pid }) => existsSync(lock) && text(".ao-invert.lock").startsWith(`${pid}\n`);
    const stopped = await interrupt(folder, "SIGINT", isHeldBy);
    expect(stopped).toMatchObject({ signal: "SIGINT", stdout: "" });
    expect(stopped.stderr).toMatch(/ao: Stopped.*; run the same command to resume\.\n$/);
    expect(readdirSync(folder)).toEqual(kept);

    const [limited, { status, stdout, stderr }] = await Promise.all([limiting, bin(folder, INVERT)]);
    expect(limited.stderr).toMatch(/^ao: warning: ao-invert.checkpoint is damaged .* starts afresh\.\n/);
    expect([limited.status, JSON.parse(limited.stdout)]).toMatchObject([
      3,
      {
        status: "max-iterations",
        iterations: 1,
        resumed: false,
        output: "unconverged",
        error: { code: "convergence" },
      },
    ]);
    expect(readdirSync(first)).toEqual([...kept, "unconverged"]);

    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/^ao: note: Resumed after iteration \d+/);
    const { transmissivity, storativity, rmse, iterations } = unbroken;
    const summary = JSON.parse(stdout);
    const shared = { version: 1, status: "converged", transmissivity, storativity, rmse, iterations, resumed: true };
    expect([summary, JSON.parse(text("summary.json"))]).toMatchObject([shared, shared]);
    expect(summary.resumedFrom).toBeGreaterThan(1);
    expect(readdirSync(folder)).toEqual([...summary.files, "copy.png", "map.png", "problem.json"].sort());
    expect([text("map.png"), text("copy.png")]).toEqual(["mine", text("estimate_map.png")]);

    expect(at(load(folder, "lnT_estimate.npy"), 3, 5)).toBeCloseTo(Math.log(transmissivity), 12);
    const { observed, fitted } = unbroken.curves.find(({ well }) => well === "<b>a,b");
    expect(text("fitted_curves.csv")).toContain(`\n1,'=1+1,"<b>a,b",30,${observed[0]},${fitted[0]}\n`);
  },
);

test.each([
  ["invert problem.json", "--output"],
  ["invert problem.json -o out --max-iterations 0", "--max-iterations is 0, expected a whole number of at least 1"],
  ["invert drawdown.csv -o out", "drawdown.csv is not a problem file"],
  ["demo river", "telescope, aquifer"],
])("ao %s is refused", (line, cause) => expectFailure(temporaryFolder({ "problem.json": PROBLEM }), line, 2, cause));

test("a bad problem is one sentence, and leaves no folder", async () => {
  const folder = temporaryFolder({ "problem.json": { ...PROBLEM, tests: [{ ...PROBLEM.tests[0], pump: "Q" }] } });
  const { status, stdout, stderr } = await ao(folder, "invert problem.json -o new/out --json");
  expect(stderr).toMatch(/^ao: problem\.json.*"Q"[^\n]*\n$/);
  expect([status, JSON.parse(stdout).error.code, readdirSync(folder)]).toEqual([2, "input", ["problem.json"]]);
});

test.each([
  { isTTY: true, shown: ["0:00  Reading…", "0:00  Iteration 1", "0:01  Iteration 1"] },
  { isTTY: false, shown: [] },
])("progress and its clock show on a terminal only: $isTTY", ({ isTTY, shown }) => {
  const lines = [];
  const stderr = { isTTY, write: (line) => lines.push(line.replace("\r\x1b[K", "")) };
  const spy = vi.spyOn(process, "stderr", "get").mockReturnValue(stderr);
  vi.stubEnv("TERM", "xterm");
  vi.useFakeTimers();
  try {
    const progress = startProgress("Reading…");
    progress.show("Iteration 1");
    vi.advanceTimersByTime(1500);
    progress.stop();
    vi.advanceTimersByTime(5000);
    clearProgress();
  } finally {
    vi.useRealTimers();
    vi.unstubAllEnvs();
    spy.mockRestore();
  }
  expect(lines.filter(Boolean)).toEqual(shown);
});
