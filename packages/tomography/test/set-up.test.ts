import { InputError } from "@ao/core";
import { geometryOf } from "@ao/optics/internal";
import { expect, test } from "vitest";
import { analyticError, createTomography } from "../src/index.js";
import { lopsided, METHODS, reconstruct, rmsNm, simulate } from "./support.js";

const mixed = lopsided((i) => (i === 2 ? { altitude: undefined } : {}));

test("options override the system's settings, unless undefined", () => {
  const system = lopsided(undefined, { reconstructor: { method: "toeplitz" } });
  expect(createTomography(system, { method: undefined }).method).toBe("toeplitz");
  expect(createTomography(system, { method: "dense" }).method).toBe("dense");
});

test("the output lacks only the modes that no sensor measures", () => {
  const system = lopsided((i) => ({ removeModes: i === 0 ? ["tilt"] : ["tip", "tilt", "focus"] }));
  expect(createTomography(system).removedModes).toEqual(["piston", "tilt"]);
  const turned = (rotationDeg) => lopsided(() => ({ subapertures: 4, removeModes: ["tilt"], rotationDeg }));
  expect(geometryOf(turned(90)).unseenModes).toEqual(["tip"]);
  expect(geometryOf(turned(30)).unseenModes).toEqual([]);
  expect(createTomography(mixed).removedModes).toEqual(["piston"]);
});

test.each([
  [{ iteration: 2 }, /iterations/],
  [{ iterations: 0 }, /iterations/],
  [{ tolerance: NaN }, /tolerance/],
  [{ threads: 1.5 }, /threads/],
  [{ method: "fast" }, /completion, toeplitz, dense/],
  [null, /options/],
])("the options %j are refused", (options, message) => {
  expect(() => createTomography(lopsided(), options)).toThrow(InputError);
  expect(() => createTomography(lopsided(), options)).toThrow(message);
});

test("arrays that cannot fit are refused before they are allocated", () => {
  const huge = lopsided(() => ({ subapertures: 200 }));
  expect(() => createTomography(huge, { method: "dense" })).toThrow(/dense matrices .* need .*use the completion/);
  expect(() => analyticError(huge)).toThrow(InputError);
  const wide = lopsided((i) => ({ subapertures: 200, directionArcsec: [3000 * (i - 1), 2000 * (1 - i)] }));
  expect(() => createTomography(wide)).toThrow(/torus need/);
});

test.each(METHODS)("%s puts a floor under zero noise, and says so", (method) => {
  const system = lopsided(() => ({ noiseArcsec: 0 }));
  const { slopes, truth } = simulate(system, 20);
  const { reconstructor, estimates, stats } = reconstruct(system, slopes, { method });
  expect(reconstructor.notes.join()).toMatch(/^Noise below/);
  expect(createTomography(lopsided(), { method }).notes).toEqual([]);
  expect(stats.every(({ status }) => status === "converged")).toBe(true);
  const error = rmsNm(reconstructor, estimates, truth, { modes: reconstructor.removedModes });
  expect(error).toBeLessThan(1.15 * 1e9 * analyticError(system)[0].total);
});
