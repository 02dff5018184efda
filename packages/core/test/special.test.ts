import fc from "fast-check";
import { expect, test } from "vitest";
import { besselK, logGamma, sinc } from "../src/internal.js";

const ARGUMENTS = [1e-9, 1e-3, 0.3, 2, 25, 600];

/** scipy.special.kv, version 1.10.1. Its own error reaches 1e-13 at x = 2. */
const SCIPY = [
  [
    5 / 6,
    [
      31800968.354721937, 318.00423320817566, 2.4207665691472613, 0.13140855226365453, 3.5116707205857314e-12,
      1.3566127278849182e-262,
    ],
  ],
  [
    1 / 6,
    [
      98.69381063545082, 8.924895062651638, 1.4056510831526754, 0.11455144910016661, 3.4660496821800537e-12,
      1.3558598901699972e-262,
    ],
  ],
  [
    11 / 6,
    [
      5.3001613924536504e16, 530015.9802420217, 14.85435424508191, 0.22405857598656304, 3.700161063552436e-12,
      1.3596282588585662e-262,
    ],
  ],
  [
    0,
    [
      20.839197352604824, 7.023688800562382, 1.3724600605442976, 0.11389387274953341, 3.4641615622131143e-12,
      1.3558285309948526e-262,
    ],
  ],
  [
    7.3,
    [
      5.02087318933215e70, 7.95754742220738e26, 655003413.8294779, 543.6382773844593, 9.788540448791458e-12,
      1.417342412253161e-262,
    ],
  ],
];

const anyArgument = fc.integer({ min: -8000, max: 2700 }).map((exponent) => 10 ** (exponent / 1000));
const mismatch = (actual, expected) => Math.abs(actual / expected - 1);

test.each(SCIPY)("besselK of order %d agrees with scipy", (order, values) => {
  ARGUMENTS.forEach((x, i) => expect(mismatch(besselK(order, x), values[i])).toBeLessThan(2e-13));
});

test("besselK has its closed form at orders 1/2 and −3/2", () => {
  const property = fc.property(anyArgument, (x) => {
    const half = Math.sqrt(Math.PI / (2 * x)) * Math.exp(-x);
    expect(mismatch(besselK(0.5, x), half)).toBeLessThan(1e-14);
    expect(mismatch(besselK(-1.5, x), half * (1 + 1 / x))).toBeLessThan(1e-14);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("besselK obeys the recurrence in its order", () => {
  const anyOrder = fc.integer({ min: 0, max: 800 }).map((hundredths) => hundredths / 100);
  const property = fc.property(anyOrder, anyArgument, (order, x) => {
    const expected = besselK(order - 1, x) + ((2 * order) / x) * besselK(order, x);
    expect(mismatch(besselK(order + 1, x), expected)).toBeLessThan(1e-13);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("besselK at and beyond the ends of its domain", () => {
  expect([0, 800, Infinity, -1, NaN].map((x) => besselK(5 / 6, x))).toEqual([Infinity, 0, 0, NaN, NaN]);
  expect(besselK(200, 1e-3)).toBe(Infinity);
  expect(besselK(NaN, 1)).toBeNaN();
});

test("sinc is the normalised one", () => {
  expect(sinc(0)).toBe(1);
  expect(sinc(-0.5)).toBeCloseTo(2 / Math.PI, 15);
  expect(sinc(3)).toBeCloseTo(0, 15);
});

test("logGamma gives the factorials, and Γ of halves and of small numbers", () => {
  for (let n = 1, factorial = 1; n < 40; factorial *= n++) expect(logGamma(n)).toBeCloseTo(Math.log(factorial), 12);
  expect(logGamma(0.5)).toBeCloseTo(Math.log(Math.PI) / 2, 13);
  expect(logGamma(1e-15)).toBeCloseTo(Math.log(1e15), 12);
  expect(logGamma(0)).toBeNaN();
});
