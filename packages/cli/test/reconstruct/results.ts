import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeVariables } from "@ao/io";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import {
  ao,
  ARCSEC,
  at,
  bin,
  build,
  distanceNm,
  expectFailure,
  load,
  lopsided,
  lopsidedFolder,
  mapped,
  RECONSTRUCT,
  ROUGHLY,
  save,
  saveRepeated,
  succeed,
} from "../support.js";

const { slopes, mask, expected } = lopsided;

const QUICK = `${RECONSTRUCT} ${ROUGHLY}`;

let usual;

/** The same estimate as from the slopes in their usual form, which is near the exact one. */
async function expectUsual(folder, name = "out.npy") {
  if (!usual) {
    const own = lopsidedFolder();
    await succeed(own, QUICK);
    usual = load(own, "out.npy");
    expect(distanceNm(usual.data, expected.data)).toBeLessThan(0.5 * lopsided.errorNm);
  }
  expect(relativeError(load(folder, name).data, usual.data)).toBeLessThan(1e-4);
}

describe("the result", () => {
  test("is near the exact estimate, and --json describes it", async () => {
    const folder = lopsidedFolder();
    const { status, stdout, stderr } = await ao(folder, `${RECONSTRUCT} --method completion --json`);
    expect([status, stderr]).toEqual([0, ""]);
    const out = load(folder, "out.npy");
    expect(out.shape).toEqual([8, 1, 14, 14]);
    expect(distanceNm(out.data, expected.data)).toBeLessThan(0.1 * lopsided.errorNm);
    expect(out.data.map((value) => +(value === 0))).toEqual(expected.data.map((value) => +(value === 0)));
    const number = expect.any(Number);
    expect(JSON.parse(stdout)).toEqual({
      version: 1,
      frames: 8,
      method: "completion",
      threads: 1,
      slopes: 960,
      droppedSlopes: 0,
      emptyFrames: 0,
      iterations: { first: number, mean: number, max: number },
      maxResidual: number,
      setupMs: number,
      firstFrameMs: number,
      frameMs: { median: number, p99: number },
      outputShape: [8, 1, 14, 14],
      removedModes: ["piston", "tip", "tilt", "focus"],
      notes: [],
      warnings: [],
      output: "out.npy",
    });
  });

  test("is FITS with its unit, or CSV with a frame a line, as the extension says", async () => {
    const folder = lopsidedFolder();
    const { stdout } = await ao(folder, `${QUICK} -o out.fits`);
    expect(stdout).toMatch(/^Reconstructed 8 frames of 960 slopes\.\n.*out\.fits: \(8, 1, 14, 14\), in metres/s);
    expect(readFileSync(join(folder, "out.fits"), "latin1")).toMatch(/^SIMPLE .*BUNIT {3}= 'm *'.*PITCH {3}= +0\.5/s);
    await expectUsual(folder, "out.fits");
    await succeed(folder, `${QUICK} -o out.csv`);
    expect(load(folder, "out.csv").shape).toEqual([8, 196]);
    await expectUsual(folder, "out.csv");
  });

  test("holds no more memory for 5,000 frames than for 200", async () => {
    // Live bytes, at every 36th write of 64 kB. The resident size would depend on when garbage is collected.
    const probe = `
      let most = 0;
      function sample() {
        gc();
        gc();
        const { heapUsed, arrayBuffers } = process.memoryUsage();
        most = Math.max(most, heapUsed + arrayBuffers);
      }
      const fs = require("node:fs");
      const { writeFileSync } = fs;
      let writes = 0;
      fs.writeFileSync = (...args) => (writes++ % 36 === 3 && sample(), writeFileSync(...args));
      require("node:module").syncBuiltinESMExports();
      process.on("exit", () => console.error(most));`;
    const folder = lopsidedFolder({ "probe.cjs": probe });
    async function megabytes(frames) {
      saveRepeated(folder, "slopes.npy", frames);
      const flags = ["--expose-gc", "--require", "./probe.cjs"];
      const { status, stderr } = await bin(folder, `${QUICK} --iterations 1`, { flags });
      expect([status, Number(stderr) > 1e6]).toEqual([0, true]);
      return Number(stderr) / 1e6;
    }
    const short = await megabytes(200);
    // The longer run reads 27 MB and writes 8 MB.
    expect((await megabytes(5000)) - short).toBeLessThan(4);
  });
});

