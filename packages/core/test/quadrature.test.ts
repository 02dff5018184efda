import fc from "fast-check";
import { expect, test } from "vitest";
import { gaussLegendre } from "../src/internal.js";

const integrate = (rule, f) => rule.reduce((sum, { at, weight }) => sum + weight * f(at), 0);

test("the three-point rule is the textbook's", () => {
  const expected = [
    [-Math.sqrt(0.6), 5 / 9],
    [0, 8 / 9],
    [Math.sqrt(0.6), 5 / 9],
  ];
  expect(gaussLegendre(3, -1, 1)).toEqual(
    expected.map(([at, weight]) => ({ at: expect.closeTo(at, 14), weight: expect.closeTo(weight, 14) })),
  );
});

test("n points are exact below degree 2n, on any interval and in either direction", () => {
  const end = fc.double({ min: -2, max: 3, noNaN: true });
  const property = fc.property(fc.integer({ min: 1, max: 40 }), end, end, (points, a, b) => {
    const rule = gaussLegendre(points, a, b);
    for (let power = 1; power <= 2 * points; power++) {
      const error = integrate(rule, (x) => power * x ** (power - 1)) - (b ** power - a ** power);
      expect(Math.abs(error)).toBeLessThan(1e-12 * Math.max(1, Math.abs(a), Math.abs(b)) ** power);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("a long rule follows a fast oscillation", () => {
  expect(integrate(gaussLegendre(300, 0, 1), (x) => Math.cos(400 * x))).toBeCloseTo(Math.sin(400) / 400, 13);
});
