import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray, encodeVariables, openArray } from "@ao/io";
import { createSimulation } from "@ao/optics";
import { geometryOf } from "@ao/optics/internal";
import { createController, createTomography } from "@ao/tomography";
import { describe, expect, test } from "vitest";
import { relativeError, temporaryFolder } from "../../../../tooling/test/helpers.js";
import { ao, at, build, expectFailure, load, mapped, save, succeed } from "../support.js";

const FRAMES = 12;
const laser = (directionArcsec, rest) => ({
  subapertures: 7,
  directionArcsec,
  altitude: 9e4,
  noiseArcsec: 0.02,
  ...rest,
});
const system = {
  telescope: { diameter: 4, obscuration: 0.2 },
  atmosphere: {
    r0: 0.14,
    outerScale: 22,
    layers: [
      { altitude: 0, fraction: 0.8, windSpeed: 9, windDirectionDeg: 20 },
      { altitude: 6000, fraction: 0.2, windSpeed: 20, windDirectionDeg: 250 },
    ],
  },
  sensors: [
    laser([9, 2]),
    laser([-5, 6], { subapertures: 6, offset: [0.1, -0.05] }),
    { subapertures: 2, noiseArcsec: 0.002 },
  ],
  mirrors: [{ influence: "bilinear", offset: [0.1, 0] }],
  loop: { gain: 0.6, lowOrderGain: 0.4, predict: true },
  reconstructor: { method: "dense" },
  truth: { samples: 2 },
};

const stacked = (rows) => build([rows.length, rows[0].length], (frame, k) => rows[frame][k]);

/** A closed loop, and the same sky with the mirror flat. */
function record() {
  const controller = createController(system);
  const [closed, flat] = [0, 1].map(() => createSimulation(system, { seed: 5 }));
  const commands = new Float64Array(controller.commandCount);
  const rows = Array.from({ length: FRAMES }, () => {
    const { slopes, applied } = closed.step(commands);
    controller.step(slopes, commands, applied);
    return [slopes, applied, commands, flat.step().slopes].map((values) => Float64Array.from(values));
  });
  const [slopes, applied, issued, open] = [0, 1, 2, 3].map((i) => stacked(rows.map((row) => row[i])));
  return { slopes, applied, issued, open, actuators: controller.mirrors[0].validActuators };
}

const { slopes, applied, issued, open, actuators } = record();

function folderOf(files = {}) {
  const folder = temporaryFolder({ "system.json": JSON.stringify(system), ...files });
  save(folder, "slopes.npy", slopes);
  save(folder, "applied.npy", applied);
  return folder;
}

describe("commands", () => {
  test("replay those of ao simulate from its telemetry, with a header that says what they are", async () => {
    const folder = folderOf();
    await succeed(folder, "simulate system.json --frames 8 --gain 0.3 --telemetry loop.fits");
    const summary = await succeed(
      folder,
      "reconstruct system.json loop.fits --commands c.fits --gain 0.3 --plot c.png",
    );
    const expected = decodeArray(readFileSync(join(folder, "loop.fits")), { variable: "commands" });
    expect(relativeError(load(folder, "c.fits").data, expected.data)).toBeLessThan(1e-5);
    const count = expected.shape[1];
    expect(summary).toMatchObject({ method: "dense", applied: "loop.fits", notes: [], warnings: [] });
    expect(summary.commands).toMatchObject({ outputShape: [8, count], isSplit: true, mirrors: [{ start: 0, count }] });
    const bytes = readFileSync(join(folder, "c.fits"));
    const { header } = openArray({ size: bytes.length, read: (from, to) => bytes.copy(to, 0, from) });
    expect(header).toMatchObject({ BUNIT: "m", GAIN: 0.3, LOWGAIN: 0.4, NMIRRORS: 1, COUNT1: count });
    expect(header.HORIZON).toBeCloseTo((2 + 0.7 / 0.3) / 500, 12);
    expect(header.SIGN).toBe("residual = turbulence - influence * command");
  });

  test("are each frame's own fit by default, beside the wavefronts of the open loop", async () => {
    const folder = folderOf();
    const { stdout, stderr } = await ao(
      folder,
      "reconstruct system.json slopes.npy --applied applied.npy -o w.npy --commands c.npy",
    );
    expect(stderr).toBe("");
    expect(stdout).toMatch(
      /w\.npy: \(12, 1, 8, 8\).*\n {4}Method +dense.*c\.npy: .*split control and gain 1\n {4}Method/s,
    );
    const last = ({ data, shape }) => data.subarray(-data.length / shape[0]);
    const steppers = {
      "w.npy": createTomography(system),
      "c.npy": createController(system, { gain: 1, lowOrderGain: 1, predict: false }),
    };
    for (const [name, { step }] of Object.entries(steppers)) {
      const found = last(load(folder, name));
      const expected = new Float64Array(found.length);
      step(last(open), expected);
      expect(relativeError(found, expected)).toBeLessThan(1e-4);
    }
  });

  test("may have been logged early, as transposed maps of surface, beside a file for each sensor", async () => {
    const folder = folderOf();
    const [side] = actuators.shape;
    const rank = (cell) => actuators.data.subarray(0, cell).reduce((sum, valid) => sum + valid, 0);
    // Each row is logged a frame before it acts.
    const logged = (frame, cell) =>
      actuators.data[cell] ? at(applied, Math.min(frame + 1, FRAMES - 1), rank(cell)) : 0;
    save(
      folder,
      "dm.npy",
      build([FRAMES, side, side], (frame, x, y) => logged(frame, y * side + x) / -2e-6),
    );
    const { sensors } = geometryOf(system);
    sensors.forEach(({ size, valid, packedStart }, i) => {
      const slope = (frame, axis, x, y) => {
        const k = valid.indexOf(y * size + x);
        return k < 0 ? NaN : at(slopes, frame, packedStart + axis * valid.length + k);
      };
      save(folder, `${i}.npy`, build([FRAMES, 2, size, size], slope));
    });
    const flags = "--column-major --applied dm.npy --applied-unit -2um --applied-delay 1 --filter";
    const { warnings } = await succeed(folder, `reconstruct system.json 0.npy 1.npy 2.npy --commands c.npy ${flags}`);
    expect(warnings).toEqual([]);
    expect(relativeError(load(folder, "c.npy").data, issued.data)).toBeLessThan(1e-9);
  });
});

