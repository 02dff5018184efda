import { basename } from "node:path";
import { expect, test } from "vitest";
import { repository, runScript } from "../../../tooling/test/helpers.js";
import { packageFolders } from "../../../tooling/workspace.js";
import * as toolkit from "../src/index.js";

test("every library is a namespace of the umbrella", () => {
  const names = packageFolders(repository).map((folder) => basename(folder));
  const libraries = names.filter((name) => name !== "toolkit" && name !== "cli");
  const calls = [
    ...["loadSystem", "parseSystem", "presetSystem", "importSystem"],
    ...["createTomography", "errorBudget", "createSimulation", "createController", "controlMatrix"],
    ...["createInversion", "loadProblem", "parseProblem"],
  ];
  expect(Object.keys(toolkit).sort()).toEqual([...libraries, ...calls].sort());
});

test("the CommonJS build reconstructs a tilt, and throws the umbrella's error type", () => {
  const printed = runScript(`
    import { createRequire } from "node:module";
    const { core, createTomography } = createRequire(process.cwd() + "/")("@ao/toolkit");
    const tomography = createTomography({
      telescope: { diameter: 4 },
      atmosphere: { r0: 0.1, outerScale: 50, layers: [{ altitude: 0, fraction: 1 }] },
      sensors: [{ subapertures: 8, noiseArcsec: 0.01 }],
    });
    const out = new Float64Array(81);
    tomography.step(new Float64Array(128).fill(1e-6, 0, 64), out);
    try {
      tomography.step(out, out);
    } catch (error) {
      console.log(JSON.stringify([out[4 * 9 + 6] - out[4 * 9 + 2], error instanceof core.InputError]));
    }`);
  const [riseOverTwoMetres, isInputError] = JSON.parse(printed);
  expect(Math.abs(riseOverTwoMetres / 2e-6 - 1)).toBeLessThan(0.02);
  expect(isInputError).toBe(true);
});

test("a doubt about a unit reaches the notes of each result", () => {
  const system = {
    telescope: { diameter: 4 },
    atmosphere: { r0: 15, outerScale: 25, layers: [{ altitude: 0, fraction: 1 }] },
    sensors: [{ subapertures: 3, noiseArcsec: 0.01 }],
  };
  for (const call of ["createTomography", "createController", "errorBudget", "controlMatrix"]) {
    const doubts = toolkit[call](system).notes.filter((note) => note.startsWith("atmosphere.r0 is 15 m"));
    expect([call, doubts.length]).toEqual([call, 1]);
  }
});
