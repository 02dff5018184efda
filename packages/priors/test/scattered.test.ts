import { adjointError, createRandom, toDense } from "@ao/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../../tooling/test/helpers.js";
import { scatteredMatern } from "../src/internal.js";
import { PointTree } from "../src/scattered/point-tree.js";

const COUNT = 240;
const random = createRandom(1);
/** Graded over four decades, as round a well, and flattened. The first two coincide. */
const places = Array.from({ length: COUNT }, (_, i) => {
  const radius = 0.02 * 1e4 ** random.uniform();
  return i < 2 ? [1, 2] : [3 + radius * Math.cos(i), 0.5 * radius * Math.sin(i)];
});
const points = { data: Float64Array.from(places.flat()), shape: [COUNT, 2] };
const sigma = Float64Array.from(places, (_, i) => 1 + (i % 3));
const apart = (a, b) => Math.hypot(...a.map((x, k) => x - b[k]));

describe.each([
  [0.5, (r) => Math.exp(-2 * r)],
  [1.5, (r) => (1 + Math.sqrt(12) * r) * Math.exp(-Math.sqrt(12) * r)],
])("with smoothness %d", (smoothness, correlation) => {
  const prior = scatteredMatern(points, { sigma, range: 20, smoothness, mean: 0 });
  const Q = toDense(prior.covariance).data;
  const found = (i, j) => Q[i * COUNT + j] / (sigma[i] * sigma[j]);

  test("the covariance is the formula's, and so is the variogram between the closest points", () => {
    let [worst, worstShare] = [0, 0];
    for (let i = 0; i < COUNT; i++) {
      for (let j = 0; j < i; j++) {
        const expected = correlation(apart(places[i], places[j]) / 20);
        const variogram = (found(i, i) + found(j, j)) / 2 - found(i, j);
        worst = Math.max(worst, Math.abs(found(i, j) - expected));
        worstShare = Math.max(worstShare, Math.abs(variogram - 1 + expected) / (1 - expected + 1e-6));
      }
    }
    expect(worst).toBeLessThan(0.015);
    expect(worstShare).toBeLessThan(0.03);
  });

  test("the variance, the root and the precision belong to that covariance", () => {
    const diagonal = sigma.map((_, i) => Q[i * (COUNT + 1)]);
    expect(relativeError(prior.variance(), diagonal)).toBeLessThan(1e-5);
    expect(adjointError(prior.root, { seed: 1 })).toBeLessThan(1e-12);
    const [draw, back] = [prior.sample(2), new Float64Array(COUNT)];
    prior.precision.apply(draw, back);
    prior.covariance.apply(back, back);
    expect(relativeError(back, draw)).toBeLessThan(1e-8);
  });
});

test("the tree finds the nearest admitted points, among ties too", () => {
  const point = fc.array(fc.integer({ min: -6, max: 6 }), { minLength: 3, maxLength: 3 });
  const property = fc.property(fc.array(point, { minLength: 1, maxLength: 40, size: "max" }), (all) => {
    const tree = new PointTree({ data: Float64Array.from(all.flat()), shape: [all.length, 3] });
    all.forEach((_, i) => {
      const expected = all.slice(0, i).map((_, j) => tree.distance(i, j));
      expect(tree.nearest(i, 4).map((j) => tree.distance(i, j))).toEqual(expected.sort((a, b) => a - b).slice(0, 4));
      tree.admit(i);
    });
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
