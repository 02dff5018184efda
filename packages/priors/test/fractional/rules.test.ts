import fc from "fast-check";
import { expect, test } from "vitest";
import { covarianceRule } from "../../src/elliptic/covariance-rule.js";
import { rationalRule } from "../../src/fractional/rational-rule.js";
import { evaluateRule, sincRule, sincStep } from "../../src/fractional/sinc-rule.js";
import { paperRule } from "./square.js";

const sincFor = (s, points) => sincRule(s, sincStep({ meshSize: 1 / points }));

test("sinc quadrature has the 14 shift counts of Antil and Saibaba's Tables 1 and 2", () => {
  expect([33, 65, 129, 257, 513].map((points) => sincFor(0.5, points).shifts.length)).toEqual([
    123, 173, 235, 305, 387,
  ]);
  const byExponent = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((tenths) => sincFor(tenths / 10, 257).shifts.length);
  expect(byExponent).toEqual([846, 476, 364, 318, 305, 318, 364, 476, 846]);
});

test.each([0.001, 0.01, 0.3, 0.99, 0.999])("at s = %s it stays short and finite, and equals the full sum", (s) => {
  const rule = sincFor(s, 257);
  expect(rule.shifts.length).toBeLessThan(1000);
  for (const lambda of [1e-3, 100, 1e9])
    expect(evaluateRule(rule, lambda) / paperRule(s, 257)(lambda)).toBeCloseTo(1, 11);
});

test("it is 28% off at a large eigenvalue, where the rational rule is not", () => {
  expect(1 - evaluateRule(sincFor(0.5, 33), 1e7) * 1e7 ** 0.5).toBeCloseTo(0.28, 2);
  expect(evaluateRule(rationalRule(0.5, [1, 1e7], 1e-8), 1e7) * 1e7 ** 0.5).toBeCloseTo(1, 7);
});

test("the rational rule meets its tolerance in any units, with positive terms and Zolotarev's count of them", () => {
  const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((step) => low + (step / 1000) * (high - low));
  const nearEnd = between(-15, -1).map((log) => 10 ** log);
  const powers = fc.oneof(
    between(0.01, 0.99),
    nearEnd,
    nearEnd.map((gap) => 1 - gap),
  );
  const holds = (s, logLow, decades, logTolerance) => {
    const [low, high, tolerance] = [10 ** logLow, 10 ** (logLow + decades), 10 ** logTolerance];
    const rule = rationalRule(s, [low, high], tolerance);
    const lambdas = Array.from({ length: 1001 }, (_, k) => low * (high / low) ** (k / 1000));
    expect(Math.max(...lambdas.map((x) => Math.abs(evaluateRule(rule, x) * x ** s - 1)))).toBeLessThanOrEqual(
      tolerance,
    );
    expect(Math.min(...rule.shifts, ...rule.weights)).toBeGreaterThan(0);
    const optimal = (Math.log(4 / tolerance) * Math.log(16 * Math.max(high / low, 4))) / (2 * Math.PI ** 2);
    expect(rule.shifts.length).toBeLessThan(optimal + 2);
  };
  fc.assert(fc.property(powers, between(-30, 30), between(0, 12), between(-10, -1), holds), { seed: 1, numRuns: 30 });
});

test("a tolerance that rounding does not allow is refused", () => {
  expect(() => rationalRule(0.5, [1, 1e16], 1e-13)).toThrow(/Rounding limits the error to/);
});

test("a smooth covariance's rule does not lengthen as the mesh is refined", () => {
  const lengths = [11, 15, 30].map((bits) => covarianceRule(2.5, 2, { unit: 1, knee: 2, top: 2 ** bits }, 1e-4));
  expect(lengths.map(({ shifts }) => shifts.length)).toEqual([5, 5, 5]);
});

test("a covariance's rule is below the power, and misses at most the tolerance of the variance in free space", () => {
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
    numRuns: 15,
  });
});
