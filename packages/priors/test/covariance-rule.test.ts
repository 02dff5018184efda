import fc from "fast-check";
import { expect, test } from "vitest";
import { covarianceRule } from "../src/elliptic/covariance-rule.js";
import { evaluateRule } from "../src/fractional/sinc-rule.js";

test("a smooth field's rule does not lengthen as the mesh is refined", () => {
  const lengths = [11, 15, 30].map((bits) => covarianceRule(2.5, 2, { unit: 1, knee: 2, top: 2 ** bits }, 1e-4));
  expect(lengths.map(({ shifts }) => shifts.length)).toEqual([5, 5, 5]);
});

test("the rule is below the power, and misses at most the tolerance of the variance in free space", () => {
  const holds = (exponent, dimension, bits, tolerance) => {
    const rule = covarianceRule(exponent, dimension, { unit: 7, knee: 1, top: 2 ** bits }, tolerance);
    let [missing, variance, least] = [0, 0, 0];
    // The integral over wavenumbers k, with λ = 7 (1 + k²), in steps of ln k.
    for (let k = 1e-6; 1 + k * k < 2 ** bits; k *= 1.03) {
      const lambda = 7 * (1 + k * k);
      const share = 1 - evaluateRule(rule, lambda) * lambda ** (exponent % 1);
      least = Math.min(least, share);
      missing += share * k ** dimension * lambda ** -exponent;
      variance += k ** dimension * lambda ** -exponent;
    }
    expect(least).toBeGreaterThan(-1e-13);
    expect(missing / variance).toBeLessThan(tolerance);
  };
  const exponents = fc.integer({ min: 0, max: 59 }).map((tenths) => (tenths + 0.5) / 10);
  const [dimensions, spans] = [fc.integer({ min: 1, max: 3 }), fc.integer({ min: 1, max: 30 })];
  fc.assert(fc.property(exponents, dimensions, spans, fc.constantFrom(0.1, 1e-4, 1e-6), holds), {
    seed: 1,
    numRuns: 25,
  });
});
