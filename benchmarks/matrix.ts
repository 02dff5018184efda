// Times `ao matrix` for Keck's KAPA as a user would run it, from the process's start to its exit, beside the Cholesky
// solve alone in SciPy. Then times the rows of HARMONI's matrix.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { presetSystem, subapertureMask } from "@ao/optics";
import { controlMatrix } from "@ao/tomography";
import { runPeer } from "./support/python.js";
import { median, round, timeCalls } from "./support/timing.js";

const THREADS = 2;
const ROUNDS = 3;
const BIN = fileURLToPath(new URL("../packages/cli/bin/ao.js", import.meta.url));
const REPORT_USAGE = `data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))`;
const TURNS = [0.02, -0.03, 0.05, -0.01];

const kapa = presetSystem("kapa");

/** The preset in pyTomoAO's keys. JSON is also YAML. */
function pyTomoAoFile(rotations: number[], nFitSrc: number): object {
  const { telescope, atmosphere } = kapa;
  const { layers = [] } = atmosphere;
  const mask = subapertureMask(20, telescope.obscuration).data;
  return {
    atmosphere_parameters: {
      nLayer: layers.length,
      zenithAngleInDeg: telescope.zenithDeg,
      altitude: layers.map(({ altitude }) => altitude / 1000),
      L0: atmosphere.outerScale,
      r0: atmosphere.r0,
      fractionnalR0: layers.map(({ fraction }) => fraction),
      wavelength: 500e-9,
      windDirection: layers.map(() => 0),
      windSpeed: layers.map(() => 0),
    },
    lgs_asterism: { radiusAst: 7.6, LGSwavelength: 589e-9, baseLGSHeight: 90_000, nLGS: 4 },
    lgs_wfs_parameters: {
      D: telescope.diameter,
      nLenslet: 20,
      validLLMap: Array.from({ length: 20 }, (_, row) => Array.from(mask.subarray(20 * row, 20 * (row + 1)))),
      wfsLensletsRotation: rotations,
    },
    tomography_parameters: { fovOptimization: nFitSrc > 1 ? 85 : 0, nFitSrc },
  };
}

function runCommand(folder: string, flags: string[]) {
  const line = ["--import", REPORT_USAGE, BIN, "matrix", "in.yaml", "-o", "out.npy", "--json", ...flags];
  const start = performance.now();
  const run = spawnSync(process.execPath, [...line, "--threads", String(THREADS)], { cwd: folder, encoding: "utf8" });
  const ms = performance.now() - start;
  if (run.status !== 0) throw new Error(`ao matrix failed.\n${run.stderr}`);
  const usage = JSON.parse(run.stderr.slice(run.stderr.lastIndexOf("{"))) as NodeJS.ResourceUsage;
  const { shape } = JSON.parse(run.stdout) as { shape: number[] };
  return { ms, shape, cpuMs: (usage.userCPUTime + usage.systemCPUTime) / 1000, megabytes: (usage.maxRSS * 1024) / 1e6 };
}

function measure(folder: string, file: object, flags: string[]) {
  writeFileSync(join(folder, "in.yaml"), JSON.stringify(file));
  const runs = Array.from({ length: ROUNDS }, () => runCommand(folder, flags));
  const [rows, slopes] = runs[0].shape;
  const peer = runPeer<{ library: string; ms: number }>("cholesky_solve.py", [slopes, rows, ROUNDS], THREADS);
  const ms = Math.min(...runs.map((run) => run.ms));
  return {
    shape: `${rows} x ${slopes}`,
    "command, s": round(ms / 1000),
    "CPU, s": round(Math.min(...runs.map(({ cpuMs }) => cpuMs)) / 1000),
    "peak MB": round(Math.max(...runs.map(({ megabytes }) => megabytes))),
    "SciPy's solve, s": round(peer.ms / 1000),
    ratio: round(ms / peer.ms),
    peer: peer.library,
  };
}

const folder = mkdtempSync(join(tmpdir(), "ao-matrix-"));
try {
  const compat = ["--compat", "pytomoao"];
  const sensors = kapa.sensors.map((sensor, k) => ({ ...sensor, rotationDeg: ((TURNS[k] ?? 0) * 180) / Math.PI }));
  console.log(`KAPA on ${THREADS} threads, the best of ${ROUNDS} runs`);
  console.table({
    "--compat pytomoao": measure(folder, pyTomoAoFile([0, 0, 0, 0], 1), compat),
    "  turned sensors": measure(folder, pyTomoAoFile(TURNS, 1), compat),
    "  7 x 7 targets": measure(folder, pyTomoAoFile([0, 0, 0, 0], 7), compat),
    "control matrix": measure(folder, kapa, []),
    "  turned lasers": measure(folder, { ...kapa, sensors }, []),
  });
} finally {
  rmSync(folder, { recursive: true });
}

const start = performance.now();
const harmoni = controlMatrix(presetSystem("harmoni"), { threads: THREADS });
const setupMs = performance.now() - start;
const [rows, slopes] = harmoni.shape;
const row = new Float32Array(slopes);
const rowMs = median(timeCalls((k) => harmoni.readRow((211 * k) % rows, row), 21));
console.log(
  `HARMONI, ${rows} x ${slopes} by ${harmoni.method}: set-up ${round(setupMs / 1000)} s, a row ${round(rowMs)} ms`,
);
console.log(`  so about ${round((setupMs + rows * rowMs) / 60_000)} minutes for them all`);
