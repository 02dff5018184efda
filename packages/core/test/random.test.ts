import { expect, test } from "vitest";
import { createRandom, InputError } from "../src/index.js";

const COUNT = 100_000;
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;
const normals = (seed) => createRandom(seed).fillNormal(new Float64Array(COUNT));
const fractionBelow = (values, bound) => values.filter((value) => value < bound).length / values.length;

/** Four standard errors of a mean of `count` samples with this variance. */
const margin = (variance, count = COUNT) => 4 * Math.sqrt(variance / count);

test("a seed fixes the stream, however it is drawn", () => {
  const [first, second] = [createRandom(7), createRandom(7)];
  const drawn = Array.from({ length: 5 }, () => first.normal());
  expect([...second.fillNormal(new Float64Array(3))]).toEqual(drawn.slice(0, 3));
  expect(second.fillNormal(new Float32Array(2))).toEqual(Float32Array.from(drawn.slice(3)));
});

test("the stream stays as it was released, since users' simulations depend on it", () => {
  const random = createRandom(42);
  expect([random.uniform(), random.uniform()]).toEqual([0.5864543592370433, 0.22550068585195604]);
  expect(random.normal()).toBeCloseTo(2.418080522545448, 14);
});

test("uniform values fill [0, 1) evenly", () => {
  const values = Float64Array.from({ length: COUNT }, createRandom(1).uniform);
  expect([fractionBelow(values, 0), fractionBelow(values, 1)]).toEqual([0, 1]);
  for (const p of [0.001, 0.2, 0.5, 0.9])
    expect(Math.abs(fractionBelow(values, p) - p)).toBeLessThan(margin(p * (1 - p)));
});

test("normal values have the moments and the tails of a standard normal", () => {
  const values = normals(2);
  for (const [power, moment, variance] of [
    [1, 0, 1],
    [2, 1, 2],
    [3, 0, 15],
    [4, 3, 96],
  ]) {
    expect(Math.abs(mean(values.map((value) => value ** power)) - moment)).toBeLessThan(margin(variance));
  }
  for (const [bound, p] of [
    [-3, 0.00135],
    [-1, 0.158655],
    [2, 0.97725],
  ]) {
    expect(Math.abs(fractionBelow(values, bound) - p)).toBeLessThan(margin(p * (1 - p)));
  }
});

test.each([
  [0, 1],
  [5, 5 + 2 ** 31],
  [0, 2 ** 32 - 1],
])("streams %i and %i are uncorrelated, and so are successive values", (seed, other) => {
  const [a, b] = [normals(seed), normals(other)];
  expect(Math.abs(mean(a.map((value, i) => value * b[i])))).toBeLessThan(margin(1));
  expect(Math.abs(mean(b.map((value, i) => value * b.at(i - 1))))).toBeLessThan(margin(1));
});

test("the first values of consecutive seeds are a fair sample", () => {
  const firsts = Array.from({ length: 2000 }, (_, seed) => createRandom(seed).normal());
  const bound = margin(1, firsts.length);
  expect(Math.abs(mean(firsts))).toBeLessThan(bound);
  expect(Math.abs(mean(firsts.map((value) => value ** 2)) - 1)).toBeLessThan(Math.SQRT2 * bound);
  expect(Math.abs(mean(firsts.map((value, i) => value * firsts.at(i - 1))))).toBeLessThan(bound);
});

test.each([-1, 0.5, 2 ** 32, NaN, "1", undefined])("seed %s is refused", (seed) => {
  expect(() => createRandom(seed)).toThrow(InputError);
});
