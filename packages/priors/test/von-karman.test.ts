import { InputError } from "@ao/core";
import { besselK, gaussLegendre } from "@ao/core/internal";
import { vonKarman } from "@ao/priors";
import fc from "fast-check";
import { expect, test } from "vitest";

const turbulence = vonKarman({ r0: 0.15, outerScale: 25 });
const RADIANS_PER_METRE = (2 * Math.PI) / 500e-9;
const logUniform = (least, most) =>
  fc.integer({ min: 0, max: 1e6 }).map((step) => least * (most / least) ** (step / 1e6));
const integrate = (f, start, end, points) =>
  gaussLegendre(points, start, end).reduce((sum, { at, weight }) => sum + weight * f(at), 0);

/** The closed form, from scipy.special's kv and gamma. The series gives way to the table at 0.1194 m. */
const VARIANCE = 2.758953778083e-12;
const SCIPY = [
  [0.01, 2.758741010157e-12],
  [0.119, 2.747835413002e-12],
  [0.12, 2.747689719394e-12],
  [0.5, 2.661942292244e-12],
  [3, 1.790824088488e-12],
  [8, 6.364503368873e-13],
  [37, 6.768507045955e-16],
  [100, 1.23556640091e-22],
];

test.each(SCIPY)("the statistics at %d m are scipy's", (distance, covariance) => {
  expect(turbulence.variance / VARIANCE).toBeCloseTo(1, 11);
  expect(turbulence.covariance(distance) / VARIANCE).toBeCloseTo(covariance / VARIANCE, 10);
  expect(turbulence.structureFunction(distance) / (2 * (VARIANCE - covariance))).toBeCloseTo(1, 7);
  expect(turbulence.covariance(-distance)).toBe(turbulence.covariance(distance));
});

test("the structure function is within 1e-9 of the Bessel function between the table's nodes", () => {
  const matern = (u) => u ** (5 / 6) * besselK(5 / 6, u);
  const peak = matern(1e-12);
  const property = fc.property(logUniform(0.005, 60), (u) => {
    const actual = turbulence.structureFunction((25 * u) / (2 * Math.PI)) / (2 * turbulence.variance);
    expect(Math.abs(actual / (1 - matern(u) / peak) - 1)).toBeLessThan(1e-9);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("a huge outer scale gives Kolmogorov's 6.88 (r / r0)^(5/3)", () => {
  const property = fc.property(logUniform(0.01, 2), logUniform(1e-4, 100), (r0, distance) => {
    const phase = vonKarman({ r0, outerScale: 1e20 }).structureFunction(distance) * RADIANS_PER_METRE ** 2;
    expect(phase / (distance / r0) ** (5 / 3)).toBeCloseTo(6.88388, 4);
  });
  fc.assert(property, { seed: 1 });
});

test.each([0, 0.5, 3, 20])("the spectrum's Hankel transform is the covariance at %d m", (distance) => {
  const besselJ0 = (x) => integrate((angle) => Math.cos(x * Math.sin(angle)), 0, Math.PI, 8 + Math.ceil(x)) / Math.PI;
  const ring = (f) => 2 * Math.PI * f * turbulence.spectrum(f) * besselJ0(2 * Math.PI * f * distance);
  // The tail cancels itself where it oscillates, and must be followed far where it does not.
  const highest = distance === 0 ? 1e4 : 30 / distance;
  const total = integrate((t) => ring(Math.exp(t)) * Math.exp(t), Math.log(1e-5), Math.log(highest), 400);
  expect(total / VARIANCE).toBeCloseTo(turbulence.covariance(distance) / VARIANCE, 5);
});

test("it has the right ends, and passes a NaN on", () => {
  expect(turbulence.structureFunction(0)).toBe(0);
  expect(turbulence.covariance(0)).toBe(turbulence.variance);
  expect(turbulence.covariance(Infinity)).toBe(0);
  expect(turbulence.covariance(NaN)).toBeNaN();
});

test.each([
  [{ r0: 0, outerScale: 25 }, "r0 is 0, expected a positive number."],
  [{ r0: 0.1, outerScale: Infinity }, "outerScale is Infinity, expected a positive number."],
  [{ r0: 0.1 }, "outerScale is undefined"],
  [{ r0: 1e-300, outerScale: 25 }, "give a variance of Infinity"],
])("%o is refused", (options, message) => {
  expect(() => vonKarman(options)).toThrow(InputError);
  expect(() => vonKarman(options)).toThrow(message);
});