describe("the reconstructor's flags", () => {
  test("override the system file", async () => {
    const folder = lopsidedFolder({ "own.yaml": `${lopsided.system}reconstructor: { method: dense, iterations: 9 }` });
    const line = "reconstruct own.yaml slopes.npy -o out.npy --method completion --iterations 3 --threads 2";
    const { method, threads, iterations } = await succeed(folder, line);
    expect([method, threads]).toEqual(["completion", 2]);
    expect(iterations.mean / ((iterations.first + 7 * 3) / 8)).toBeCloseTo(1, 1);
  });

  test("each change the estimate", async () => {
    const folder = lopsidedFolder();
    const changes = ["--solver minres", "--solver cg", "--oversampling 2", "--gradient fried", "--tolerance 1e-5"];
    save(folder, "slopes.npy", { data: slopes.data.subarray(0, 1352), shape: slopes.shape.slice(1) });
    const run = (change, i) =>
      succeed(folder, `${RECONSTRUCT} --method toeplitz --oversampling 1 ${change} -o ${i}.npy`);
    const summaries = [];
    for (const [i, change] of changes.entries()) summaries.push(await run(change, i));
    const [usual, ...others] = changes.map((_, i) => load(folder, `${i}.npy`).data);
    for (const other of others) expect(distanceNm(other, usual)).toBeGreaterThan(0.01);
    expect(summaries.at(-1).maxResidual).toBeLessThanOrEqual(1e-5);
    expect(summaries.flatMap(({ warnings }) => warnings)).toEqual([]);
  });

  test("give the exact estimate with dense, and a warning for those it has no use for", async () => {
    const folder = lopsidedFolder();
    const { warnings } = await succeed(folder, `${RECONSTRUCT} --method dense --iterations 2 --solver cg`);
    expect(warnings).toEqual(["The dense method makes no use of --iterations or --solver."]);
    expect(relativeError(load(folder, "out.npy").data, expected.data)).toBeLessThan(2e-3);
  });
});

