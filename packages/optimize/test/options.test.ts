import { identity, InputError } from "@ao/core";
import { expect, test } from "vitest";
import * as optimize from "../src/index.js";
import { quadratic } from "./support.js";

const objective = quadratic(identity(2), Float64Array.of(1, 2));
const each = (names, ...given) =>
  Object.fromEntries(names.map((name) => [name, (options) => optimize[name](...given, options)]));
const calls = {
  ...each(["lbfgs", "newtonCg", "trustRegion"], objective),
  ...each(["fista"], objective, optimize.box()),
  ...each(["lineSearch"], (step) => ({ value: (step - 1) ** 2, slope: 2 * (step - 1) })),
  ...each(["checkDerivatives"], objective, Float64Array.of(3, 5)),
  ...each(["l1Norm"], 1),
  ...each(["box"]),
  "lbfgs's lineSearch": (lineSearch) => optimize.lbfgs(objective, { lineSearch }),
};

test("the table has every function that takes options", () => {
  expect(
    Object.keys(optimize)
      .filter((name) => !(name in calls))
      .sort(),
  ).toEqual([]);
});

test.each(Object.keys(calls))("%s refuses a misspelt option, and options that are no object", (name) => {
  calls[name]({});
  expect(() => calls[name]({ tol: 1 })).toThrow(InputError);
  expect(() => calls[name]({ tol: 1 })).toThrow(`An option's name is "tol"`);
  for (const options of [null, 1e-6, [], new Float64Array(2)]) expect(() => calls[name](options)).toThrow(InputError);
});

test.each(["lbfgs", "fista", "lineSearch"])("%s refuses a controller in place of its signal", (name) => {
  expect(() => calls[name]({ signal: new AbortController() })).toThrow("expected an AbortSignal");
});
