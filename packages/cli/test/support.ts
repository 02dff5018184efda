// Runs the built command: in this process, or through its bin where a test needs a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { decodeArray, encodeArray, formatOf } from "@ao/io";
import { expect, vi } from "vitest";
import { repository, temporaryFolder } from "../../../tooling/test/helpers.js";

export const BIN = join(repository, "packages/cli/bin/ao.js");
export const ARCSEC = Math.PI / 648_000;
export const RECONSTRUCT = "reconstruct system.yaml slopes.npy -o out.npy";
/** The flags of a rough estimate, for tests of reading and writing. */
export const ROUGHLY = "--method completion --oversampling 1 --tolerance 0.01";

const LOPSIDED = join(repository, "packages/tomography/test/fixtures/lopsided");

/** A line is a list of arguments, or text to split at spaces. */
const argumentsOf = (line) => (Array.isArray(line) ? line : line.split(" "));

export function start(cwd, line, { flags = [], env = {} } = {}) {
  const child = spawn(process.execPath, [...flags, BIN, ...argumentsOf(line)], {
    cwd,
    env: { ...process.env, ...env },
  });
  const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  return { child, result: ended.then(([stdout, stderr, [status, signal]]) => ({ stdout, stderr, status, signal })) };
}

export const bin = (cwd, line, options) => start(cwd, line, options).result;

const nativeImport = createRequire(import.meta.url)("./native-import.cjs");
const ENTRY = new URL("../dist/index.js", import.meta.url);
let runs = 0;

/** Runs in this process, whose folder and streams it borrows: await each call before the next. */
export async function ao(cwd, line) {
  const printed = { stdout: "", stderr: "" };
  const spies = Object.keys(printed).flatMap((name) => [
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((printed[name] += text))),
    vi.spyOn(process[name], "on").mockReturnThis(),
  ]);
  const [home, argv] = [process.cwd(), process.argv];
  process.argv = [process.execPath, BIN, ...argumentsOf(line)];
  process.chdir(cwd);
  try {
    // A new query runs the entry again, while all that it imports stays loaded.
    await nativeImport(`${ENTRY}?${runs++}`);
    return { ...printed, status: process.exitCode };
  } finally {
    [process.argv, process.exitCode] = [argv, undefined];
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}

export const contents = (folder) =>
  readdirSync(folder, { withFileTypes: true }).map((entry) => [
    entry.name,
    entry.isFile() && readFileSync(join(folder, entry.name), "base64"),
  ]);

/** One sentence, and the folder as it was. */
export async function expectFailure(folder, line, status, cause) {
  const before = contents(folder);
  const result = await ao(folder, line);
  expect(result.stderr).toMatch(/^ao: [^\n]*[.?]\n$/);
  expect(result.stderr).toMatch(cause);
  expect([result.status, result.stdout]).toEqual([status, ""]);
  expect(contents(folder)).toEqual(before);
}

/** The JSON summary of a run that must succeed. */
export async function succeed(cwd, line) {
  const { status, stdout, stderr } = await ao(cwd, [...argumentsOf(line), "--json"]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

export const load = (...path) => decodeArray(readFileSync(join(...path)));

export function save(folder, name, array, options = {}) {
  writeFileSync(join(folder, name), encodeArray(array, { format: formatOf(name), ...options }));
}

/** A folder with a copy of the lopsided case: 8 frames of four 13x13 laser sensors, and their exact estimate. */
export function lopsidedFolder(files) {
  const folder = temporaryFolder(files);
  cpSync(LOPSIDED, folder, { recursive: true });
  return folder;
}

export const lopsided = {
  slopes: load(LOPSIDED, "slopes.npy"),
  mask: load(LOPSIDED, "mask.npy"),
  expected: load(LOPSIDED, "expected.npy"),
  system: readFileSync(join(LOPSIDED, "system.yaml"), "utf8"),
  errorNm: JSON.parse(readFileSync(join(LOPSIDED, "facts.json"), "utf8")).analyticErrorNm,
};

export const mapped = ({ data, shape }, change) => ({ data: data.map(change), shape });

/** An array whose values come from their indices. */
export function build(shape, valueAt) {
  const length = shape.reduce((a, b) => a * b, 1);
  const data = Float64Array.from({ length }, (_, flat) => {
    const index = [];
    for (let axis = shape.length - 1, rest = flat; axis >= 0; rest = Math.floor(rest / shape[axis--])) {
      index[axis] = rest % shape[axis];
    }
    return valueAt(...index);
  });
  return { data, shape };
}

export const at = ({ data, shape }, ...index) => data[index.reduce((flat, i, axis) => flat * shape[axis] + i, 0)];

/** The rms of a − b where a is not zero, which is inside the pupil. */
export function distanceNm(a, b) {
  let squares = 0;
  let count = 0;
  a.forEach((value, i) => {
    if (value === 0) return;
    squares += (value - (b?.[i] ?? 0)) ** 2;
    count++;
  });
  return 1e9 * Math.sqrt(squares / count);
}

/** The lopsided slopes, over and over. */
export function saveRepeated(folder, name, frames) {
  const { data, shape } = lopsided.slopes;
  const long = new Float32Array((data.length / shape[0]) * frames);
  for (let start = 0; start < long.length; start += data.length) long.set(data, start);
  save(folder, name, { data: long, shape: [frames, ...shape.slice(1)] }, { dtype: "float32" });
}
