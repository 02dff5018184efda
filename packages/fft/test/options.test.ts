import { InputError } from "@ao/core";
import { expect, test } from "vitest";
import * as fft from "../src/index.js";

const array = { data: Float64Array.of(1, 2, 4, 8), shape: [4] };
const each = (names, ...given) =>
  Object.fromEntries(names.map((name) => [name, (options) => fft[name](...given, options)]));
const calls = {
  ...each(["fft", "ifft", "rfft", "irfft", "dct", "idct", "dst", "idst", "fftShift", "ifftShift"], array),
  ...each(["complexFft", "realFft", "cosineTransform", "sineTransform"], 4),
  ...each(["waveletTransform"], 4, "db1"),
  ...each(["convolution"], 4, array),
  ...each(["convolve"], array, array),
};

test("the table has every function that takes options", () => {
  expect(
    Object.keys(fft)
      .filter((name) => !(name in calls))
      .sort(),
  ).toEqual(["fftFrequencies", "nextFastLength", "rfftFrequencies", "waveletFilter"]);
});

test.each(Object.keys(calls))("%s refuses a misspelt option, and options that are no object", (name) => {
  calls[name]({});
  expect(() => calls[name]({ tol: 1 })).toThrow(InputError);
  expect(() => calls[name]({ tol: 1 })).toThrow(`An option's name is "tol"`);
  for (const options of [null, 1e-6, [], new Float64Array(2)]) expect(() => calls[name](options)).toThrow(InputError);
});
