import { besselK } from "@ao/core/internal";
import { expect, test } from "vitest";
import { wellDrawdown, wellFunction } from "../../src/index.js";

// By SciPy's adaptive quadrature of the defining integral, on each side of every change of method.
test.each([
  [1e-9, 0, 2.01460501730449e1],
  [0.3, 0, 9.05676651675847e-1],
  [2.5, 0, 2.49149178702697e-2],
  [2.6, 0, 2.18502218040822e-2],
  [40, 0, 1.03677326145166e-19],
  [0.0001, 0.01, 8.39825859726751],
  [0.001, 0.5, 1.84883814245533],
  [0.3, 0.5, 8.14141528641777e-1],
  [2.4, 4.7, 4.94070352451007e-3],
  [2.6, 5, 3.4271696435938e-3],
  [1, 6, 2.48298693743812e-3],
  [3, 0.01, 1.30482924117981e-2],
  [30, 40, 8.05953291999329e-21],
  [12, 40, 1.6776878129922e-18],
])("W(%d, %d)", (u, rOverB, expected) => {
  expect(Math.abs(wellFunction(u, rOverB) / expected - 1)).toBeLessThan(2e-12);
});

test("the limits of W", () => {
  expect([wellFunction(0), wellFunction(0, 0.3), wellFunction(1e6, 2)]).toEqual([Infinity, 2 * besselK(0, 0.3), 0]);
});

const aquifer = { transmissivity: 1e-4, storativity: 1e-5 };

test("Theis's drawdowns, and recovery as a superposed injection", () => {
  const at10s = [5, 10, 20].map((r) => wellDrawdown(aquifer, 8.5e-4, r, [10])[0].toPrecision(5));
  expect(at10s).toEqual(["1.5266", "0.70636", "0.14839"]);
  const [before, start, late, early] = wellDrawdown(aquifer, 8.5e-4, 5, [-1, 0, 50, 20]);
  const out = new Float64Array(1);
  wellDrawdown(
    aquifer,
    [
      { from: 10, rate: 8.5e-4 },
      { from: 40, rate: 0 },
    ],
    5,
    [60],
    out,
  );
  expect([before, start]).toEqual([0, 0]);
  expect(out[0]).toBeCloseTo(late - early, 13);
});

test("bad input is named", () => {
  expect(() => wellFunction(-1)).toThrow(/u is -1/);
  expect(() => wellDrawdown(aquifer, 1, 0, [1])).toThrow(/distance is 0/);
  expect(() => wellDrawdown({ ...aquifer, leakance: -1 }, 1, 1, [1])).toThrow(/leakance is -1/);
  expect(() => wellDrawdown(aquifer, 1, 1, [1], new Float64Array(2))).toThrow(/out has length 2/);
});
