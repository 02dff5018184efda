import fc from "fast-check";
import { expect, test } from "vitest";
import { Histogram } from "../src/histogram.js";

test("quantiles are those of the sorted values, to 0.1%", () => {
  const times = fc.array(fc.double({ min: 1e-3, max: 1e6, noNaN: true }), { minLength: 1, size: "large" });
  const property = fc.property(times, fc.constantFrom(0.5, 0.99), (values, fraction) => {
    const histogram = new Histogram();
    for (const value of values) histogram.add(value);
    const exact = values.toSorted((a, b) => a - b)[Math.ceil(fraction * values.length) - 1];
    expect(Math.abs(Math.log(histogram.quantile(fraction) / exact))).toBeLessThan(0.00101);
  });
  fc.assert(property, { seed: 1 });
});
