import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { ao, expectFailure, succeed } from "./support.js";

const star = { subapertures: 6, noiseArcsec: 0.05 };
const SYSTEM = {
  telescope: { diameter: 3 },
  atmosphere: {
    r0: 0.2,
    outerScale: 15,
    layers: [
      { altitude: 0, fraction: 0.7, windSpeed: 12, windDirectionDeg: 200 },
      { altitude: 7000, fraction: 0.3, windSpeed: 25, windDirectionDeg: 70 },
    ],
  },
  sensors: [
    { ...star, directionArcsec: [14, 3] },
    { ...star, directionArcsec: [-6, 11], subapertures: 5 },
  ],
  targets: [{ directionArcsec: [2, 1], weight: 3 }, { directionArcsec: [-15, 20] }],
};
const RUN = "--frames 60 --settling-frames 20 --seed 3 --gain 0.7";

test("each run has the error that simulate gives, and a method that does not suit is left out", async () => {
  const folder = temporaryFolder({ "system.json": SYSTEM });
  const line = `compare system.json --methods toeplitz,fewha,dense --iterations 3 ${RUN} --plot methods.png`;
  const { runs, omitted, failures } = await succeed(folder, line);
  expect(runs.map(({ settings }) => settings)).toEqual([{ method: "fewha", iterations: 3 }, { method: "dense" }]);
  expect(omitted).toEqual([{ method: "toeplitz", reason: expect.stringMatching(/needs alike sensors/) }]);
  expect(failures).toEqual([]);

  const { targets } = await succeed(folder, `simulate system.json --method fewha --iterations 3 ${RUN}`);
  const [near, far] = targets.map(({ residualNm }) => residualNm);
  expect(runs[0].targets.map(({ residualNm }) => residualNm)).toEqual([near, far]);
  expect(runs[0].errorNm).toBeCloseTo(Math.sqrt(0.75 * near ** 2 + 0.25 * far ** 2), 9);
  const [best, other] = runs.toSorted((a, b) => a.errorNm - b.errorNm);
  expect(Math.hypot(best.errorNm, other.excessNm)).toBeCloseTo(other.errorNm, 9);
  expect(runs[1].uncorrectedNm).toBe(runs[0].uncorrectedNm);
  expect(readFileSync(join(folder, "methods.png")).toString("latin1", 1, 4)).toBe("PNG");
});

test("the table has a row for each run", async () => {
  const folder = temporaryFolder({ "system.json": SYSTEM });
  const { stdout } = await ao(folder, "compare system.json --methods dense --frames 10");
  expect(stdout).toMatch(
    /over the last 5 of 10 frames, seed 0:\n +Method +Settings +Error \(nm\).*\n +dense +\d+\.\d +0 /,
  );
});

test.each([
  ["system.json --methods frim,kalmann", /--methods has "kalmann", expected completion, /],
  ["system.json --iterations 4,0", /--iterations has "0", expected whole numbers/],
  ["system.json --frames 10 --settling-frames 10", /expected less than the 10 frames/],
  ["system.json --methods completion --plot methods.png", /The completion method needs alike sensors/],
  ["absent.yaml --plot methods.png", /absent\.yaml/],
])("compare %s is refused", async (line, cause) => {
  await expectFailure(temporaryFolder({ "system.json": SYSTEM }), `compare ${line}`, 2, cause);
});
