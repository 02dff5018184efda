// Contours and fitted shifts, on the scalar equation u′ + λ u = q.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hyperbolicContour, parabolicContour, talbotContour } from "../../src/index.js";
import { IMPULSE, STEP } from "../../src/transient/kernels.js";
import { planShifts } from "../../src/transient/plan.js";
import { decay, logSpaced, step } from "./support.js";

/** The number of shifts, and the largest error over these times and λ after multiplying by `scale(λ)`. */
function measure(kernel, rule, times, lambdas, scale = () => 1) {
  const series = { onsets: [{ from: 0, size: 1, kernel }], times };
  const plan = planShifts([series], rule);
  let [error, count] = [0, 0];
  for (const { shifts, rows, weights } of plan.weigh(series)) {
    rows.forEach((row, r) => {
      const exact = (kernel === STEP ? step : decay)(times[row]);
      count++;
      for (const lambda of lambdas) {
        const sum = shifts.reduce((total, j, k) => {
          const [re, im, at] = [plan.shifts[j].re + lambda, plan.shifts[j].im, 2 * (r * shifts.length + k)];
          return total + (weights[at] * re + weights[at + 1] * im) / (re * re + im * im);
        }, 0);
        error = Math.max(error, Math.abs(sum - exact(lambda)) * scale(lambda));
      }
    });
  }
  expect(count).toBe(times.length);
  return { error, shifts: plan.shifts.length };
}

const lambdas = logSpaced(1e-4, 1e6, 300);

describe("Talbot's contour", () => {
  const error = (kernel, nodes) => measure(kernel, talbotContour(nodes), [1], lambdas).error;

  test("inverts 1 / (z + λ) to 1e-11 and the step response to 1e-9 with 20 nodes", () => {
    expect(error(IMPULSE, 20)).toBeLessThan(1e-11);
    expect(error(STEP, 20)).toBeLessThan(1e-9);
  });

  test("gains a factor of about 3.89 with each node", () => {
    expect((error(IMPULSE, 8) / error(IMPULSE, 20)) ** (1 / 12)).toBeCloseTo(3.89, 1);
  });
});

test.each([
  ["parabola", parabolicContour, 1, 2.85],
  ["parabola", parabolicContour, 5, Math.exp(Math.PI / Math.sqrt(41))],
  ["hyperbola", hyperbolicContour, 1, 3.2],
  ["hyperbola", hyperbolicContour, 50, Math.exp(0.715 / 2)],
])("the %s (%#) converges at the rate of Weideman and Trefethen (2007)", (_, contour, ratio, rate) => {
  const times = ratio === 1 ? [3] : logSpaced(3, 3 * ratio, 12);
  const nodes = 2 * Math.round(5 / Math.log(rate));
  const [coarse, fine] = [nodes, 2 * nodes].map((count) => measure(IMPULSE, contour(count, ratio), times, lambdas));
  expect(fine.shifts).toBe(nodes);
  expect(Math.log(coarse.error / fine.error) / nodes / Math.log(rate)).toBeCloseTo(1, 0.7);
});

test("a contour is repeated as often as the times need", () => {
  const { error, shifts } = measure(
    STEP,
    hyperbolicContour(30, 10),
    logSpaced(1, 900, 40),
    lambdas,
    (lambda) => lambda,
  );
  expect(shifts).toBe(45);
  expect(error).toBeLessThan(1e-6);
});

test("bad contours are refused", () => {
  expect(() => talbotContour(21)).toThrow(/even/);
  expect(() => talbotContour(200)).toThrow(/at most 100/);
  expect(() => hyperbolicContour(20, 0.5)).toThrow(/ratio is 0.5/);
});

describe("fitted shifts", () => {
  const fitted = (kernel, tolerance, first, last) =>
    measure(
      kernel,
      tolerance,
      logSpaced(first, last, 41),
      [0, ...logSpaced(0.01 / last, 1e6 / first, 331)],
      (lambda) => (kernel === STEP ? 1 / step(last)(lambda) : 1),
    );

  test("meet the tolerance at every time and eigenvalue", () => {
    const exponent = (min, max) => fc.double({ min, max, noNaN: true }).map((x) => 10 ** x);
    fc.assert(
      fc.property(
        fc.constantFrom(STEP, IMPULSE),
        exponent(-8, -1),
        exponent(-3, 6),
        exponent(0, 5),
        (kernel, tolerance, first, ratio) => {
          expect(fitted(kernel, tolerance, first, first * ratio).error).toBeLessThanOrEqual(tolerance);
        },
      ),
      { seed: 2, numRuns: 10 },
    );
  });

  test("cover five decades to 1e-6 with 19 shifts, where a hyperbola of 30 does not", () => {
    const { error, shifts } = fitted(STEP, 1e-6, 1, 1e5);
    expect(error).toBeLessThan(1e-6);
    expect(shifts).toBeLessThanOrEqual(19);
    expect(fitted(STEP, hyperbolicContour(60, 1e5), 1, 1e5).error).toBeGreaterThan(1e-6);
  });

  test("do not pay for a gap between times, however wide", () => {
    const count = (times) => measure(STEP, 1e-6, times, [1]).shifts;
    expect(count([1e-30, 1e30])).toBe(2 * count([1]));
  });
});
