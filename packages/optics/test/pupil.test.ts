import fc from "fast-check";
import { expect, test } from "vitest";
import { arrayOf, rowsOf } from "./support.js";
import { cornerMask, subapertureMask } from "../src/pupil.js";

/** The lit share of a subaperture, by counting points. */
function sampledShare(n, obscuration, row, column, samples = 60) {
  let lit = 0;
  for (let i = 0.5; i < samples; i++) {
    for (let j = 0.5; j < samples; j++) {
      const radius = Math.hypot(row + i / samples - n / 2, column + j / samples - n / 2) / (n / 2);
      if (radius <= 1 && radius >= obscuration) lit++;
    }
  }
  return lit / samples ** 2;
}

// Table 1 and HARMONI of Ono et al. (2018); the others were counted with NumPy.
test.each([
  [16, 0.3, 192],
  [74, 0.3, 46_944 / 12],
  [7, 0.25, 36],
  [13, 0.15, 136],
  [1, 0, 1],
])("%d subapertures across, obscured by %d, leave %d", (n, obscuration, count) => {
  const { data, shape } = subapertureMask(n, obscuration);
  expect(shape).toEqual([n, n]);
  expect(data.reduce((a, b) => a + b)).toBe(count);
});

test("a subaperture is valid when half of its points are lit", () => {
  const property = fc.property(fc.integer({ min: 1, max: 14 }), fc.integer({ min: 0, max: 95 }), (n, percent) => {
    subapertureMask(n, percent / 100).data.forEach((valid, index) => {
      const share = sampledShare(n, percent / 100, Math.floor(index / n), index % n);
      if (Math.abs(share - 0.5) > 0.01) expect(valid).toBe(share > 0.5 ? 1 : 0);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a corner is valid when it touches a valid subaperture", () => {
  const mask = arrayOf([
    [0, 0, 1],
    [1, 0, 0],
  ]);
  expect(rowsOf(cornerMask(mask))).toEqual([
    [0, 0, 1, 1],
    [1, 1, 1, 1],
    [1, 1, 0, 0],
  ]);
});

test("impossible pupils are refused", () => {
  expect(() => subapertureMask(2.5)).toThrow("subapertures is 2.5, expected a whole number of at least 1.");
  expect(() => subapertureMask(8, 30)).toThrow("obscuration is 30, expected a number from 0 to below 1.");
  expect(() => cornerMask({ data: new Uint8Array(4), shape: [4] })).toThrow("expected 2 axes");
});
