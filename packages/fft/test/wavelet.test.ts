import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { waveletFilter, waveletTransform } from "../src/index.js";
import { indicesOf, mapLines, shapesWithAxes, VARIANTS } from "./support.js";

const dot = (a, b) => b.reduce((sum, value, i) => sum + value * a[i], 0);

test("filters have their closed forms (Daubechies 1988)", () => {
  expect([...waveletFilter("db1")]).toEqual([Math.SQRT1_2, Math.SQRT1_2]);
  const r = Math.sqrt(3);
  const four = [1 + r, 3 + r, 3 - r, 1 - r].map((tap) => tap / Math.sqrt(32));
  expect(relativeError(waveletFilter("db2"), four)).toBeLessThan(4e-16);
  const a = Math.sqrt(10);
  const b = Math.sqrt(5 + 2 * a);
  const six = [1 + a + b, 5 + a + 3 * b, 10 - 2 * a + 2 * b, 10 - 2 * a - 2 * b, 5 + a - 3 * b, 1 + a - b];
  waveletFilter("db3").forEach((tap, i) => expect(tap).toBeCloseTo(six[i] / Math.sqrt(512), 15));
});

test("long filters equal the tables of PyWavelets 1.9", () => {
  const start = [0.026670057900555554, 0.1881768000776915, 0.5272011889317256, 0.6884590394536035];
  expect([...waveletFilter("db10").subarray(0, 4)]).toEqual(start);
  expect(waveletFilter("db38")[0]).toBe(1.4257766416741318e-6);
});

test("every filter is orthonormal to its even shifts, and has as many vanishing moments as its order", () => {
  for (let order = 1; order <= 38; order++) {
    const low = waveletFilter(`db${order}`);
    expect(low).toHaveLength(2 * order);
    for (let k = 0; k < order; k++) {
      expect(Math.abs(dot(low, low.subarray(2 * k)) - (k === 0 ? 1 : 0))).toBeLessThan(1e-15);
      const terms = low.map((tap, q) => tap * (-1) ** q * q ** k);
      const size = terms.reduce((sum, term) => sum + Math.abs(term), 0);
      expect(Math.abs(terms.reduce((a, b) => a + b)) / size).toBeLessThan(1e-15);
    }
  }
});

test("changing a filter does not change the next", () => {
  waveletFilter("db1").fill(0);
  expect(waveletFilter("db1")[0]).toBe(Math.SQRT1_2);
});

/** The pyramid by its definition: cut out the smooth corner, filter it along each axis, and put it back. */
function pyramid(x, shape, axes, low, levels) {
  const high = low.toReversed().map((tap, q) => tap * (-1) ** q);
  const analyse = (line) =>
    line.map((_, k) => {
      const n = line.length;
      const at = (q) => (2 * k + q + 1 - low.length / 2 + n * low.length) % n;
      return (2 * k < n ? low : high).reduce((sum, tap, q) => sum + tap * line[at(q)], 0);
    });
  const out = Float64Array.from(x);
  for (let level = 0; level < levels; level++) {
    const block = shape.map((n, axis) => (axes.includes(axis) ? n / 2 ** level : n));
    const places = indicesOf(block).map((indices) => indices.reduce((flat, i, axis) => flat * shape[axis] + i, 0));
    const corner = places.map((place) => out[place]);
    axes.reduce((y, axis) => mapLines(y, block, axis, analyse), corner).forEach((v, i) => (out[places[i]] = v));
  }
  return out;
}

describe.each(VARIANTS)("$backend in $precision", ({ backend, precision, Type, tolerance }) => {
  function checkAgainstDefinition(shape, axes, wavelet, levels) {
    const plan = waveletTransform(shape, wavelet, { axes, levels, backend, precision });
    const [x, y] = [1, 2].map((seed) => randomVector(plan.signalLength, seed, Type));
    const expected = pyramid(x, shape, axes, waveletFilter(wavelet), plan.levels);
    expect(relativeError(plan.forward(x), expected)).toBeLessThan(tolerance);
    expect(relativeError(plan.inverse(expected), x)).toBeLessThan(tolerance);
    expect(Math.abs(dot(expected, y) - dot(x, plan.inverse(y))) / x.length).toBeLessThan(tolerance);
    return plan.levels;
  }

  test("the transform equals its definition, and its inverse is its adjoint", () => {
    const cases = shapesWithAxes(fc.constantFrom(1, 2, 3, 4, 5), 3);
    const property = fc.property(cases, fc.constantFrom(1, 2, 3, 4, 11), fc.nat(2), ([base, axes], order, levels) => {
      const shape = base.map((n, axis) => (axes.includes(axis) ? n << levels : n));
      checkAgainstDefinition(shape, axes, `db${order}`, levels);
    });
    fc.assert(property, { seed: 5, numRuns: 25 });
  });

  test('the coefficients are those of wavedec(x, "db2", "periodization", 2) in PyWavelets 1.9', () => {
    const expected = [
      10.10136114155692, 2.398638858443081, 1.811297632095822, 1.8358166849341524, 3.9237624735865193,
      0.6724316041260403, 2.56960807964367, 2.02658599806889,
    ];
    const plan = waveletTransform(8, "db2", { levels: 2, backend, precision });
    expect(relativeError(plan.forward(Type.of(3, 7, 1, 1, -2, 5, 4, 6)), expected)).toBeLessThan(tolerance);
  });

  test("by default the axes are halved until one is odd", () => {
    expect(checkAgainstDefinition([2, 32, 32], [1, 2], "db3")).toBe(5);
    expect(checkAgainstDefinition([24, 44], [0, 1], "db2")).toBe(2);
    expect(checkAgainstDefinition([64], [0], "db38")).toBe(6);
    expect(checkAgainstDefinition([1], [0], "db2")).toBe(0);
  });

  test("with three moments, a quadratic has detail only where it wraps", () => {
    const x = new Type(32).map((_, i) => 1 + i / 16 - (i / 16) ** 2);
    const details = waveletTransform(32, "db3", { levels: 1, backend, precision }).forward(x).subarray(16);
    expect([...details.keys()].filter((k) => Math.abs(details[k]) > tolerance)).toEqual([0, 15]);
  });
});
