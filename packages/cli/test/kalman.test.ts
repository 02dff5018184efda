import { expect, test } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, expectFailure, succeed } from "./support.js";

const SYSTEM = {
  telescope: { diameter: 4, zenithDeg: 30 },
  atmosphere: {
    r0: 0.15,
    outerScale: 15,
    layers: [{ altitude: 2000, fraction: 1, windSpeed: 12, windDirectionDeg: 200 }],
  },
  sensors: [{ subapertures: 8, noiseArcsec: 0.03 }],
  loop: { frameRate: 200 },
  reconstructor: { method: "kalman" },
};

test("simulate and reconstruct report the filter's winds, at the frame rate that is given", async () => {
  const folder = temporaryFolder({ "system.json": SYSTEM, "other-rate.json": { ...SYSTEM, loop: { frameRate: 900 } } });
  const { winds, loop } = await succeed(folder, "simulate system.json --frames 200 --telemetry loop.fits");
  expect(loop.predict).toBe(true);
  expect(winds).toMatchObject([{ altitude: 2000 }]);
  expect(Math.abs(winds[0].windSpeed - 12)).toBeLessThan(1.5);
  expect(Math.abs(winds[0].windDirectionDeg - 200)).toBeLessThan(5);

  const line = "reconstruct system.json loop.fits -o out.npy";
  const faster = await succeed(folder, `${line} --frame-rate 400`);
  expect(faster.warnings).toEqual([]);
  expect(Math.abs(faster.winds[0].windSpeed - 24)).toBeLessThan(3);
  expect((await ao(folder, `${line} --winds known`)).stdout).toMatch(
    /at 200 Hz:\n.*Quality\n +2000 +12\.0 +200 +1\.00\n/,
  );
  expect(await succeed(folder, `${line} --method dense`)).not.toHaveProperty("winds");

  const stated = await succeed(folder, "reconstruct other-rate.json loop.fits -o out.npy");
  expect(stated.notes).toContain("The filter runs at the telemetry's RATE of 200 Hz, not the loop's 900.");
  expect(Math.abs(stated.winds[0].windSpeed - 12)).toBeLessThan(1.5);
});

test.each(["budget system.json", "matrix system.json -o out.npy"])("%s refuses the filter", async (line) => {
  const folder = temporaryFolder({ "system.json": SYSTEM });
  await expectFailure(folder, line, 2, /kalman method .* needs a static map/);
  expect((await ao(folder, `${line} --help`)).stdout).not.toMatch(/kalman/);
});
