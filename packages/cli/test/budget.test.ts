import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorBudget } from "@ao/tomography";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, expectFailure } from "./support.js";

const SYSTEM = {
  telescope: { diameter: 2 },
  atmosphere: { r0: 0.15, outerScale: 25, layers: [{ altitude: 6000, fraction: 1, windSpeed: 12 }] },
  sensors: [{ subapertures: 4, directionArcsec: [10, -5], noiseArcsec: 0.1 }],
  targets: [{ directionArcsec: [10, -5] }, { directionArcsec: [0, 10], weight: 0, wavelength: 2.2e-6 }],
};
const BUDGET = "budget system.json --accuracy 0.1";

function folderWithSystem() {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "system.json"), JSON.stringify(SYSTEM));
  return folder;
}

test("--json has the library's budget in nm, under the flags' loop, and --plot draws it", async () => {
  const folder = folderWithSystem();
  const { stdout, status } = await ao(folder, `${BUDGET} --gain 0.2 --seed 3 --map-points 3 --plot out.png --json`);
  expect(status).toBe(0);
  const { targets, map, byAltitude, method } = JSON.parse(stdout);
  const expected = errorBudget(SYSTEM, { accuracy: 0.1, gain: 0.2, seed: 3 });
  expect(method).toBe(expected.method);
  expected.targets.forEach((target, t) => {
    for (const part of ["total", "tomography", "noise", "fitting", "delay"])
      expect(targets[t][`${part}Nm`]).toBeCloseTo(1e9 * target[part], 6);
  });
  expect(targets.map(({ wavelength }) => wavelength)).toEqual([1.65e-6, 2.2e-6]);
  // The star is towards +x and −y.
  expect(map.axisArcsec).toEqual([-10, 0, 10]);
  expect(map.strehl[0][2]).toBeGreaterThan(map.strehl[2][0] + 0.1);
  expect(byAltitude.tomographyNm[1]).toHaveLength(byAltitude.altitudes.length);
  expect(readFileSync(join(folder, "out.png"), "latin1").slice(1, 4)).toBe("PNG");
});

test("the tables name the method, and the map has y upwards", async () => {
  const { stdout } = await ao(folderWithSystem(), `${BUDGET} --map-points 2 --altitudes 0,2500`);
  expect(stdout).toMatch(
    /^Errors of 2 targets in nm rms, without piston, with the \w+ method:\n +Target +x″ +y″ +Tomo/,
  );
  const [upperLeft, , , lowerRight] = stdout
    .match(/\n +10 +(\S+) +(\S+)\n +-10 +(\S+) +(\S+)\n/)
    .slice(1)
    .map(Number);
  expect(lowerRight).toBeGreaterThan(upperLeft + 0.1);
  expect(stdout).toMatch(/\n +2500 +[\d.]+ +[\d.]+\n$/);
});

test.each([
  ["--accuracy 5", /--accuracy is "5", expected a fraction/],
  ["--altitudes 0,,5", /--altitudes is "0,,5", expected metres/],
  ["--map-radius 0", /--map-radius is "0"/],
  ["--plot missing/out.png", /cannot be written/],
])("%s is refused", (flags, cause) => expectFailure(folderWithSystem(), `budget system.json ${flags}`, 2, cause));
