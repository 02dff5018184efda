import { createRandom, NumericalError } from "@ao/core";
import { expect, test } from "vitest";
import { relativeError } from "../../../../tooling/test/helpers.js";
import { fitExponentials } from "../../src/index.js";

const evaluate = ({ exponentials }, t) =>
  exponentials.reduce(
    (sum, { amplitude: a, exponent: p }) =>
      sum + Math.exp(p.re * t) * (a.re * Math.cos(p.im * t) - a.im * Math.sin(p.im * t)),
    0,
  );
const sample = (count, interval, f) => Float64Array.from({ length: count }, (_, i) => f(i * interval));

test("it finds a decay and a damped oscillation", () => {
  const rates = sample(40, 5, (t) => 2 * Math.exp(-t / 80) + Math.exp(-t / 200) * Math.cos(0.1 * t + 1));
  const { exponentials } = fitExponentials(rates, { interval: 5, tolerance: 1e-9 });
  const found = exponentials
    .toSorted((a, b) => a.exponent.im - b.exponent.im)
    .flatMap(({ amplitude, exponent }) => [amplitude.re, amplitude.im, exponent.re, exponent.im]);
  expect(relativeError(found, [2, 0, -1 / 80, 0, Math.cos(1), Math.sin(1), -1 / 200, 0.1])).toBeLessThan(1e-9);
});

test("a long noisy record takes few terms, and the fit is nearer the truth than the samples are", () => {
  const random = createRandom(3);
  const truth = (t) => 1e-3 * (1 + 0.4 * Math.exp(-t / 900));
  const rate = fitExponentials(
    sample(3000, 2, (t) => truth(t) + 5e-6 * random.normal()),
    { interval: 2, tolerance: 0.006 },
  );
  expect(rate.exponentials.length).toBe(2);
  expect(
    relativeError(
      sample(60, 100, (t) => evaluate(rate, t)),
      sample(60, 100, truth),
    ),
  ).toBeLessThan(5e-4);
});

test("a ripple too fast for a long record's means is found", () => {
  const truth = (t) => 1 + 0.1 * Math.sin(t / 2);
  const rate = fitExponentials(sample(4000, 1, truth), { interval: 1, tolerance: 1e-6 });
  expect(evaluate(rate, 3210.5)).toBeCloseTo(truth(3210.5), 6);
});

test("what it cannot fit or read is an error", () => {
  const noise = createRandom(1).fillNormal(new Float64Array(100));
  expect(() => fitExponentials(noise, { interval: 1 })).toThrow(NumericalError);
  expect(() => fitExponentials([1, 2], { interval: 1 })).toThrow(/at least 3/);
  expect(() => fitExponentials([1, 2, 3], {})).toThrow(/interval is undefined/);
});
