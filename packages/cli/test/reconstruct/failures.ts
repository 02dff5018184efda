import { spawnSync } from "node:child_process";
import {
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import {
  ao,
  BIN,
  build,
  contents,
  expectFailure,
  load,
  lopsided,
  lopsidedFolder,
  mapped,
  RECONSTRUCT,
  ROUGHLY,
  save,
  saveRepeated,
  start,
  succeed,
} from "../support.js";

const isWindows = process.platform === "win32";

describe("exit status 2", () => {
  test.each([
    ["--metod dense", "did you mean --method?"],
    ["--method fast", '--method is "fast", expected one of'],
    ["--max-iterations 1.5", "--max-iterations is 1.5, expected a whole number"],
    ["--threads 0", "--threads is 0"],
    ["--slope-unit pixels", '--slope-unit is "pixels"'],
    ["--plot out.jpg", "ends in .png"],
    ["--plot nowhere/out.png", "nowhere/out.png cannot be written"],
    ["-o out.mtx", "cannot hold the output's four axes"],
    ["--hdu 1 --variable s", "cannot be used with"],
    ["-o out.h5", "out.h5 has no extension of an array format"],
    ["-o ", "--output is empty"],
    ["-o slopes.npy", "slopes.npy is also an input"],
    ["-o ./mask.npy", "mask.npy is also an input"],
    ["slopes.npy", "2 files of slopes, expected one, or one for each of the 4 sensors"],
  ])("for %s", (more, cause) => expectFailure(lopsidedFolder(), `${RECONSTRUCT} ${more}`, 2, cause));

  test.each([
    ["reconstruct system.yaml slopes.npy", "--output"],
    ["reconstruct slopes.npy system.yaml -o out.npy", "the system file before the slopes"],
    ["reconstruct system.yaml lost.npy -o out.npy", "lost.npy cannot be read"],
  ])("for ao %s", (line, cause) => expectFailure(lopsidedFolder(), line, 2, cause));

  test.each([
    ["outerScale", "outerscale", /bad\.yaml.*outerscale.*outerScale/],
    ["r0: 0.12", "r0: -0.12", /bad\.yaml.*atmosphere\.r0 is -0\.12/],
  ])("for a system with %s turned into %s", (good, bad, cause) => {
    const folder = lopsidedFolder({ "bad.yaml": lopsided.system.replace(good, bad) });
    return expectFailure(folder, "reconstruct bad.yaml slopes.npy -o out.npy", 2, cause);
  });

  test.each([
    [[8, 959], "has shape (8, 959), expected (frames, 4, 2, 13, 13), (frames, 960) or (frames, 1352).\n"],
    [[960, 8], "it would fit with --frames-last."],
    [[4, 13, 13, 2, 8], "it would fit with --xy-last and with --frames-last."],
    [[8, 2, 13, 13], "give a file for each of the 4"],
    [[0, 960], "at least one frame"],
  ])("for slopes of shape %j", (shape, cause) => {
    const folder = lopsidedFolder();
    save(
      folder,
      "slopes.npy",
      build(shape, () => 1e-6),
    );
    return expectFailure(folder, RECONSTRUCT, 2, cause);
  });

  test("for complex slopes", () => {
    const folder = lopsidedFolder();
    save(folder, "slopes.npy", { data: new Float64Array(1920), shape: [960], complex: true });
    return expectFailure(folder, RECONSTRUCT, 2, "slopes.npy holds complex numbers");
  });

  test("for a truncated file", () => {
    const folder = lopsidedFolder();
    truncateSync(join(folder, "slopes.npy"), 30_000);
    return expectFailure(folder, RECONSTRUCT, 2, "slopes.npy is truncated");
  });

  test("for an impossible slope in a late frame, which leaves the old output", () => {
    const folder = lopsidedFolder({ "out.npy": "old", "out.png": "old" });
    save(
      folder,
      "slopes.npy",
      mapped(lopsided.slopes, (slope, i) => (i >= 6 * 1352 ? 1e30 : slope)),
    );
    return expectFailure(folder, `${RECONSTRUCT} ${ROUGHLY} --plot out.png`, 2, /Frame 6 of slopes\.npy .*1e\+30/);
  });
});

test("exit status 3 for a frame that does not converge", () =>
  expectFailure(
    lopsidedFolder(),
    `${RECONSTRUCT} --method completion --max-iterations 2`,
    3,
    /Frame 0 .* did not converge/,
  ));

test.skipIf(isWindows)("exit status 1 for an output that cannot grow", () => {
  const folder = lopsidedFolder({ "out.npy": "old" });
  const before = contents(folder);
  const command = [
    "-c",
    'ulimit -f 4; exec "$@"',
    "sh",
    process.execPath,
    BIN,
    ...`${RECONSTRUCT} ${ROUGHLY}`.split(" "),
  ];
  const { status, stderr } = spawnSync("sh", command, { cwd: folder, encoding: "utf8" });
  expect(stderr).toMatch(/^ao: out\.npy cannot be written: .*\n$/);
  expect(status).toBe(1);
  expect(contents(folder)).toEqual(before);
});

test("a failure is JSON under --json, has a trace under --debug, and cannot command a terminal", async () => {
  const name = "a\u001b[2J\n\u009b\u202eb.npy";
  const args = ["reconstruct", "system.yaml", name, "-o", "out.npy", "--json", "--debug"];
  const { stdout, stderr } = await ao(lopsidedFolder(), args);
  expect(JSON.parse(stdout)).toEqual({ version: 1, error: { code: "input", message: expect.stringContaining(name) } });
  expect(stderr).toMatch(/^ao: a\\u001b\[2J\\u000a\\u009b\\u202eb\.npy cannot be read.*\n +at /s);
  expect((stdout + stderr).replaceAll("\n", "")).toMatch(/^[ -~]+$/);
});

describe.skipIf(isWindows)("an old output", () => {
  test.each(["SIGINT", "SIGTERM"])("survives %s, which leaves no file behind", async (signal) => {
    const folder = lopsidedFolder({ "out.npy": "old" });
    saveRepeated(folder, "slopes.npy", 4000);
    const before = readdirSync(folder);
    const { child, result } = start(folder, `${RECONSTRUCT} ${ROUGHLY} --iterations 20 --plot out.png`);
    onTestFinished(() => void child.kill("SIGKILL"));
    const isDraft = (name) => !before.includes(name) && statSync(join(folder, name)).size > 0;
    await vi.waitFor(() => expect(readdirSync(folder).some(isDraft)).toBe(true), { timeout: 60_000 });
    child.kill(signal);
    expect(await result).toEqual({ signal, status: null, stdout: "", stderr: "" });
    expect(readdirSync(folder)).toEqual(before);
    expect(readFileSync(join(folder, "out.npy"), "utf8")).toBe("old");
  });

  test("is replaced through its link, and stays private", async () => {
    const folder = lopsidedFolder();
    mkdirSync(join(folder, "store"));
    writeFileSync(join(folder, "store/real.npy"), "old", { mode: 0o600 });
    symlinkSync("store/real.npy", join(folder, "out.npy"));
    await succeed(folder, `${RECONSTRUCT} ${ROUGHLY}`);
    expect(lstatSync(join(folder, "out.npy")).isSymbolicLink()).toBe(true);
    expect(load(folder, "store/real.npy").shape).toEqual([8, 1, 14, 14]);
    expect(statSync(join(folder, "store/real.npy")).mode & 0o777).toBe(0o600);
  });
});
