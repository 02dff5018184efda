import { join } from "node:path";
import { loadSystem, presetSystem } from "@ao/optics";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../../tooling/test/helpers.js";
import { expectFailure, succeed } from "./support.js";

test("a preset is written as a system file, and replaces only one that -o names", async () => {
  const folder = temporaryFolder();
  expect(await succeed(folder, "init MAVIS")).toMatchObject({ preset: "mavis", sensors: 11, layers: 10 });
  expect(await loadSystem(join(folder, "system.yaml"))).toEqual(presetSystem("mavis"));
  await expectFailure(folder, "init canary", 2, "system.yaml exists already");
  expect(await succeed(folder, "init canary -o system.yaml")).toMatchObject({ slopes: 216 });
});

test("--profile takes a name, or a table that the file can then find", async () => {
  const folder = temporaryFolder({ "night #1.csv": "height,weight\n0,3\n7000,1", "designs/notes.txt": "" });
  expect(await succeed(folder, "init kapa --profile eso-35-q4")).toMatchObject({ layers: 35, notes: [] });
  expect((await loadSystem(join(folder, "system.yaml"))).atmosphere).toMatchObject({ r0: 0.097, outerScale: 25 });
  const { notes } = await succeed(folder, ["init", "kapa", "-o", "designs/k.yaml", "--profile", "night #1.csv"]);
  expect(notes).toEqual([expect.stringContaining("r0 is still the preset's 0.186 m")]);
  const { layers } = (await loadSystem(join(folder, "designs/k.yaml"))).atmosphere;
  expect(layers).toEqual([
    { altitude: 0, fraction: 0.75 },
    { altitude: 7000, fraction: 0.25 },
  ]);
});

test.each([
  ["init gems", "expected one of harmoni, mavis, kapa, canary, 8m"],
  ["init 8m --profile paranal", "expected one of eso-9"],
  ["init 8m --profile lost.csv", "lost.csv cannot be read"],
  ["init 8m -o s.json", "ends in .yaml"],
])("%s is refused", (line, cause) => expectFailure(temporaryFolder(), line, 2, cause));
