import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { models, parseProblem } from "@ao/toolkit";
import { expect, test } from "vitest";
import { runScript, temporaryFolder } from "../../../tooling/test/helpers.js";
import { firstBlock, usersFolder } from "../../../tooling/test/pages.js";
import { simulateSite } from "../src/demo/aquifer/site.js";
import { SIGNATURE } from "../src/demo/system.js";
import { ao, bin, distanceNm, expectFailure, load, succeed } from "./support.js";

test("the demo replaces an earlier one, and ao reconstruct and the README's program run on its files", async () => {
  const folder = usersFolder({ "ao-demo/system.yaml": SIGNATURE, "ao-demo/slopes.npy": "old" });
  const { status, stdout, stderr } = await bin(folder, "demo", { env: { npm_command: "start" } });
  expect([status, stderr]).toEqual([0, ""]);
  expect(readdirSync(join(folder, "ao-demo"))).toEqual(["slopes.npy", "system.yaml", "wavefront.npy", "wavefront.png"]);
  expect(readFileSync(join(folder, "ao-demo/wavefront.png"), "latin1").slice(1, 4)).toBe("PNG");
  expect(stdout).toMatch(/Time per frame +[\d.]+ ms median/);

  // An independent simulation of this system, the harmoni case, has an error of 143 nm.
  const errorNm = Number(/Residual error +(\d+) nm/.exec(stdout)[1]);
  expect(errorNm).toBeGreaterThan(120);
  expect(errorNm).toBeLessThan(165);

  const shown = load(folder, "ao-demo/wavefront.npy");
  await succeed(folder, `${/npx ao (reconstruct .*)/.exec(stdout)[1]} -o again.npy`);
  expect(distanceNm(load(folder, "again.npy").data, shown.data)).toBeLessThan(0.01);
  expect(() => runScript(firstBlock(".", "js"), { cwd: folder })).not.toThrow();
});

test("the demo leaves other people's files alone", async () => {
  const folder = temporaryFolder({ "slopes.npy": "mine" });
  const { status, stderr } = await ao(folder, "demo -o .");
  expect([status, stderr]).toEqual([
    2,
    "ao: slopes.npy is not from an earlier demo, so choose another folder with -o.\n",
  ]);
  expect(readFileSync(join(folder, "slopes.npy"), "utf8")).toBe("mine");
});

test("the aquifer demo's files make a problem whose late drawdowns are near Theis's for the mean aquifer", () => {
  const files = Object.fromEntries(simulateSite(1));
  const { wells, tests } = parseProblem(files["aquifer.yaml"].toString(), { files });
  const placeOf = (well) => wells.find(({ name }) => name === well);
  const ratios = tests.flatMap(({ pump, rate, data }) =>
    data
      .filter(({ time }) => time === 3600)
      .map(({ well, time, drawdown }) => {
        const distance = Math.hypot(placeOf(well).x - placeOf(pump).x, placeOf(well).y - placeOf(pump).y);
        return drawdown / models.wellDrawdown({ transmissivity: 1.2e-3, storativity: 1e-3 }, rate, distance, [time])[0];
      }),
  );
  expect(ratios).toHaveLength(32);
  expect(ratios.filter((ratio) => !(ratio > 0.7 && ratio < 1.4))).toEqual([]);
});

test("the aquifer demo leaves other people's files alone", () =>
  expectFailure(
    temporaryFolder({ "wells.csv": "mine" }),
    "demo aquifer -o .",
    2,
    "wells.csv is not from an earlier demo",
  ));

test.each([
  ["reconstruct", "--slope-unit"],
  ["invert", "--restart"],
  ["convert", "--exclude"],
  ["info", "--json"],
])("the manual has every flag in the help of %s", async (command, known) => {
  const manual = readFileSync(new URL("../../../docs/command.md", import.meta.url), "utf8");
  const { status, stdout } = await ao(".", ["help", command]);
  const flags = stdout.match(/--[a-z-]+/g);
  expect([status, flags.includes(known)]).toEqual([0, true]);
  expect(flags.filter((flag) => !manual.includes(flag))).toEqual([]);
});
