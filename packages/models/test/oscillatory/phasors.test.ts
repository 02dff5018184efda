import { readFileSync } from "node:fs";
import { createRandom, InputError } from "@ao/core";
import { decodeArray } from "@ao/io";
import fc from "fast-check";
import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { dataFile, randomVector, relativeError } from "../../../../tooling/test/helpers.js";
import { fitPhasors } from "../../src/oscillatory/phasors.js";

const wave = ({ re, im }, period, time) =>
  re * Math.cos((2 * Math.PI * time) / period) - im * Math.sin((2 * Math.PI * time) / period);
const clock = (count, step) => Float64Array.from({ length: count }, (_, i) => i * step);

test("two waves and a drift are told apart at uneven times, with gaps, on any clock", () => {
  const record = fc.record({ seed: fc.nat(999), drift: fc.nat(3), origin: fc.constantFrom(0, -77, 1.4e9) });
  const property = fc.property(record, ({ seed, drift, origin }) => {
    const random = createRandom(seed);
    // 1.4e9 and 77 are multiples of both periods, and a sixteenth of a second is exact.
    const elapsed = clock(150, 1).map(() => Math.round(16 * 45 * random.uniform()) / 16);
    const [a, b] = [0, 1].map(() => ({ re: random.normal(), im: random.normal() }));
    const values = elapsed.map((t) => wave(a, 7, t) + wave(b, 1, t) + 270 + (t / 20) ** drift).with(5, NaN);
    const times = elapsed.map((t) => t + origin);
    const { phasors, residuals } = fitPhasors(times, values, [7, 1], { drift });
    expect(
      relativeError(
        phasors.flatMap(({ re, im }) => [re, im]),
        [a.re, a.im, b.re, b.im],
      ),
    ).toBeLessThan(1e-11);
    expect(residuals[5]).toBeNaN();
    expect(Math.hypot(...residuals.with(5, 0))).toBeLessThan(1e-10);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test("the white covariance is that of the normal equations", () => {
  const [times, values] = [clock(40, 0.31), randomVector(40, 1)];
  const X = new Matrix(Array.from(times, (t) => [wave({ re: 1, im: 0 }, 9, t), wave({ re: 0, im: 1 }, 9, t), 1, t]));
  const C = inverse(X.transpose().mmul(X));
  const x = C.mmul(X.transpose()).mmul(Matrix.columnVector([...values]));
  const level =
    X.mmul(x)
      .sub(Matrix.columnVector([...values]))
      .norm() **
      2 /
    36;
  const [{ re, im, covariance }] = fitPhasors(times, values, 9, { noise: "white" }).phasors;
  expect(relativeError([re, im], x.to1DArray().slice(0, 2))).toBeLessThan(1e-12);
  expect(
    relativeError(
      covariance,
      [C.get(0, 0), C.get(0, 1), C.get(1, 1)].map((c) => c * level),
    ),
  ).toBeLessThan(1e-12);
});

test.each([
  [0, 0.8, 1.25],
  [0.8, 0.1, 0.2],
])("with a correlation of %d between readings, the stated variance matches the scatter", (correlation, low, high) => {
  const times = clock(240, 0.2);
  const totals = { scatter: 0, colored: 0, white: 0 };
  for (let seed = 0; seed < 150; seed++) {
    let last = 0;
    const values = randomVector(240, seed).map((noise) => (last = correlation * last + noise));
    for (const noise of ["colored", "white"]) {
      const [{ re, im, covariance }] = fitPhasors(times, values, 9, { noise }).phasors;
      totals[noise] += covariance[0] + covariance[2];
      totals.scatter += (re ** 2 + im ** 2) / 2;
    }
  }
  expect(Math.abs(Math.log(totals.colored / totals.scatter))).toBeLessThan(0.3);
  expect(totals.white / totals.scatter).toBeGreaterThan(low);
  expect(totals.white / totals.scatter).toBeLessThan(high);
});

test("the records of Patterson and Cardiff (2023) give their published phasors", (context) => {
  const bytes = readFileSync(dataFile(context, "pde/oscillatory/Test.7.mat"));
  const table = readFileSync(dataFile(context, "pde/oscillatory/fsr2_phasors.csv"));
  const [times, heads] = ["test_time", "obs_trim"].map((variable) => decodeArray(bytes, { variable }).data);
  const [tests, re, im] = ["test", "h_re", "h_im"].map(
    (variable) => decodeArray(table, { format: "csv", variable }).data,
  );
  for (let well = 0; well < 4; well++) {
    const row = tests.indexOf(7) + well;
    const values = times.map((_, i) => heads[4 * i + well]);
    const [published, joint] = [true, false].map((detrendFirst) => {
      const [phasor] = fitPhasors(times, values, 10, { detrendFirst, noise: "white" }).phasors;
      return Math.hypot(phasor.re - re[row], phasor.im - im[row]);
    });
    expect(published).toBeLessThan(1e-10);
    expect(joint / Math.hypot(re[row], im[row])).toBeLessThan(2e-3);
  }
});

test("a record that cannot give its phasors is refused", () => {
  const [times, values] = [clock(50, 1), randomVector(50, 1)];
  for (const [call, message] of [
    [() => fitPhasors(times, values, 80), "lasts 49 s, expected at least the period of 80 s"],
    [() => fitPhasors(times, values, 2), "period of 2 s cannot be told"],
    [() => fitPhasors(times, values, [7, 7]), "period of 7 s cannot be told"],
    [() => fitPhasors(times, values, []), "periods is a list of 0"],
    [() => fitPhasors(times, values, -3), "A period is -3"],
    [() => fitPhasors(times, values.subarray(1), 7), "values has length 49"],
    [() => fitPhasors(times.with(3, NaN), values, 7), "times holds NaN at index 3"],
    [() => fitPhasors(times, values.with(3, Infinity), 7), "values holds Infinity at index 3"],
    [() => fitPhasors([0, 1, 2, 3, 4], [1, 2, NaN, 1, 0], 3), "has 4 readings, expected at least 5"],
    [() => fitPhasors(times, values, 7, { drift: 44 }), "drift is 44"],
    [() => fitPhasors(times, values, 7, { trend: 2 }), 'name is "trend"'],
  ]) {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  }
});
