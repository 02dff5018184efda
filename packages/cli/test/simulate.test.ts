import { readFileSync } from "node:fs";
import { join } from "node:path";
import { decodeArray } from "@ao/io";
import { expect, test } from "vitest";
import { relativeError, temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, at, expectFailure, load, succeed } from "./support.js";

const laser = { subapertures: 6, altitude: 60_000, noiseArcsec: 0.05 };
const SYSTEM = {
  telescope: { diameter: 4, obscuration: 0.2, zenithDeg: 20 },
  atmosphere: {
    r0: 0.2,
    outerScale: 15,
    layers: [
      { altitude: 0, fraction: 0.7, windSpeed: 12, windDirectionDeg: 200 },
      { altitude: 7000, fraction: 0.3, windSpeed: 25, windDirectionDeg: 70 },
    ],
  },
  sensors: [
    { ...laser, directionArcsec: [14, 3], rotationDeg: 25 },
    { ...laser, directionArcsec: [-6, 11], offset: [0.1, -0.05] },
    { ...laser, directionArcsec: [-2, -12], subapertures: 5 },
    { subapertures: 2, directionArcsec: [4, -3], noiseArcsec: 0.005 },
  ],
  targets: [
    { directionArcsec: [2, 1], wavelength: 2.2e-6 },
    { directionArcsec: [-15, 20], weight: 0 },
  ],
  mirrors: [{ actuators: 7, rotationDeg: 10 }],
  loop: { frameRate: 100, delay: 1.5, gain: 0.8 },
  truth: { atmosphere: { r0: 0.17 } },
  reconstructor: { method: "dense" },
};

const PLAIN = { sensors: [{ subapertures: 6, noiseArcsec: 0.01 }], mirrors: [{ actuators: 7 }] };

const folderWith = (sections = {}) => temporaryFolder({ "system.json": { ...SYSTEM, ...sections } });
const variable = (folder, file, name) => decodeArray(readFileSync(join(folder, file)), { variable: name });

test("a lopsided loop agrees with its budget, and writes its PSFs, a plot and telemetry that replays", async () => {
  const folder = folderWith();
  const run = await succeed(
    folder,
    "simulate system.json --frames 800 --psf psf.npz --telemetry loop.fits --plot loop.png",
  );
  expect(run).toMatchObject({ frames: 800, settlingFrames: 14, method: "dense", isSplit: true, warnings: [] });
  const budget = await succeed(folder, "budget system.json");
  const [psf, pixels] = ["psf", "pixelArcsec"].map((name) => variable(folder, "psf.npz", name));
  expect(psf.shape).toEqual([2, 48, 48]);
  run.targets.forEach((target, i) => {
    expect(Math.abs(target.residualNm / budget.targets[i].totalNm - 1)).toBeLessThan(0.1);
    expect(at(psf, i, 24, 24)).toBeCloseTo(target.strehl, 5);
    expect(pixels.data[i]).toBe(target.pixelArcsec);
  });
  expect(run.targets[0].residualNm).toBeLessThan(run.targets[0].uncorrectedNm / 2);
  expect(readFileSync(join(folder, "loop.png")).subarray(1, 4).toString()).toBe("PNG");

  await succeed(folder, "reconstruct system.json loop.fits --commands replay.npy --filter");
  const commands = variable(folder, "loop.fits", "commands");
  expect(commands.shape).toEqual([800, run.commands]);
  expect(relativeError(load(folder, "replay.npy").data, commands.data)).toBeLessThan(1e-5);
});

test("flags override the loop, an open loop's telemetry replays too, and a short run is flagged", async () => {
  const folder = folderWith(PLAIN);
  const line = "simulate system.json --frames 10 --seed 3 --no-closed --gain 1 --telemetry loop.npz";
  const { status, stdout, stderr } = await ao(folder, line);
  expect(status).toBe(0);
  expect(stdout).toMatch(/the last 5 of 10 frames, seed 3\n +Loop +open, 100 Hz, delay 1.5 frames, gain 1\n/);
  expect(stderr).toMatch(/takes about 12 frames to settle[^]*hardly moved/);
  await succeed(folder, "reconstruct system.json loop.npz --commands replay.npy");
  const commands = variable(folder, "loop.npz", "commands");
  expect(relativeError(load(folder, "replay.npy").data, commands.data)).toBeLessThan(1e-5);
});

test("a target that the mirrors harm is named, and one that they never reach is not", async () => {
  const targets = [0, 300, -300].map((x) => ({ directionArcsec: [x, 0], weight: x === 0 ? 1 : 0 }));
  const atmosphere = { ...SYSTEM.atmosphere, layers: [{ altitude: 9000, fraction: 1, windSpeed: 30 }] };
  const warningsWith = async (mirror) =>
    (
      await succeed(
        folderWith({ ...PLAIN, atmosphere, targets, mirrors: [mirror] }),
        "simulate system.json --frames 200",
      )
    ).warnings;
  expect(await warningsWith({})).toEqual(["The mirrors add more error than they remove for targets 1 and 2."]);
  expect(await warningsWith({ target: 0 })).toEqual([]);
});

test("a loop that diverges says where, and leaves no file", () => {
  // Two mirrors that nothing holds back cancel each other on axis, and nowhere else.
  const mirrors = [0, 5000].map((altitude, i) => ({ altitude, actuators: 7 + 2 * i, coupling: 0.7 }));
  const targets = [{ directionArcsec: [0, 0] }, { directionArcsec: [200, 0], weight: 0 }];
  const folder = folderWith({ ...PLAIN, mirrors, targets, fit: { regularization: 1e-9 } });
  const cause = /The loop diverged in frame \d+: the error of target 1 is [\d,]+ nm/;
  return expectFailure(folder, "simulate system.json --telemetry loop.fits", 3, cause);
});

test.each([
  ["--gain 1.5", /--gain is 1.5, expected/],
  ["--frames 5 --settling-frames 5", /--settling-frames is 5, expected less than the 5 frames/],
  ["--telemetry loop.npy", /expected a file name that ends in .fits or .npz/],
  ["--psf a.fits --telemetry ./a.fits", /both name a.fits/],
])("%s is refused", (flags, cause) => expectFailure(folderWith(), `simulate system.json ${flags}`, 2, cause));

test("telemetry goes by rows under a map that counts down columns, and is read back with no advice to the contrary", async () => {
  const mask = [
    [-1, 2, 5],
    [0, 3, 6],
    [1, 4, -1],
  ];
  const folder = temporaryFolder({
    "s.json": JSON.stringify({
      telescope: { diameter: 2 },
      atmosphere: { r0: 0.15, outerScale: 25, layers: [{ altitude: 0, fraction: 1, windSpeed: 20 }] },
      sensors: [{ subapertures: 3, noiseArcsec: 0.01, mask }],
    }),
  });
  await succeed(folder, "simulate s.json --frames 60 --telemetry loop.npz");
  expect((await succeed(folder, "reconstruct s.json loop.npz -o out.npy")).warnings).toEqual([]);
  await succeed(folder, "convert loop.npz bare.npy --variable slopes");
  const { warnings } = await succeed(folder, "reconstruct s.json bare.npy -o out.npy --no-applied");
  expect(warnings.join()).toContain("numbers the subapertures by columns");
});
