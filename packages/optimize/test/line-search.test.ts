import { InputError } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { lineSearch } from "../src/index.js";

// The test functions of Moré and Thuente (1994), section 5.
const rational = (a) => ({ value: -a / (a * a + 2), slope: (a * a - 2) / (a * a + 2) ** 2 });
const quintic = (a) => ({ value: (a + 0.004) ** 4 * (a - 1.996), slope: (a + 0.004) ** 3 * (5 * (a + 0.004) - 8) });
function rippled(a) {
  const [beta, frequency, offset] = [0.01, (39 * Math.PI) / 2, a - 1];
  const isRounded = Math.abs(offset) < beta;
  const vee = isRounded ? offset ** 2 / (2 * beta) + beta / 2 : Math.abs(offset);
  return {
    value: vee + ((1 - beta) / frequency) * Math.sin(frequency * a),
    slope: (isRounded ? offset / beta : Math.sign(offset)) + (1 - beta) * Math.cos(frequency * a),
  };
}
const hyperbolic = (first, second) => (a) => {
  const [u, v] = [first, second].map((beta) => Math.hypot(1, beta) - beta);
  const [left, right] = [Math.hypot(1 - a, second), Math.hypot(a, first)];
  return { value: u * left + v * right, slope: (u * (a - 1)) / left + (v * a) / right };
};

const tables = [
  [1, rational, 0.001, 0.1, [6, 3, 1, 4], [1.4, 1.4, 10, 37]],
  [2, quintic, 0.1, 0.1, [12, 8, 8, 11], [1.6, 1.6, 1.6, 1.6]],
  [3, rippled, 0.1, 0.1, [12, 12, 10, 13], [1, 1, 1, 1]],
  [4, hyperbolic(0.001, 0.001), 0.001, 0.001, [4, 1, 3, 4], [0.085, 0.1, 0.35, 0.83]],
  [5, hyperbolic(0.01, 0.001), 0.001, 0.001, [6, 3, 7, 8], [0.075, 0.078, 0.073, 0.076]],
  [6, hyperbolic(0.001, 0.01), 0.001, 0.001, [13, 11, 8, 11], [0.93, 0.93, 0.92, 0.92]],
];

test.each(tables)(
  "it repeats the trials and steps of Moré and Thuente's table %i",
  (_, phi, decrease, tolerance, trials, steps) => {
    const results = [1e-3, 1e-1, 1e1, 1e3].map((start) => lineSearch(phi, { start, decrease, tolerance }));
    expect(results.map(({ stats }) => stats.status)).toEqual(Array(4).fill("converged"));
    expect(results.map(({ stats }) => stats.iterations)).toEqual(trials);
    expect(results.map(({ step }) => Number(step.toPrecision(2)))).toEqual(steps);
  },
);

test("from any start, at any scale and before any wall, it ends on a strong Wolfe step", () => {
  const between = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((power) => 10 ** (power / 100));
  const functions = fc.constantFrom(...tables.map((table) => table[1]));
  const beyond = fc.constantFrom(NaN, Infinity, -Infinity);
  const inputs = [functions, between(-6, 9), between(-150, 150), between(-3, -0.05), between(0.3, 9), beyond];
  const property = fc.property(...inputs, (shape, start, scale, tolerance, wall, outside) => {
    let last;
    const phi = (a) => ({ value: (last = a) > wall ? outside : scale * shape(a).value, slope: scale * shape(a).slope });
    const { step, value, slope, stats } = lineSearch(phi, { start, tolerance });
    expect([stats.status, last]).toEqual(["converged", step]);
    expect({ value, slope }).toEqual(phi(step));
    expect(value).toBeLessThanOrEqual(phi(0).value + 1e-4 * step * phi(0).slope);
    expect(Math.abs(slope)).toBeLessThanOrEqual(-tolerance * phi(0).slope);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("it retreats through thirty orders of magnitude of NaN in a few trials", () => {
  const barrier = (a) => ({ value: -3 * a - Math.log(1 - a), slope: -3 + 1 / (1 - a) });
  const { step, stats } = lineSearch(barrier, { start: 1e30, tolerance: 1e-6 });
  expect(step).toBeCloseTo(2 / 3, 5);
  expect(stats.iterations).toBeLessThan(25);
});

test("slopes find the minimum where the values are all the same number", () => {
  const { step, stats } = lineSearch((a) => ({ value: 1e20 + (a - 3) ** 2, slope: 2 * (a - 3) }), { tolerance: 1e-6 });
  expect(stats.status).toBe("converged");
  expect(step).toBeCloseTo(3, 5);
});

describe("failure", () => {
  const falling = (a) => ({ value: -a, slope: -1 });

  test("a function that falls for ever stops at the longest step, or at the last trial", () => {
    expect(lineSearch(falling, { maxStep: 7 })).toMatchObject({ step: 7, value: -7, stats: { status: "boundary" } });
    expect(lineSearch(falling, { maxIterations: 3 })).toMatchObject({ step: 21, stats: { status: "max-iterations" } });
  });

  test("one that falls up to a wall gives a step just short of it", () => {
    const { step, stats } = lineSearch((a) => (a < 2 ? falling(a) : { value: NaN, slope: NaN }));
    expect(stats.status).toBe("non-finite");
    expect(step).toBeLessThan(2);
    expect(step).toBeGreaterThan(1.999);
  });

  test("a slope of the wrong sign gives no step", () => {
    const { step, stats } = lineSearch((a) => ({ value: 1 + a, slope: -1 }), { maxIterations: 500 });
    expect([step, stats.status]).toEqual([0, "breakdown"]);
  });

  test("an origin that is not finite and a signal are reported", () => {
    expect(lineSearch(() => ({ value: NaN, slope: -1 })).stats.status).toBe("non-finite");
    expect(lineSearch(falling, { signal: AbortSignal.abort() }).stats).toMatchObject({
      status: "aborted",
      iterations: 0,
    });
  });

  test.each([
    [falling, { origin: { value: 0, slope: 2 } }, "The slope at zero is 2, expected a negative number."],
    [falling, { start: 0 }, "start is 0, expected a positive number."],
    [falling, { tolerance: 1 }, "tolerance is 1, expected a number of at least 0 and below 1."],
    [(a) => -a, {}, "phi(0) is 0, expected the numbers { value, slope }."],
  ])("bad input %# is refused", (phi, options, message) => {
    expect(() => lineSearch(phi, options)).toThrow(new InputError(message));
  });
});