describe("slopes", () => {
  const valid = [...mask.data.keys()]
    .filter((cell) => mask.data[cell])
    .map((cell) => [Math.floor(cell / 13), cell % 13]);

  test("may be a CSV table in pixels: interleaved, column-major and with frames last", async () => {
    const folder = lopsidedFolder();
    const cells = valid.toSorted(([y1, x1], [y2, x2]) => x1 - x2 || y1 - y2);
    const table = build([4, 120, 2, 8], (sensor, k, axis, frame) => at(slopes, frame, sensor, axis, ...cells[k]));
    save(folder, "slopes.csv", { data: table.data.map((slope) => slope / (0.25 * ARCSEC)), shape: [960, 8] });
    const line = `reconstruct system.yaml slopes.csv -o out.npy --frames-last --slope-unit 0.25arcsec ${ROUGHLY}`;
    expect((await succeed(folder, `${line} --interleaved --column-major`)).warnings).toEqual([]);
    await expectUsual(folder);
    expect((await succeed(folder, line)).warnings).toEqual([
      "The slopes look more like a wavefront's with --interleaved and with --column-major; check their order.",
    ]);
  });

  test("may be in a file for each sensor, each in the unit of its header", async () => {
    const folder = lopsidedFolder();
    Object.entries({ arcsec: ARCSEC, mas: ARCSEC / 1000, rad: 1, urad: 1e-6 }).forEach(([BUNIT, unit], sensor) => {
      const own = build([8, 13, 13, 2], (frame, y, x, axis) => at(slopes, frame, sensor, axis, y, x) / unit);
      save(folder, `${sensor}.fits`, own, { header: { BUNIT } });
    });
    const { notes } = await succeed(
      folder,
      `reconstruct system.yaml 0.fits 1.fits 2.fits 3.fits -o out.npy --xy-last ${ROUGHLY}`,
    );
    expect(notes).toContain("1.fits is read in mas, as its BUNIT says.");
    await expectUsual(folder);
  });

  test("come from the HDU that --hdu names, in the unit of --slope-unit whatever the header says", async () => {
    const folder = lopsidedFolder();
    save(folder, "first.fits", { data: new Float64Array(3), shape: [3] });
    save(folder, "second.fits", slopes, { header: { EXTNAME: "SLOPES", BUNIT: "mas" } });
    const [first, second] = ["first.fits", "second.fits"].map((name) => readFileSync(join(folder, name)));
    second.write("XTENSION= 'IMAGE   '".padEnd(80));
    writeFileSync(join(folder, "both.fits"), Buffer.concat([first, second]));
    for (const hdu of ["1", "SLOPES"]) {
      await succeed(folder, `reconstruct system.yaml both.fits --hdu ${hdu} --slope-unit rad -o ${hdu}.npy ${ROUGHLY}`);
      await expectUsual(folder, `${hdu}.npy`);
    }
  });

  test.each(["npz", "mat"])("may be a variable of a %s file, as may the mask and the output", async (format) => {
    const folder = lopsidedFolder({ "own.yaml": lopsided.system.replaceAll("mask.npy", `mask.${format}`) });
    const files = { mask: { note: "pupil", mask }, run: { rate: build([1], () => 500), wfs: slopes } };
    for (const [name, variables] of Object.entries(files)) {
      writeFileSync(join(folder, `${name}.${format}`), encodeVariables(variables, { format, compress: true }));
    }
    rmSync(join(folder, "mask.npy"));
    const line = `reconstruct own.yaml run.${format} -o out.${format} ${ROUGHLY}`;
    await expectFailure(folder, line, 2, 'must be chosen from "rate", "wfs"');
    await succeed(folder, `${line} --variable wfs`);
    await expectUsual(folder, `out.${format}`);
  });

  test.each(["mas", "1000rad"])("get a warning if --slope-unit %s makes their size absurd", async (unit) => {
    const { status, stderr } = await ao(lopsidedFolder(), `${QUICK} --slope-unit ${unit}`);
    expect(status).toBe(0);
    expect(stderr).toMatch(/^ao: warning: The slopes have an rms of .*; check --slope-unit\.\n$/);
  });

  test("get no advice on their unit or order for one glitch", async () => {
    const folder = lopsidedFolder();
    save(folder, "slopes.npy", { ...slopes, data: slopes.data.with(3 * 13 + 6, 0.05) });
    expect((await succeed(folder, QUICK)).warnings).toEqual([]);
  });

  test("get a note if their header's unit is no angle", async () => {
    const folder = lopsidedFolder();
    save(folder, "slopes.fits", slopes, { header: { BUNIT: "pixel" } });
    const { notes } = await succeed(folder, `reconstruct system.yaml slopes.fits -o out.npy ${ROUGHLY}`);
    expect(notes.join()).toContain('read in radians, as its BUNIT "pixel" is no known angle');
  });

  test("get a warning if fixed iterations leave a frame far from solved", async () => {
    const { warnings } = await succeed(lopsidedFolder(), `${RECONSTRUCT} --method toeplitz --solver cg --iterations 1`);
    expect(warnings.join()).toContain("far from solved");
  });

  test("that are NaN count as never measured", async () => {
    const withoutLast = lopsided.system.replace(/- subapertures: 13\n {2}directionArcsec: \[5\.0.*(?=targets)/s, "");
    const folder = lopsidedFolder({ "three.yaml": withoutLast });
    save(
      folder,
      "three.npy",
      build([8, 3, 2, 13, 13], (...index) => at(slopes, ...index)),
    );
    await succeed(folder, "reconstruct three.yaml three.npy -o exact.npy --method dense");
    save(
      folder,
      "slopes.npy",
      build(slopes.shape, (...index) => (index[1] === 3 ? NaN : at(slopes, ...index))),
    );
    expect((await succeed(folder, `${RECONSTRUCT} --method completion`)).droppedSlopes).toBe(8 * 240);
    const [out, exact] = ["out.npy", "exact.npy"].map((name) => load(folder, name).data);
    expect(distanceNm(out, exact)).toBeLessThan(0.2 * distanceNm(exact, expected.data));
  });

  test("that are NaN in a whole frame leave it zero, with a warning", async () => {
    const folder = lopsidedFolder();
    save(
      folder,
      "slopes.npy",
      mapped(slopes, (slope, i) => (Math.floor(i / 1352) === 2 ? NaN : slope)),
    );
    const { emptyFrames, warnings } = await succeed(folder, `${RECONSTRUCT} --method completion`);
    expect(emptyFrames).toBe(1);
    expect(warnings).toEqual([expect.stringContaining("dropped in 1 of 8 frames")]);
    const { data } = load(folder, "out.npy");
    expect(data.subarray(2 * 196, 3 * 196).every((value) => value === 0)).toBe(true);
    expect(distanceNm(data, expected.data)).toBeLessThan(0.1 * lopsided.errorNm);
  });
});
