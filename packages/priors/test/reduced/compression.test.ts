import { createRandom } from "@ao/core";
import { matmul, qr, singularValues, transpose } from "@ao/linalg";
import { expect, test } from "vitest";
import { IncrementalSvd, Sketch, storedSvd } from "../../src/reduced/compression.js";

const [LENGTH, COUNT, RANK] = [90, 60, 6];
const noise = (rows, columns, seed) => ({
  data: createRandom(seed).fillNormal(new Float64Array(rows * columns)),
  shape: [rows, columns],
});
const distance = (a, b) => Math.hypot(...a.map((value, i) => value - b[i]));

/** A snapshot in each row, with these singular values. */
function snapshots(valueAt) {
  const U = qr(noise(COUNT, COUNT, 1)).q();
  U.data.forEach((entry, at) => (U.data[at] = entry * valueAt(at % COUNT)));
  return matmul(U, qr(noise(LENGTH, COUNT, 2)).q(), { transposeB: true });
}

function feed(compression, S, widths = [1, 17, 5, 30, 7]) {
  let first = 0;
  for (const width of widths) {
    compression.add({ data: S.data.slice(first * LENGTH, (first += width) * LENGTH), shape: [width, LENGTH] });
  }
  return compression;
}

function sketchError(S, seed) {
  const { Q, W } = feed(new Sketch(LENGTH, RANK, seed), S).factors();
  return distance(transpose(matmul(Q, W)).data, S.data);
}

test("sketches of unequal blocks equal those of the whole, and have the paper's widths", () => {
  const S = snapshots((j) => 1 / (1 + j));
  const [streamed, whole] = [undefined, [COUNT]].map((widths) => feed(new Sketch(LENGTH, RANK, 3), S, widths));
  expect([whole.range.shape, whole.corange[0].shape]).toEqual([
    [LENGTH, 13],
    [COUNT, 27],
  ]);
  expect(distance(streamed.range.data, whole.range.data)).toBeLessThan(1e-12);
  expect(
    distance(
      streamed.corange.flatMap(({ data }) => [...data]),
      whole.corange[0].data,
    ),
  ).toBeLessThan(1e-12);
});

test("a sketch recovers a matrix of its rank", () => {
  expect(
    sketchError(
      snapshots((j) => (j < RANK ? 1 + j : 0)),
      4,
    ),
  ).toBeLessThan(1e-10);
});

test.each([(j) => 1 / (1 + j), (j) => 0.7 ** j, (j) => (j < RANK ? 1 : 0.01)])(
  "its mean squared error is at most four times the best (%#)",
  (valueAt) => {
    const S = snapshots(valueAt);
    const tail = singularValues(S)
      .slice(RANK)
      .reduce((total, value) => total + value ** 2, 0);
    const mean = Array.from({ length: 20 }, (_, seed) => sketchError(S, seed) ** 2 / 20).reduce((a, b) => a + b);
    expect(mean).toBeLessThanOrEqual(4 * tail);
  },
);

test.each([
  ["sketch", () => new Sketch(LENGTH, 10, 0)],
  ["incremental", () => new IncrementalSvd(LENGTH, 1e-11)],
  ["stored", () => storedSvd(0, {})],
])("the %s compression finds orthonormal leading vectors", (_, create) => {
  const S = snapshots((j) => 0.2 ** j);
  const { vectors, values } = feed(create(), S).finish(10);
  const identity = Array.from({ length: 100 }, (_, at) => Number(at % 11 === 0));
  expect(distance(matmul(vectors, vectors, { transposeA: true }).data, identity)).toBeLessThan(1e-13);
  for (let j = 0; j < 10; j++) expect(values[j] / 0.2 ** j).toBeCloseTo(1, 4);
  expect(distance(matmul(matmul(S, vectors), vectors, { transposeB: true }).data, S.data)).toBeLessThan(
    1.1 * 0.2 ** 10,
  );
});