describe("closed-loop slopes", () => {
  const WAVEFRONT = "reconstruct system.json slopes.npy -o w.npy";

  test("get a warning without their commands, unless the residual is asked for", async () => {
    const folder = folderOf();
    expect((await succeed(folder, WAVEFRONT)).warnings).toEqual([expect.stringMatching(/look closed-loop.*--applied/)]);
    // The star bears on none of the rest, and takes most of the time to set up.
    writeFileSync(join(folder, "system.json"), JSON.stringify({ ...system, sensors: system.sensors.slice(0, 2) }));
    const ofLasers = (array) => build([FRAMES, array.shape[1] - 8], (frame, k) => at(array, frame, k));
    save(folder, "slopes.npy", ofLasers(slopes));
    expect((await succeed(folder, WAVEFRONT)).warnings).toHaveLength(1);
    expect((await succeed(folder, `${WAVEFRONT} --no-applied`)).warnings).toEqual([]);
    const { warnings } = await succeed(folder, `${WAVEFRONT} --applied applied.npy --applied-unit 1000 --delay 2`);
    expect(warnings.join()).toMatch(/^The pseudo-open-loop slopes .* check --applied-unit.*only on prediction/);
    save(folder, "said.fits", ofLasers(open), { header: { LOOP: "closed" } });
    const said = await succeed(folder, "reconstruct system.json said.fits -o w.npy");
    expect(said.warnings).toEqual([expect.stringMatching(/^The header says that the loop was closed/)]);
  });

  test("are refused with commands that do not fit, and nothing is lost", async () => {
    const folder = folderOf({ "open.json": JSON.stringify({ ...system, loop: { closed: false } }) });
    const [, count] = applied.shape;
    save(
      folder,
      "short.npy",
      build([FRAMES - 1, count], () => 0),
    );
    save(
      folder,
      "holed.npy",
      mapped(applied, (value, i) => (i === 3 * count + 7 ? NaN : value)),
    );
    const newer = { slopes, applied, version: build([1], () => 2) };
    writeFileSync(join(folder, "newer.npz"), encodeVariables(newer, { format: "npz" }));
    for (const [line, cause] of [
      [`${WAVEFRONT} --applied short.npy`, `short.npy has shape (11, ${count}), expected (12, ${count})`],
      [`${WAVEFRONT} --applied holed.npy`, "holed.npy holds NaN for command 7 of frame 3"],
      [`${WAVEFRONT} --applied applied.npy --commands applied.npy`, "applied.npy is also an input"],
      [`${WAVEFRONT} --commands ./w.npy`, "both --output and --commands"],
      [`${WAVEFRONT} --applied-unit um`, "expected --applied FILE"],
      [`${WAVEFRONT} --applied-delay -1`, "a number of frames from 0 up"],
      [`${WAVEFRONT} --filter`, "expected --commands FILE"],
      ["reconstruct open.json slopes.npy -o w.npy --applied applied.npy", "loop.closed false"],
      ["reconstruct system.json newer.npz -o w.npy", "telemetry of version 2"],
    ]) {
      await expectFailure(folder, line, 2, cause);
    }
  });
});

test("one sensor in the wrong unit is named, and a map's own order is heeded", async () => {
  const byColumns = [
    [0, 2],
    [1, 3],
  ];
  const sensors = system.sensors.with(2, { ...system.sensors[2], mask: byColumns });
  const folder = folderOf({ "own.json": JSON.stringify({ ...system, sensors }) });
  const [, count] = open.shape;
  save(
    folder,
    "odd.npy",
    mapped(open, (slope, i) => (i % count >= count - 8 ? 1e-4 * slope : slope)),
  );
  const { warnings, horizon } = await succeed(folder, "reconstruct own.json odd.npy -o w.npy --predict --delay 3");
  expect(warnings.join()).toMatch(/^The slopes of sensors\[2\] have an rms.*by columns; try with --column-major\.$/);
  expect(horizon).toBe(3 / 500);
});
