// The fixtures come from an independent model in NumPy, whose turbulence is a sum of plane waves.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { dataFile } from "../../../tooling/test/helpers.js";
import { analyticError } from "../src/index.js";
import { FAST_METHODS, fixture, loadCase, readFrames, reconstruct, rmsNm } from "./support.js";

describe.each(["eight-metre-ngs", "eight-metre-lgs", "lopsided"])("%s", async (name) => {
  const { system, slopes, facts } = await loadCase(fixture(name));
  const expected = readFrames(join(fixture(name), "expected.npy"));

  test("dense gives the exact estimate", () => {
    const { reconstructor, estimates } = reconstruct(system, slopes, { method: "dense" });
    expect(reconstructor.removedModes).toEqual(facts.removedModes);
    expect(rmsNm(reconstructor, estimates, expected)).toBeLessThan(0.05);
  });

  test.each(FAST_METHODS)("%s differs from it by under a tenth of its error", (method) => {
    const { reconstructor, estimates, stats } = reconstruct(system, slopes, { method });
    expect(stats.map(({ status }) => status)).toEqual(slopes.map(() => "converged"));
    expect(rmsNm(reconstructor, estimates, expected)).toBeLessThan(0.1 * facts.analyticErrorNm);
    expect(estimates[0].filter((_, index) => !reconstructor.validCorners.data[index]).every((x) => x === 0)).toBe(true);
  });

  test("the analytic error matches", () => {
    const [{ total, tomography, noise }] = analyticError(system);
    expect(Math.abs((1e9 * total) / facts.analyticErrorNm - 1)).toBeLessThan(0.002);
    expect(Math.hypot(tomography, noise) / total).toBeCloseTo(1, 12);
  });
});

test.each(FAST_METHODS)("%s loses more by bilinear interpolation", async (method) => {
  const { system, slopes, facts } = await loadCase(fixture("lopsided"));
  const expected = readFrames(join(fixture("lopsided"), "expected.npy"));
  const [cubic, bilinear] = ["cubic", "bilinear"].map((interpolation) => {
    const { reconstructor, estimates } = reconstruct(system, slopes.slice(0, 2), { method, interpolation });
    return rmsNm(reconstructor, estimates, expected);
  });
  expect(bilinear).toBeGreaterThan(2 * cubic);
  expect(bilinear).toBeLessThan(0.15 * facts.analyticErrorNm);
});

test("on HARMONI, two iterations a frame reach the converged error", async (context) => {
  const folder = dataFile(context, "tomography/harmoni");
  const { system, slopes, facts } = await loadCase(folder);
  const { reconstructor, estimates, stats } = reconstruct(system, slopes, { iterations: 2 });
  expect(reconstructor.method).toBe("completion");
  expect(stats.slice(1).map(({ iterations }) => iterations)).toEqual(slopes.slice(1).map(() => 2));
  const truth = readFrames(join(folder, "truth.npy"));
  const error = rmsNm(reconstructor, estimates.slice(12), truth.slice(12), { modes: facts.removedModes });
  expect(error).toBeLessThan(1.02 * facts.convergedErrorNmSecondHalf);
});
