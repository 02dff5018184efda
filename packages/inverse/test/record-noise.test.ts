import { recordNoise } from "@ao/inverse";
import fc from "fast-check";
import { Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { distance, matrixOf, tabulate } from "./support.js";

test("the covariance is the stated one, and the precision its inverse, for data in any order", () => {
  const datum = fc.record({
    record: fc.constantFrom("a", "__proto__", 3),
    place: fc.nat(99),
    deviation: fc.integer({ min: 1, max: 9 }),
  });
  const lists = fc.uniqueArray(datum, { minLength: 1, maxLength: 12, selector: ({ place }) => place });
  const property = fc.property(lists, fc.constantFrom(0, 0.3, 1), fc.constantFrom(2, 50), (data, nugget, range) => {
    const [records, positions, deviation] = ["record", "place", "deviation"].map((key) =>
      data.map((entry) => entry[key]),
    );
    const { covariance, precision } = recordNoise({ records, positions, deviation, range, nugget });
    const correlation = (i, j) =>
      i === j ? 1 : (1 - nugget) * Math.exp(-Math.abs(positions[i] - positions[j]) / range);
    const R = tabulate(data.length, data.length, (i, j) =>
      records[i] === records[j] ? deviation[i] * deviation[j] * correlation(i, j) : 0,
    );
    expect(distance(matrixOf(covariance), R)).toBeLessThan(1e-14);
    expect(distance(matrixOf(precision).mmul(R), Matrix.eye(data.length))).toBeLessThan(1e-11);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("without positions, a record's data are one apart", () => {
  const R = matrixOf(recordNoise({ records: [1, 2, 1], deviation: 2, range: 4 }).covariance);
  expect(R.getRow(0)).toEqual([4, 0, 4 * Math.exp(-1 / 4)]);
});
