// Installs the project outside the checkout in both documented ways, and uses it as a newcomer would.
// The tarballs hold the present build, and the git install the last commit. Usage: check-install.ts [tarballs] [git]
import assert from "node:assert/strict";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { npm, run } from "./workspace.js";

const FIXTURE = "packages/tomography/test/fixtures/lopsided";
/** The distance allowed from the exact estimate, as a fraction of that estimate's own error. */
const TOLERANCE = 0.1;

const PUMPING_TEST = `model: transient-hydraulic
field: uniform
wells: [{ name: P, x: 0, y: 0 }, { name: H30, x: 30, y: 0 }]
tests: [{ pump: P, rate: 0.002, data: drawdown.csv }]
`;
/** Theis's solution for T = 1e-3 m²/s and S = 1e-4, from SciPy's exponential integral. */
const DRAWDOWNS = "well,time_s,drawdown_m\nH30,100,0.17943\nH30,1000,0.51557\nH30,10000,0.87883\n";

interface Route {
  /** The name that the umbrella is imported by. */
  umbrella: string;
  /** What to give `npm install`. */
  sources(folder: string): string[];
}

const ROUTES: Record<string, Route> = {
  tarballs: {
    umbrella: "@ao/toolkit",
    sources(folder) {
      npm(["pack", "--workspaces", "--pack-destination", folder]);
      return readdirSync(folder).map((file) => `./${file}`);
    },
  },
  git: {
    umbrella: "ao",
    sources: () => [`git+${pathToFileURL(".").href.replace(/\/$/, "")}#${run("git", ["rev-parse", "HEAD"]).trim()}`],
  },
};

// npm puts the checkout's programs on the path, where they would stand in for any that an install lacks.
const path = (process.env.PATH ?? "").split(delimiter).filter((entry) => !entry.startsWith(resolve(".") + sep));
const env = { ...process.env, PATH: path.join(delimiter) };

/** Read without @ao/io, so that a fault shared by its reader and writer cannot cancel. */
function readFloats(file: string): { shape?: string; values: Float32Array | Float64Array } {
  const bytes = readFileSync(file);
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.toString("latin1", 10, start);
  assert.match(header, /'<f[48]', 'fortran_order': False/, `${file} does not hold row-major floats.`);
  const { buffer } = new Uint8Array(bytes.subarray(start));
  const values = header.includes("<f4") ? new Float32Array(buffer) : new Float64Array(buffer);
  return { shape: /\(.*\)/.exec(header)?.[0], values };
}

function checkImports(cwd: string, umbrella: string): void {
  const loaders = { module: `await import("${umbrella}")`, commonjs: `require("${umbrella}")` };
  const [imported, required] = Object.entries(loaders).map(([type, loader]) => {
    const source = `console.log(Object.keys(${loader}).sort().join(" "))`;
    return run(process.execPath, [`--input-type=${type}`, "-e", source], { cwd, env });
  });
  assert.match(imported, /\bcreateTomography\b/);
  assert.equal(required, imported, "import and require give different names.");
}

/** The figures that the installed command prints. */
function figuresOf(cwd: string, line: string): Record<string, number> {
  const printed = run(join(cwd, "node_modules/.bin/ao"), [...line.split(" "), "--json"], { cwd, env });
  return JSON.parse(printed) as Record<string, number>;
}

function checkInversion(cwd: string): string {
  writeFileSync(join(cwd, "problem.yaml"), PUMPING_TEST);
  writeFileSync(join(cwd, "drawdown.csv"), DRAWDOWNS);
  const { transmissivity, storativity } = figuresOf(cwd, "invert problem.yaml -o result");
  const error = Math.max(Math.abs(transmissivity / 1e-3 - 1), Math.abs(storativity / 1e-4 - 1));
  const finding = `ao invert is ${(100 * error).toFixed(2)}% from Theis's T and S (1% allowed).`;
  assert(error <= 0.01, finding);
  return finding;
}

function checkAquiferDemo(cwd: string): string {
  const { mapError, trueSpread, coverage } = figuresOf(cwd, "demo aquifer");
  const finding = `ao demo aquifer is ${mapError} from a ln T that varies by ${trueSpread}, with a coverage of ${coverage}.`;
  assert(mapError < trueSpread / 2 && coverage >= 0.9, finding);
  return finding;
}

function checkCommand(cwd: string): string {
  cpSync(FIXTURE, cwd, { recursive: true });
  const summary = figuresOf(cwd, "reconstruct system.yaml slopes.npy -o out.npy");
  const [actual, expected] = ["out.npy", "expected.npy"].map((file) => readFloats(join(cwd, file)));
  assert.equal(actual.shape, expected.shape);
  assert.equal(summary.frames, parseInt(expected.shape?.slice(1) ?? ""));

  let squares = 0;
  expected.values.forEach((value, i) => (squares += (actual.values[i] - value) ** 2));
  // Points outside the pupil are zero, and must not dilute the mean.
  const distanceNm = 1e9 * Math.sqrt(squares / expected.values.filter((value) => value !== 0).length);
  const facts = JSON.parse(readFileSync(join(cwd, "facts.json"), "utf8")) as { analyticErrorNm: number };
  const allowedNm = TOLERANCE * facts.analyticErrorNm;
  const finding = `ao reconstruct is ${distanceNm.toFixed(1)} nm from the exact estimate (${allowedNm.toFixed(1)} allowed).`;
  assert(distanceNm <= allowedNm, finding);
  return finding;
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROUTES);
const scratch = mkdtempSync(join(tmpdir(), "ao-install-"));
try {
  for (const name of chosen) {
    assert(name in ROUTES, `There is no route ${JSON.stringify(name)}, expected tarballs or git.`);
    const cwd = join(scratch, name);
    mkdirSync(cwd);
    const sources = ROUTES[name].sources(cwd);
    writeFileSync(join(cwd, "package.json"), '{ "private": true }');
    npm(["install", "--no-audit", ...sources], { cwd, env });
    checkImports(cwd, ROUTES[name].umbrella);
    console.log(`From ${name}: import and require work, and ${checkCommand(cwd)}`);
    console.log(`  ${checkInversion(cwd)}`);
    // It takes many seconds, and the routes differ in nothing that it adds.
    if (name === chosen[0]) console.log(`  ${checkAquiferDemo(cwd)}`);
  }
} finally {
  rmSync(scratch, { recursive: true });
}
