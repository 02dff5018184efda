import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { runScript } from "../../../tooling/test/helpers.js";
import { AoError, InputError, NumericalError, ResourceError } from "../src/index.js";
import { checkFloatArray, formatBytes } from "../src/internal.js";

test.each([
  [InputError, "InputError", "input"],
  [NumericalError, "NumericalError", "numerical"],
  [ResourceError, "ResourceError", "resource"],
])("error %# has its name and code", (Type, name, code) => {
  expect(new Type("Why.")).toBeInstanceOf(AoError);
  expect(new Type("Why.")).toMatchObject({ name, code, message: "Why." });
});

test("both entry points throw the same class in CommonJS", () => {
  const printed = runScript(`
    import { createRequire } from "node:module";
    const require = createRequire(import.meta.url);
    try { require("@ao/core/internal").checkPositive("x", 0); }
    catch (error) { console.log(error instanceof require("@ao/core").InputError); }`);
  expect(printed).toBe("true\n");
});

test("a float array from another realm passes, and an integer one does not", () => {
  expect(() => checkFloatArray("x", runInNewContext("new Float32Array(2)"))).not.toThrow();
  expect(() => checkFloatArray("x", new Uint8Array(2))).toThrow("x is a Uint8Array, expected a Float64Array");
});

test("sizes are given to three figures", () => {
  expect([0, 999, 1000, 17.63e9, 2 ** 32].map(formatBytes)).toEqual([
    "0 bytes",
    "999 bytes",
    "1 kB",
    "17.6 GB",
    "4.29 GB",
  ]);
});
