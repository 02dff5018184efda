import { readFileSync } from "node:fs";
import { openVariables } from "@ao/io";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dataFile, randomVector, relativeError } from "../../../tooling/test/helpers.js";
import { cosineTransform, sineTransform } from "../src/index.js";
import { mapLines, shapesWithAxes, sizeOf, VARIANTS } from "./support.js";

const PLANNERS = { dct: cosineTransform, dst: sineTransform };
const KINDS = Object.keys(PLANNERS).flatMap((name) => [1, 2, 3, 4].map((type) => ({ name, type })));

// With the whole turns taken out exactly.
const cos = (halfTurns, over) => Math.cos((Math.PI * (halfTurns % (2 * over))) / over);
const sin = (halfTurns, over) => Math.sin((Math.PI * (halfTurns % (2 * over))) / over);

/** The weight of x[j] in y[k], as SciPy's manual defines it. */
const ENTRIES = {
  dct1: (k, j, n) => (j % (n - 1) === 0 ? 1 : 2) * cos(j * k, n - 1),
  dct2: (k, j, n) => 2 * cos(k * (2 * j + 1), 2 * n),
  dct3: (k, j, n) => (j === 0 ? 1 : 2) * cos(j * (2 * k + 1), 2 * n),
  dct4: (k, j, n) => 2 * cos((2 * j + 1) * (2 * k + 1), 4 * n),
  dst1: (k, j, n) => 2 * sin((j + 1) * (k + 1), n + 1),
  dst2: (k, j, n) => 2 * sin((k + 1) * (2 * j + 1), 2 * n),
  dst3: (k, j, n) => (j === n - 1 ? 1 : 2) * sin((j + 1) * (2 * k + 1), 2 * n),
  dst4: (k, j, n) => 2 * sin((2 * j + 1) * (2 * k + 1), 4 * n),
};

describe.each(KINDS)("$name of type $type", ({ name, type }) => {
  const planner = PLANNERS[name];
  const entry = ENTRIES[name + type];
  const shortest = name + type === "dct1" ? 2 : 1;

  function checkAgainstDefinition(shape, axes = [...shape.keys()]) {
    const x = randomVector(sizeOf(shape), 1, Float32Array);
    const sums = (line) => line.map((_, k) => line.reduce((sum, v, j) => sum + v * entry(k, j, line.length), 0));
    const expected = axes.reduce((y, axis) => mapLines(y, shape, axis, sums), x);
    for (const { backend, precision, tolerance } of VARIANTS) {
      const plan = planner(shape, { type, axes, backend, precision });
      const label = `(${shape}) over ${axes} on ${backend} in ${precision}`;
      expect(relativeError(plan.forward(x), expected), `forward ${label}`).toBeLessThan(tolerance);
      expect(relativeError(plan.inverse(expected), x), `inverse ${label}`).toBeLessThan(tolerance);
    }
  }

  test("equals the definition on lines", () => {
    for (let length = shortest; length <= 20; length++) checkAgainstDefinition([length]);
    for (const length of [97, 2 * 67, 255, 256]) checkAgainstDefinition([length]);
  });

  test("equals the definition on arrays wider than a strip, and on batches", () => {
    checkAgainstDefinition([18, 71]);
    checkAgainstDefinition([2, 160], [1]);
    const cases = shapesWithAxes(fc.integer({ min: shortest, max: 7 }), 3);
    fc.assert(
      fc.property(cases, ([shape, axes]) => checkAgainstDefinition(shape, axes)),
      { seed: type, numRuns: 10 },
    );
  });

  test.each(VARIANTS)("has SciPy's norms on $backend in $precision", ({ backend, precision, tolerance }) => {
    for (const n of [shortest, 6, 7]) {
      const plan = (norm) => planner(n, { type, norm, backend, precision });
      const period = 2 * (n + ({ dct1: -1, dst1: 1 }[name + type] ?? 0));
      // The points that the extension does not repeat.
      const [ends, none] = [{ dct: type === 1 ? [0, n - 1] : [0], dst: type === 1 ? [] : [n - 1] }[name], []];
      const weight = (special, i) => (special.includes(i) ? Math.SQRT2 : 1);
      const orthogonal = (k, j) =>
        (entry(k, j, n) * weight(type % 2 ? ends : none, j)) / weight(type < 3 ? ends : none, k) / Math.sqrt(period);
      const x = randomVector(n, 2, Float32Array);
      const times = (matrix) => Float64Array.from(x, (_, k) => x.reduce((sum, v, j) => sum + v * matrix(k, j), 0));
      const scaled = times((k, j) => entry(k, j, n) / period);
      expect(relativeError(plan("forward").forward(x), scaled)).toBeLessThan(tolerance);
      expect(relativeError(plan("forward").inverse(scaled), x)).toBeLessThan(tolerance);
      expect(relativeError(plan("ortho").forward(x), times(orthogonal))).toBeLessThan(tolerance);
      const transposed = times((k, j) => orthogonal(j, k));
      expect(relativeError(plan("ortho").inverse(x), transposed)).toBeLessThan(tolerance);
      expect(relativeError(plan("ortho").forward(transposed), x)).toBeLessThan(tolerance);
    }
  });
});

test("all eight equal FFTW's tables", (context) => {
  const { variables } = openVariables(readFileSync(dataFile(context, "pde/arrays/fftw_double_ref.npz")));
  const tables = variables.filter(({ name }) => name !== "sizes");
  expect(tables).toHaveLength(112);
  for (const table of tables) {
    const [name, type, length] = table.name.split("_");
    const ramp = new Float64Array(+length).map((_, i) => i);
    const { data } = table.readAll();
    for (const { backend, precision, tolerance } of VARIANTS) {
      const plan = PLANNERS[name](+length, { type: +type, backend, precision });
      expect(relativeError(plan.forward(ramp), data), table.name).toBeLessThan(tolerance);
      expect(relativeError(plan.inverse(data), ramp), table.name).toBeLessThan(tolerance);
    }
  }
});
